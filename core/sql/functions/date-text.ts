// Dates to and from text, by Java's patterns. DuckDB takes the common patterns, and TypeScript all that is left.
import { messageOf } from '../../base/errors.js';
import { cast } from '../casts/cast.js';
import { invalid } from '../faults.js';
import { choose, failingScript, int, isPresent, nullOf, type Sql, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { matches, shortcutOf, verbatim } from '../ir/shortcuts.js';
import { instantAt, localAt, microsOf, toInstant } from '../ir/zones.js';
import { arithmetic } from '../operators/arithmetic.js';
import { isField, type Piece, piecesOf } from '../runtime/java/date-pattern.js';
import {
  BIGINT,
  DATE,
  type DataType,
  isNumeric,
  MICROS_IN,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from '../types/data-type.js';
import { NOW } from './dates.js';
import { type Definition, type FunctionTable, scalar, slow } from './definition.js';

const USUAL = text('yyyy-MM-dd HH:mm:ss');
const READABLE = 'string|date|timestamp|timestamp_ntz';

const READ: Record<string, string> = {
  ...{ yyyy: '%Y', MM: '%m', M: '%-m', MMM: '%b', dd: '%d', d: '%-d' },
  ...{ HH: '%H', H: '%-H', mm: '%M', ss: '%S', SSS: '%g', SSSSSS: '%f' },
};
const WRITTEN: Record<string, string> = {
  ...READ,
  ...{ yy: '%y', MMMM: '%B', DDD: '%j', E: '%a', EE: '%a', EEE: '%a', EEEE: '%A' },
  ...{ hh: '%I', h: '%-I', a: '%p', m: '%-M', s: '%-S' },
};

function checkedPieces(pattern: string, use: 'read' | 'write'): Piece[] {
  try {
    return piecesOf(pattern, use);
  } catch (error) {
    throw invalid(messageOf(error));
  }
}

/** DuckDB's format for these pieces, if it has one. */
function formatOf(pieces: Piece[], fields: Record<string, string>): string | undefined {
  const parts = pieces.map((piece) => {
    if (!isField(piece)) return typeof piece === 'string' && !/[%\d\0]/.test(piece) ? piece : undefined;
    return fields[piece.letter.repeat(piece.count)];
  });
  return parts.length > 0 && !parts.includes(undefined) ? parts.join('') : undefined;
}

/** How an offset at the end of a pattern is spelled: what stands between hours and minutes, and whether zero is Z. */
const OFFSETS: Record<string, [mark: string, hasZ: boolean]> = {
  ...{ XXX: [':', true], XX: ['', true], xxx: [':', false], xx: ['', false] },
  ...{ Z: ['', false], ZZ: ['', false], ZZZ: ['', false] },
};

function splitPattern(pattern: Expr, use: 'read' | 'write') {
  const pieces = checkedPieces(textValue(pattern) ?? '', use);
  const last = pieces.at(-1);
  const offset = isField(last) ? OFFSETS[last.letter.repeat(last.count)] : undefined;
  return { format: formatOf(offset ? pieces.slice(0, -1) : pieces, use === 'read' ? READ : WRITTEN), offset };
}

function offsetText(micros: Expr, [mark, hasZ]: [string, boolean]): Sql {
  return sql`CASE WHEN ${micros} = 0 THEN '${hasZ ? 'Z' : `+00${mark}00`}' ELSE CASE WHEN ${micros} < 0 THEN '-' ELSE '+' END
    || strftime(${localAt(sql`abs(${micros})`)}, '%H${mark}%M') END`;
}

const hasFourDigitYear = (local: Expr): Sql =>
  sql`${local} >= TIMESTAMP '1000-01-01' AND ${local} < TIMESTAMP '10000-01-01'`;

/**
 * Formats a value by a Java pattern. A TIMESTAMP is written in the session's zone, and a date or TIMESTAMP_NTZ as it
 * is.
 */
export function writeDatetime(value: Expr, pattern: Expr): Expr {
  const { format, offset } = splitPattern(pattern, 'write');
  const local = cast(value, TIMESTAMP_NTZ);
  const exact = failingScript('writeTimestamp', STRING, value.type.kind === 'date' ? local : value, pattern);
  if (!format || (offset && value.type.kind !== 'timestamp')) return exact;
  const written = typed(STRING, sql`strftime(${local}, ${text(format)})`);
  if (!offset) return shortcutOf([value], [[hasFourDigitYear(local), written]], exact);
  const ahead = typed(BIGINT, sql`${microsOf(local)} - ${microsOf(value)}`);
  const isPlain = sql`${hasFourDigitYear(local)} AND ${ahead} % ${MICROS_IN.minute} = 0`;
  return shortcutOf([value], [[isPlain, typed(STRING, sql`${written} || ${offsetText(ahead, offset)}`)]], exact);
}

/** What each field of DuckDB's formats must look like for Java to read it too, and as the same number. */
const SPELLINGS: Record<string, string> = {
  ...{ '%Y': String.raw`[1-9]\d{3}`, '%m': String.raw`\d\d`, '%d': String.raw`\d\d`, '%b': '[A-Z][a-z]{2}' },
  ...{ '%-m': String.raw`\d\d?`, '%-d': String.raw`\d\d?`, '%-H': String.raw`(?:[01]?\d|2[0-3])` },
  ...{ '%H': String.raw`(?:[01]\d|2[0-3])`, '%M': String.raw`[0-5]\d`, '%S': String.raw`[0-5]\d` },
  ...{ '%g': String.raw`\d{3}`, '%f': String.raw`\d{6}` },
};

/**
 * Whether DuckDB parses this format as Java does. It does not if the year is missing, if a field comes twice, or if a
 * run of digits could be divided in more than one way.
 */
function readsAlike(format: string): boolean {
  const fields = format.replace('%b', '%m').replace('%f', '%g').replaceAll('%-', '%');
  return format.includes('%Y') && !/(%.).*\1/s.test(fields) && !/%-.%|%.%-|%[gf]%|%.%[gf]|%[^Y]%Y/.test(format);
}

function read(value: Expr, pattern: Expr, type: DataType): Expr {
  if (value.type.kind !== 'string') return cast(value, type);
  const { format, offset } = splitPattern(pattern, 'read');
  const exact = failingScript('readTimestamp', type, value, pattern);
  if (!format || !readsAlike(format) || (offset && type.kind !== 'timestamp')) return exact;
  const spelling = format.replace(/%-?.|[^%]+/g, (part) => SPELLINGS[part] ?? verbatim(part));
  const zone = offset ? String.raw`(?:[+-](?:0\d|1[0-7])${offset[0]}[0-5]\d${offset[1] ? '|Z' : ''})` : '';
  const local = typed(TIMESTAMP_NTZ, sql`try_strptime(${value}, ${text(format)})`);
  const zoned = typed(TIMESTAMP, sql`try_strptime(${value}, ${text(`${format}%z`)})`);
  const result = offset ? zoned : type.kind === 'timestamp' ? toInstant(local) : local;
  const isBlank = sql`${value} = ''`;
  const fast = choose([[matches(value, spelling + zone), result]]);
  return shortcutOf(
    [value],
    [
      [isPresent(fast), fast],
      [isBlank, nullOf(type)],
    ],
    exact,
  );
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

const patterned = (row: Definition): Definition => slow(row, 'with [some patterns](#speed)');

export const dateText: FunctionTable = {
  date_format: patterned(scalar('timestamp, string', writeDatetime)),
  from_unixtime: patterned(
    scalar('bigint, string?', (seconds, pattern = USUAL) =>
      writeDatetime(instantAt(arithmetic('*', seconds, int(1_000_000))), pattern),
    ),
  ),
  to_date: patterned(
    scalar(`${READABLE}, string?`, (value, pattern?: Expr) =>
      cast(pattern ? read(value, pattern, TIMESTAMP) : value, DATE),
    ),
  ),
  to_timestamp: patterned(toTimestamp(TIMESTAMP)),
  try_to_timestamp: patterned(toTimestamp(TIMESTAMP)),
  to_timestamp_ltz: patterned(toTimestamp(TIMESTAMP)),
  to_timestamp_ntz: patterned(toTimestamp(TIMESTAMP_NTZ)),
  unix_timestamp: patterned(scalar(`${READABLE}?, string?`, unixTimestamp)),
  to_unix_timestamp: patterned(scalar(`${READABLE}, string?`, unixTimestamp)),
};
