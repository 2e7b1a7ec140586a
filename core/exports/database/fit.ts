// Whether a table's columns fit those of a target, and how each value is sent.
//
// A server refuses most values that do not fit, but it changes some in silence: it rounds 1.005 into DECIMAL(10,2),
// drops the fraction of a second, and cuts spaces from the end of a long text. Those are caught here, in DuckDB,
// beforehand.
import { readDay } from '../../base/days.js';
import { DataError } from '../../base/errors.js';
import { sameName } from '../../base/lists.js';
import { literal } from '../../duckdb/quote.js';
import { type Field, isNumber, refusal } from '../values.js';
import type { Fitted, RemoteColumn, RemoteTable } from './remote-table.js';

/** The text to send, and for each way in which a value may not fit, its test and its reason. */
interface Conversion {
  sent: string;
  misfits?: [test: string, why: string][];
}

const CHANGED = 'would change it. Round or cast it in the model';
const digitsOf = (sql: string): string => `CAST(${sql} AS VARCHAR)`;
const unless = (pattern: string, text: string): string => `NOT regexp_full_match(${text}, '${pattern}')`;

function toText({ text, kind }: Field, { length, inBytes, padded }: RemoteColumn): Conversion | undefined {
  if (kind === 'binary') return undefined;
  const misfits: Conversion['misfits'] = [];
  if (length !== undefined)
    misfits.push([`${inBytes ? 'strlen' : 'length'}(${text}) > ${length}`, 'is too short for it']);
  if (padded) misfits.push([`ends_with(${text}, ' ')`, 'would lose the space at its end']);
  return { sent: text, misfits };
}

function toBinary({ kind, value }: Field, { length, padded }: RemoteColumn): Conversion | undefined {
  if (kind !== 'binary' && kind !== 'string') return undefined;
  const bytes = kind === 'string' ? `encode(${value})` : value;
  return {
    sent: `hex(${bytes})`,
    misfits: padded ? [[`octet_length(${bytes}) <> ${length}`, 'has another length']] : [],
  };
}

/** Converts a field for a numeric column. Leading zeros are allowed only in a partition's value, such as month=09. */
function toNumber(field: Field, { family, scale }: RemoteColumn, isKey: boolean): Conversion | undefined {
  const { kind, value, type, duckdbType } = field;
  if (family === 'integer' && kind === 'boolean') return { sent: digitsOf(`CAST(${value} AS TINYINT)`) };
  if (family === 'integer' && kind === 'string')
    return {
      sent: value,
      misfits: [[unless(isKey ? String.raw`-?\d+` : String.raw`0|-?[1-9]\d*`, value), 'takes plain whole numbers']],
    };
  // PostgreSQL's numeric(5,-2) rounds to hundreds.
  if (!isNumber(field) || (scale ?? 0) < 0) return undefined;

  const digits = digitsOf(value);
  // The types that the server would put the value through, of those that might not hold it.
  const through: string[] = [];
  const ownScale = kind === 'floating' ? Number.POSITIVE_INFINITY : Number(/,(\d+)\)/.exec(type)?.[1] ?? 0);
  const kept = family === 'integer' ? 0 : scale;
  if (kept !== undefined && kept < ownScale) through.push(`DECIMAL(38, ${Math.min(kept, 37)})`);
  if (family === 'float' && type !== 'float') through.push('FLOAT');
  if (family === 'double' && kind !== 'floating') through.push('DOUBLE');
  const after = (other: string): string => digitsOf(`TRY_CAST(${digits} AS ${other})`);
  return {
    sent: family === 'integer' && kind !== 'integer' ? after('DECIMAL(38, 0)') : digits,
    misfits: through.map((other) => [`TRY_CAST(${after(other)} AS ${duckdbType}) IS DISTINCT FROM ${value}`, CHANGED]),
  };
}

function toTime({ kind, value, text }: Field, { family, scale = 6 }: RemoteColumn): Conversion | undefined {
  if (family === 'date' && kind === 'string')
    return { sent: value, misfits: [[unless(String.raw`\d{8}|\d{4}-\d\d-\d\d`, value), 'takes dates']] };
  if (family === 'date') return kind === 'date' ? { sent: text } : undefined;
  if (!['string', 'date', 'timestamp', 'timestamp_ntz'].includes(kind)) return undefined;

  const misfits: Conversion['misfits'] = [];
  const written = String.raw`\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d{1,6})?)?`;
  if (kind === 'string')
    misfits.push([`${unless(written, value)} OR TRY_CAST(${value} AS TIMESTAMP) IS NULL`, 'takes times']);
  const micros = `epoch_us(${kind === 'string' ? `CAST(${value} AS TIMESTAMP)` : value})`;
  if (scale < 6) misfits.push([`${micros} % ${10 ** (6 - scale)} <> 0`, CHANGED]);
  // A value without a zone is taken to be in the project's, which is the session's.
  const inUtc = digitsOf(`make_timestamp(epoch_us(CAST(${value} AS TIMESTAMPTZ)))`);
  return { sent: family === 'instant' ? inUtc : text, misfits };
}

function toMember({ kind, text }: Field, { members }: RemoteColumn): Conversion | undefined {
  if (kind !== 'string') return undefined;
  return { sent: text, misfits: members && [[`${text} NOT IN (${members.map(literal)})`, 'has no such member']] };
}

function conversionOf(field: Field, column: RemoteColumn, isKey: boolean): Conversion | undefined {
  switch (column.family) {
    case 'text':
      return toText(field, column);
    case 'binary':
      return toBinary(field, column);
    case 'integer':
    case 'decimal':
    case 'float':
    case 'double':
      return toNumber(field, column, isKey);
    case 'date':
    case 'datetime':
    case 'instant':
      return toTime(field, column);
    case 'boolean':
      return field.kind === 'boolean' ? { sent: field.text } : undefined;
    case 'json':
      return field.kind === 'nested' || field.kind === 'string' ? { sent: field.text } : undefined;
    case 'other':
      return toMember(field, column);
    case 'unknown':
      return undefined;
  }
}

function fitted(
  field: Field,
  column: RemoteColumn,
  { sent, misfits = [] }: Conversion,
  { lacks }: RemoteTable,
): Fitted {
  const { value, kind } = field;
  const takesText = ['text', 'json', 'other'].includes(column.family);
  const tests = [...misfits];
  if (lacks === 'NaN' && kind === 'floating' && !takesText) tests.unshift([`NOT isfinite(${value})`, 'cannot hold it']);
  if (lacks === 'NUL' && kind === 'string' && takesText)
    tests.push([`contains(${value}, chr(0))`, 'cannot hold the NUL character in it']);
  const refuse = (why: string): string => refusal(field, `and the target's column, of type ${column.type}, ${why}.`);
  // MySQL would put the present time or the next number in place of some NULLs.
  const cases = [
    `WHEN ${value} IS NULL THEN ${column.nullable ? 'NULL' : refuse('is NOT NULL')}`,
    ...tests.map(([test, why]) => `WHEN ${test} THEN ${refuse(why)}`),
  ];
  const isChecked = tests.length > 0 || !column.nullable;
  const isFreeText = takesText && (kind === 'string' || kind === 'nested');
  return { field, column, isFreeText, sent: isChecked ? `CASE ${cases.join(' ')} ELSE ${sent} END` : sent };
}

const KEY_FAMILIES = ['text', 'integer', 'date'];

/** Pairs each field with the target's column of its name. It throws one error that names all that do not fit. */
export function fitColumns(
  fields: Field[],
  keys: Field[],
  columns: RemoteColumn[],
  remote: RemoteTable,
  address: string,
): Fitted[] {
  const faults: string[] = [];
  const pairs = fields.flatMap((field) => {
    const { name, type } = field;
    const isKey = keys.some((key) => key.name === name);
    const fitting = remote.typeFor(field, isKey);
    const column = columns.find((each) => each.name === name) ?? columns.find((each) => sameName(each.name, name));
    const conversion = column && (!isKey || KEY_FAMILIES.includes(column.family)) && conversionOf(field, column, isKey);
    if (column && conversion) return fitted(field, column, conversion, remote);
    faults.push(
      column
        ? `its column ${column.name} is ${column.type}, which cannot hold ${isKey ? 'a partition of ' : ''}${type} as ${fitting} would`
        : `it has no column ${name}, which could be added as ${fitting}`,
    );
    return [];
  });
  for (const { name, optional } of columns) {
    if (!optional && !fields.some((field) => sameName(field.name, name)))
      faults.push(`its column ${name} needs a value, and the table has no such column`);
  }
  if (faults.length > 0)
    throw new DataError(`does not fit, and is unchanged: ${faults.join('; ')}.`, { file: address });
  return pairs;
}

/**
 * Gives a partition's value as the target's column gives it back: a DATE holds 20250301 as 2025-03-01, and an INT holds
 * 09 as 9. Gives undefined if the column cannot hold it.
 */
export function heldAs({ family }: RemoteColumn, value: string | null): string | null | undefined {
  if (value === null || family === 'text') return value;
  if (family === 'integer') return /^-?\d+$/.test(value) ? String(BigInt(value)) : undefined;
  return readDay(value)?.replace(/(....)(..)(..)/, '$1-$2-$3');
}
