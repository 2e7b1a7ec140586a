// Scripts reach an earlier day by way of a date: date_format(date_sub(to_date('${bizdate}', 'yyyyMMdd'), 6),
// 'yyyyMMdd'). That equals '${bizdate-6}'. It is rewritten so, since partition pruning understands only placeholders.
import { DIGITS, ISO, placeholderText, readPlaceholder } from '../../base/days.js';
import type { Expression, Literal } from '../parse/ast.js';
import { MICROS_IN, STRING } from '../types/data-type.js';

/**
 * The run's day plus `offset`: as yyyymmdd, as yyyy-mm-dd, as its month in those two forms, as a DATE, as the seconds
 * of its start, or as anything else that casts to it.
 */
interface Day {
  form: 'digits' | 'iso' | 'month' | 'iso month' | 'date' | 'seconds' | 'moment';
  offset: number;
}

const PATTERNS: Partial<Record<Day['form'], string>> = {
  digits: DIGITS,
  iso: ISO,
  date: ISO,
  month: 'yyyymm',
  'iso month': 'yyyy-mm',
};

const FROM_MOMENT: Record<string, Day['form']> = {
  'to_date()': 'date',
  'date()': 'date',
  'cast(date)': 'date',
  'date_format(yyyyMMdd)': 'digits',
  'date_format(yyyy-MM-dd)': 'iso',
  'date_format(yyyyMM)': 'month',
  'date_format(yyyy-MM)': 'iso month',
};

const FROM_DATE: Record<string, Day['form']> = {
  ...FROM_MOMENT,
  'cast(string)': 'iso',
  'replace(-|)': 'digits',
  'regexp_replace(-|)': 'digits',
  'substr(1|7)': 'iso month',
  'substring(1|7)': 'iso month',
};

/** For a day in each form, the form that a call on it gives. */
const RESULTS: Partial<Record<Day['form'], Record<string, Day['form']>>> = {
  digits: {
    'to_date(yyyyMMdd)': 'date',
    'to_timestamp(yyyyMMdd)': 'moment',
    'unix_timestamp(yyyyMMdd)': 'seconds',
    'cast(string)': 'digits',
    'substr(1|6)': 'month',
    'substring(1|6)': 'month',
  },
  iso: { ...FROM_DATE, 'to_date(yyyy-MM-dd)': 'date', 'unix_timestamp(yyyy-MM-dd)': 'seconds' },
  seconds: { 'from_unixtime()': 'moment', 'from_unixtime(yyyy-MM-dd)': 'iso', 'from_unixtime(yyyyMMdd)': 'digits' },
  moment: FROM_MOMENT,
  date: FROM_DATE,
};

/** A call's arguments as the tables above spell them: `yyyyMMdd`, or `1|6`. */
export function argumentsText(args: Expression[]): string {
  const spelled = (node: Expression): string =>
    node.kind === 'literal' && ['string', 'int'].includes(node.type.kind) ? String(node.value) : '?';
  return args.map(spelled).join('|');
}

function daysIn(node: Expression | undefined): number | undefined {
  if (node?.kind !== 'literal' || node.dated) return undefined;
  const { type, value } = node;
  const days = type.kind === 'dayTime' && type.to === 'day' ? Number(value) / Number(MICROS_IN.day) : Number(value);
  return (type.kind === 'int' || (type.kind === 'dayTime' && type.to === 'day')) && Math.abs(days) < 100_000
    ? days
    : undefined;
}

function after(call: string, { form, offset }: Day): Day | undefined {
  const result = RESULTS[form]?.[call];
  return result && { form: result, offset };
}

function afterCall(name: string, day: Day, rest: Expression[]): Day | undefined {
  const days = rest.length === 1 ? daysIn(rest[0]) : undefined;
  if (days === undefined) return after(`${name}(${argumentsText(rest)})`, day);
  const sign = ['date_add', 'dateadd', '+'].includes(name) ? 1 : ['date_sub', '-'].includes(name) ? -1 : 0;
  const shifts = day.form === 'date' || (['moment', 'iso'].includes(day.form) && name.startsWith('date'));
  return sign !== 0 && shifts ? { form: 'date', offset: day.offset + sign * days } : undefined;
}

function dayOf(node: Expression | undefined): Day | undefined {
  if (node?.kind === 'literal') {
    const day = node.dated ? readPlaceholder(String(node.value)) : undefined;
    const form = day?.pattern === DIGITS ? 'digits' : day?.pattern === ISO ? 'iso' : undefined;
    return day && form && { form, offset: day.offset };
  }
  if (node?.kind === 'cast') {
    const day = dayOf(node.value);
    return day && after(`cast(${node.type.kind})`, day);
  }
  if (node?.kind !== 'call' || node.over || node.filter || node.distinct) return undefined;
  const [first, ...rest] = node.args;
  const day = dayOf(first);
  return day && afterCall(node.name, day, rest);
}

/** Gives the placeholder, such as `${bizdate-6}`, that equals an expression which depends on the run's day alone. */
export function spelledDay(node: Expression): { text: string; isDate: boolean } | undefined {
  const day = dayOf(node);
  const pattern = day && PATTERNS[day.form];
  return day && pattern ? { text: placeholderText({ ...day, pattern }), isDate: day.form === 'date' } : undefined;
}

export function asBizdate(node: Expression): Literal | undefined {
  const day = node.kind === 'call' ? spelledDay(node) : undefined;
  return day && !day.isDate ? { kind: 'literal', at: node.at, type: STRING, value: day.text, dated: true } : undefined;
}
