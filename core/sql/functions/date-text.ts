// Dates to and from text, by Java's patterns. DuckDB takes the common patterns, and TypeScript all that is left.
import { messageOf } from '../../errors.js';
import { cast } from '../casts/cast.js';
import { wrapInteger } from '../casts/numbers.js';
import { invalid } from '../faults.js';
import { choose, failingScript, isPresent, type Sql, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { instantAt, microsOf, toInstant, toLocal } from '../ir/zones.js';
import { isField, type Piece, piecesOf } from '../runtime/java/date-pattern.js';
import { BIGINT, DATE, type DataType, isNumeric, STRING, TIMESTAMP, TIMESTAMP_NTZ } from '../types/data-type.js';
import { NOW } from './dates.js';
import { type Definition, type FunctionTable, scalar } from './definition.js';

const USUAL = text('yyyy-MM-dd HH:mm:ss');
const READABLE = 'string|date|timestamp|timestamp_ntz';

const READ: Record<string, string> = { yyyy: '%Y', MM: '%m', MMM: '%b', dd: '%d', HH: '%H', mm: '%M', ss: '%S' };
const WRITTEN: Record<string, string> = {
  ...READ,
  ...{ yy: '%y', M: '%-m', MMMM: '%B', d: '%-d', DDD: '%j', E: '%a', EE: '%a', EEE: '%a', EEEE: '%A' },
  ...{ H: '%-H', hh: '%I', h: '%-I', a: '%p', m: '%-M', s: '%-S', SSS: '%g', SSSSSS: '%f' },
};

function checkedPieces(pattern: string, use: 'read' | 'write'): Piece[] {
  try {
    return piecesOf(pattern, use);
  } catch (error) {
    throw invalid(messageOf(error));
  }
}

/** DuckDB's format for a literal pattern, if it has one. */
function formatOf(pattern: Expr, use: 'read' | 'write'): string | undefined {
  const parts = checkedPieces(textValue(pattern) ?? '', use).map((piece) => {
    if (!isField(piece)) return typeof piece === 'string' && !/[%\d\0]/.test(piece) ? piece : undefined;
    return (use === 'read' ? READ : WRITTEN)[piece.letter.repeat(piece.count)];
  });
  return parts.length > 0 && !parts.includes(undefined) ? parts.join('') : undefined;
}

const hasFourDigitYear = (local: Expr): Sql =>
  sql`${local} >= TIMESTAMP '1000-01-01' AND ${local} < TIMESTAMP '10000-01-01'`;

function write(instant: Expr, pattern: Expr): Expr {
  const [format, local] = [formatOf(pattern, 'write'), toLocal(instant)];
  const slow = failingScript('writeTimestamp', STRING, instant, pattern);
  if (!format) return slow;
  return choose([
    [hasFourDigitYear(local), typed(STRING, sql`strftime(${local}, ${text(format)})`)],
    [isPresent(instant), slow],
  ]);
}

function read(value: Expr, pattern: Expr, type: DataType): Expr {
  if (value.type.kind !== 'string') return cast(value, type);
  const format = formatOf(pattern, 'read');
  const slow = failingScript('readTimestamp', type, value, pattern);
  // DuckDB has another default year, and lets a field come twice.
  if (!format?.includes('%Y') || /(%.).*\1/s.test(format.replace('%b', '%m'))) return slow;
  const local = typed(TIMESTAMP_NTZ, sql`try_strptime(${value}, ${text(format)})`);
  const isExact = sql`${hasFourDigitYear(local)} AND strftime(${local}, ${text(format)}) = ${value}`;
  return choose([
    [isExact, type.kind === 'timestamp' ? toInstant(local) : local],
    [isPresent(value), slow],
  ]);
}

const toTimestamp = (type: DataType): Definition =>
  scalar(`${READABLE}${type.kind === 'timestamp' ? '|numeric' : ''}, string?`, (value, pattern?: Expr) => {
    if (!pattern) return cast(value, type);
    return read(isNumeric(value.type) ? cast(value, STRING) : value, pattern, type);
  });

function unixTimestamp(value = NOW, pattern = USUAL): Expr {
  const moment = value.type.kind === 'timestamp_ntz' ? value : read(value, pattern, TIMESTAMP);
  return typed(BIGINT, sql`${microsOf(moment)} // 1000000`);
}

export const dateText: FunctionTable = {
  date_format: scalar('timestamp, string', write),
  from_unixtime: scalar('bigint, string?', (seconds, pattern = USUAL) =>
    write(instantAt(wrapInteger(BIGINT, sql`CAST(${seconds} AS HUGEINT) * 1000000`)), pattern),
  ),
  to_date: scalar(`${READABLE}, string?`, (value, pattern?: Expr) =>
    cast(pattern ? read(value, pattern, TIMESTAMP) : value, DATE),
  ),
  to_timestamp: toTimestamp(TIMESTAMP),
  try_to_timestamp: toTimestamp(TIMESTAMP),
  to_timestamp_ltz: toTimestamp(TIMESTAMP),
  to_timestamp_ntz: toTimestamp(TIMESTAMP_NTZ),
  unix_timestamp: scalar(`${READABLE}?, string?`, unixTimestamp),
  to_unix_timestamp: scalar(`${READABLE}, string?`, unixTimestamp),
};
