// Notes on a comparison what it says of a column's values. That is read from the syntax, since the casts that Spark
// adds hide it in the resolved expression. analyse/partitions.ts carries the notes down to the tables.
import { looksLikeVariable } from '../../base/variables.js';
import type { Comparison, Limit } from '../compiled.js';
import { attempt } from '../faults.js';
import type { Expr } from '../ir/expr.js';
import { type Call, type Expression, nodesOf } from '../parse/ast.js';
import { isIntegral } from '../types/data-type.js';
import { argumentsText, spelledDay } from './day-idioms.js';

type Domain = Comparison['as'];
type Resolve = (expression: Expression) => Expr;

interface Subject {
  column: string;
  domain: Domain;
  length?: number;
  /** Whether it is the column itself, and not something worked out from it. */
  plain?: boolean;
}

const MIRRORED = { '=': '=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;
const COMPARES = [...Object.keys(MIRRORED), '<=>', 'in', 'like', 'rlike'];

function domainOf({ type }: Pick<Expr, 'type'>): Domain | undefined {
  if (isIntegral(type)) return 'number';
  return type.kind === 'string' ? 'text' : type.kind === 'date' ? 'date' : undefined;
}

/** Recognises the column side of a comparison: a column, its first characters, or its text read as a date or number. */
function subjectOf(node: Expression | undefined, resolve: Resolve): Subject | undefined {
  if (node?.kind === 'name') {
    const value = attempt(() => resolve(node));
    const domain = value && domainOf(value);
    return value?.kind === 'column' && domain ? { column: value.name, domain, plain: true } : undefined;
  }
  if (node?.kind !== 'cast' && node?.kind !== 'call') return undefined;
  const [first, ...rest] = node.kind === 'cast' ? [node.value] : node.args;
  const inner = first?.kind === 'name' ? subjectOf(first, resolve) : undefined;
  if (inner?.domain !== 'text') return undefined;
  const call = node.kind === 'cast' ? `cast(${node.type.kind})` : `${node.name}(${argumentsText(rest)})`;
  const { column } = inner;
  if (/^(cast\(date\)|date\(\)|to_date\((yyyyMMdd|yyyy-MM-dd)?\))$/.test(call)) return { column, domain: 'date' };
  if (/^cast\((big)?int\)$/.test(call)) return { column, domain: 'number' };
  const length = /^(?:substr(?:ing)?\([01]\||left\()(\d+)\)$/.exec(call)?.[1];
  return length ? { column, domain: 'text', length: Number(length) } : undefined;
}

function constantOf(node: Expression | undefined): { value: string; domain: Domain } | undefined {
  if (node?.kind === 'literal') {
    const [domain, { value }] = [domainOf(node), node];
    const isEscaped = !node.dated && String(value).includes('${');
    return domain && typeof value === 'string' && !isEscaped ? { value, domain } : undefined;
  }
  const day = node && spelledDay(node);
  if (day) return { value: day.text, domain: day.isDate ? 'date' : 'text' };
  const inner = node?.kind === 'cast' ? constantOf(node.value) : undefined;
  const domain = node?.kind === 'cast' ? domainOf(node) : undefined;
  return inner?.domain === 'text' && domain && domain !== 'number' ? { ...inner, domain } : undefined;
}

/**
 * Describes a comparison of the subject with a constant, or gives undefined if `other` is not a suitable one. Spark
 * reads text as the number or the date that it is compared with.
 */
function comparisonOf(subject: Subject, op: Comparison['op'], other: Expression | undefined): Comparison | undefined {
  const constant = constantOf(other);
  if (!constant) return undefined;
  const [as = 'text', clash] = new Set([subject.domain, constant.domain].filter((domain) => domain !== 'text'));
  return clash ? undefined : { op, value: constant.value, as, ...(subject.length && { length: subject.length }) };
}

export interface ColumnLimit {
  column: string;
  limit: Limit;
  /** Whether the column itself is compared, as its own type. */
  exact: boolean;
}

export function limitOf({ name, args }: Call, resolve: Resolve): ColumnLimit | undefined {
  if (name !== 'in' && !Object.hasOwn(MIRRORED, name)) return undefined;
  const op = name === 'in' ? '=' : (name as keyof typeof MIRRORED);
  const limited = (side: Expression | undefined, how: Comparison['op'], others: Expression[]) => {
    const subject = others.every(constantOf) ? subjectOf(side, resolve) : undefined;
    const all = subject ? others.flatMap((other) => comparisonOf(subject, how, other) ?? []) : [];
    if (!subject || all.length < others.length) return undefined;
    const exact = subject.plain === true && all.every(({ as }) => as === subject.domain);
    return { column: subject.column, limit: all.map((each) => [each]), exact };
  };
  return (
    limited(args[0], op, args.slice(1)) ??
    (name === 'in' ? undefined : limited(args[1], MIRRORED[op], args.slice(0, 1)))
  );
}

/** Adds to a comparison its limit, and any string in it that looks like a variable which nothing defines. */
export function withNotes(node: Expression, value: Expr, resolve: Resolve): Expr {
  if (node.kind !== 'call' || value.kind !== 'sql' || !COMPARES.includes(node.name)) return value;
  const limit = limitOf(node, resolve);
  const stray = [...nodesOf(node.args, ({ kind }) => kind !== 'subquery' && kind !== 'case')].find(
    (inner) => inner.kind === 'literal' && looksLikeVariable(inner.at.raw.slice(1, -1)),
  )?.at;
  return limit || stray ? { ...value, traits: { ...value.traits, limit, stray } } : value;
}
