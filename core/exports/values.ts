// An export's values as DuckDB expressions. Every target builds what it sends from these, so all agree on spelling.
import { literal } from '../duckdb/quote.js';
import type { Column } from '../sql/schema.js';

/** The rows that go out, with their columns named by position. See compile-texts.ts. */
export const NUMBERED_VIEW = 'daybook numbered';

export type ValueKind =
  | 'string'
  | 'integer'
  | 'decimal'
  | 'floating'
  | 'boolean'
  | 'date'
  | 'timestamp'
  | 'timestamp_ntz'
  | 'binary'
  | 'nested';

export function kindOf({ type }: Pick<Column, 'type'>): ValueKind {
  if (/^(tiny|small|big)?int$/.test(type)) return 'integer';
  if (type.startsWith('decimal')) return 'decimal';
  if (type === 'float' || type === 'double') return 'floating';
  if (/^(array|map|struct)</.test(type)) return 'nested';
  const plain = ['boolean', 'date', 'timestamp', 'timestamp_ntz', 'binary'] as const;
  return plain.find((kind) => kind === type) ?? 'string';
}

export const isNumber = ({ kind }: Field): boolean => kind === 'integer' || kind === 'decimal' || kind === 'floating';

export interface Field extends Column {
  kind: ValueKind;
  /** SQL for the value. */
  value: string;
  /** SQL for its text: Spark's, in the project's zone, but base64 for bytes and JSON for a nested value. */
  text: string;
}

export function fieldOf(column: Column, at: number): Field {
  const [kind, value] = [kindOf(column), `c${at}`];
  const field = { ...column, kind, value, text: `t${at}` };
  if (kind === 'binary') return { ...field, text: `to_base64(${value})` };
  if (kind !== 'decimal') return field;
  // Spark would write 0E-8 for a small decimal. DuckDB writes .5 if the type has no digit before the point.
  const digits = `CAST(${value} AS VARCHAR)`;
  const isFraction = /\((\d+),\1\)/.test(column.type);
  return { ...field, text: isFraction ? `regexp_replace(${digits}, '^(-?)\\.', '\\10.')` : digits };
}

/** SQL that joins texts with `separator`, within `open` and `close`. None of the texts may be NULL. */
export function joined(texts: string[], separator: string, open = '', close = ''): string {
  return `concat(${literal(open)}, ${texts.join(`, ${literal(separator)}, `)}, ${literal(close)})`;
}

/** SQL that fails the query, naming the column and showing the start of the value. */
export function refusal({ name, text }: Field, why: string): string {
  const shown = `coalesce('"' || left(${text}, 60) || CASE WHEN length(${text}) > 60 THEN '…"' ELSE '"' END, 'NULL')`;
  return `error(${literal(`the column ${name} holds `)} || replace(${shown}, chr(10), ' ') || ${literal(`, ${why}`)})`;
}
