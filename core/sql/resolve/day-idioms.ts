// Scripts reach an earlier day by way of a date: date_format(date_sub(to_date('${bizdate}', 'yyyyMMdd'), 6), 'yyyyMMdd').
// That is '${bizdate-6}', and written so it lets the days that a query reads be told.
import type { Expression, Literal } from '../parse/ast.js';
import { bizdateOffset } from '../parse/lexer.js';
import { MICROS_IN, STRING } from '../types/data-type.js';

/** The run's day plus `offset`: as yyyymmdd, as a DATE, as the seconds of its start, or as anything else that casts to it. */
interface Day {
  form: 'digits' | 'date' | 'seconds' | 'moment';
  offset: number;
}

const textOf = (node: Expression | undefined): string | undefined =>
  node?.kind === 'literal' && node.type.kind === 'string' ? String(node.value) : undefined;

function daysIn(node: Expression | undefined): number | undefined {
  if (node?.kind !== 'literal' || node.dated) return undefined;
  const { type, value } = node;
  const days = type.kind === 'dayTime' && type.to === 'day' ? Number(value) / Number(MICROS_IN.day) : Number(value);
  return (type.kind === 'int' || (type.kind === 'dayTime' && type.to === 'day')) && Math.abs(days) < 100_000
    ? days
    : undefined;
}

function afterCall(name: string, { form, offset }: Day, rest: Expression[]): Day | undefined {
  const texts = rest.map((arg) => textOf(arg) ?? '?').join('|');
  const call = `${name}(${texts})`;
  const as = (result: Day['form'] | undefined): Day | undefined => result && { form: result, offset };
  const results: Record<Day['form'], Record<string, Day['form']>> = {
    digits: { 'to_date(yyyyMMdd)': 'date', 'to_timestamp(yyyyMMdd)': 'moment', 'unix_timestamp(yyyyMMdd)': 'seconds' },
    seconds: {
      'from_unixtime()': 'moment',
      'from_unixtime(yyyy-MM-dd)': 'moment',
      'from_unixtime(yyyyMMdd)': 'digits',
    },
    moment: { 'to_date()': 'date', 'date_format(yyyyMMdd)': 'digits' },
    date: {
      'to_date()': 'date',
      'date_format(yyyyMMdd)': 'digits',
      'replace(-|)': 'digits',
      'regexp_replace(-|)': 'digits',
    },
  };
  const days = rest.length === 1 ? daysIn(rest[0]) : undefined;
  if (days === undefined) return as(results[form][call]);
  const sign = ['date_add', 'dateadd', '+'].includes(name) ? 1 : ['date_sub', '-'].includes(name) ? -1 : 0;
  const shifts = form === 'date' || (form === 'moment' && name.startsWith('date'));
  return sign !== 0 && shifts ? { form: 'date', offset: offset + sign * days } : undefined;
}

function dayOf(node: Expression | undefined): Day | undefined {
  if (node?.kind === 'literal') {
    const offset = node.dated ? bizdateOffset(String(node.value)) : undefined;
    return offset === undefined ? undefined : { form: 'digits', offset };
  }
  if (node?.kind !== 'call' || node.over || node.filter || node.distinct) return undefined;
  const [first, ...rest] = node.args;
  const day = dayOf(first);
  return day && afterCall(node.name, day, rest);
}

export function asBizdate(node: Expression): Literal | undefined {
  const day = node.kind === 'call' ? dayOf(node) : undefined;
  if (day?.form !== 'digits') return undefined;
  return {
    kind: 'literal',
    at: node.at,
    type: STRING,
    value: `\${bizdate${day.offset < 0 ? '' : '+'}${day.offset}}`,
    dated: true,
  };
}
