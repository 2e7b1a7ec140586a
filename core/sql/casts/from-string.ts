// Reading strings. Each cast has plain SQL for the usual spelling, and leaves the rare ones to runtime/scalars.

import { choose, constant, failingScript, script, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { holds, matches, shortcut } from '../ir/shortcuts.js';
import { instantAt, microsOf, toInstant } from '../ir/zones.js';
import type { ScalarName } from '../runtime/scalars/index.js';
import * as types from '../types/data-type.js';
import { tryCast, withinPrecision } from './numbers.js';

const BLANKS = String.raw`[\x00-\x20\x7f]*`;
const DAY = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const TIME = String.raw`([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,9})?`;

/**
 * Casts a string to an integer. A lenient cast drops a fraction. DuckDB's own cast would round it, and would read
 * `1e3`, `0x10` and `1_0` too.
 */
function toInteger(value: Expr, type: types.DataType, lenient: boolean): Expr {
  const form = `${BLANKS}[+-]?${lenient ? String.raw`(\d+\.?\d*|\.\d*)` : String.raw`\d+`}${BLANKS}`;
  const wholePart = sql`regexp_replace(${value}, '(?s)^${BLANKS}([+-]?)(\d*).*', '\10\2')`;
  const direct = tryCast(type, value);
  const withFraction = sql`WHEN regexp_full_match(${value}, '-?\d+\.\d*')
    THEN TRY_CAST(string_split(${value}, '.')[1] AS ${types.duckdbType(type)})`;
  return typed(
    type,
    sql`CASE WHEN ${value} = CAST(${direct} AS VARCHAR) THEN ${direct}
      ${lenient ? withFraction : ''}
      WHEN regexp_full_match(${value}, ${text(form)}) THEN TRY_CAST(${wholePart} AS ${types.duckdbType(type)}) END`,
    { op: 'digits' },
  );
}

const TRUE_WORDS = ['t', 'true', 'y', 'yes', '1'];
const FALSE_WORDS = ['f', 'false', 'n', 'no', '0'];

function toBoolean(value: Expr): Expr {
  const known = textValue(value)?.toLowerCase() ?? '';
  if ([...TRUE_WORDS, ...FALSE_WORDS].includes(known)) return constant(types.BOOLEAN, TRUE_WORDS.includes(known));
  const word = typed(types.STRING, sql`lower(regexp_replace(${value}, '^${BLANKS}|${BLANKS}$', '', 'g'))`);
  return typed(
    types.BOOLEAN,
    sql`CASE WHEN ${word} IN (${TRUE_WORDS.map(text)}) THEN true WHEN ${word} IN (${FALSE_WORDS.map(text)}) THEN false END`,
  );
}

function toTimestamp(value: Expr, type: types.DataType): Expr {
  const exact = choose([[holds(value, String.raw`\d`), script('stringToTimestamp', type, value)]]);
  const [isLocal, local] = [matches(value, `${DAY}([ T]${TIME})?`), tryCast(types.TIMESTAMP_NTZ, value)];
  if (type.kind !== 'timestamp') return shortcut([[isLocal, local]], exact);
  const hasOffset = matches(value, String.raw`${DAY}[ T]${TIME}(Z|[+-](0\d|1[0-7]):?[0-5]\d)`);
  const clock = sql`CASE WHEN suffix(${value}, 'Z') THEN ${instantAt(microsOf(local))} ELSE ${tryCast(type, value)} END`;
  return shortcut(
    [
      [isLocal, toInstant(local)],
      [hasOffset, typed(type, clock)],
    ],
    exact,
  );
}

export function castString(value: Expr, type: types.DataType, lenient: boolean): Expr | undefined {
  if (types.isIntegral(type)) return toInteger(value, type, lenient);
  const plainNumber = matches(value, String.raw`-?\d{1,30}(\.\d{1,30})?`);
  const plainOr = (isPlain: Expr, plain: Expr, mayRead: Expr, name: ScalarName): Expr =>
    shortcut([[isPlain, plain]], choose([[mayRead, script(name, type, value)]]));
  switch (type.kind) {
    case 'boolean':
      return toBoolean(value);
    case 'binary':
      return typed(type, sql`encode(${value})`);
    case 'float':
    case 'double':
      return plainOr(plainNumber, tryCast(type, value), holds(value, String.raw`(?i)\d|inf|nan`), 'stringToFloating');
    case 'decimal':
      return plainOr(
        plainNumber,
        withinPrecision(tryCast(type, value), type),
        holds(value, String.raw`\p{Nd}`),
        'stringToDecimal',
      );
    case 'date': {
      const hasYear = holds(value, String.raw`^\D*\d{4,7}(\D|$)`);
      return plainOr(
        matches(value, `${DAY}([ T].*)?`),
        tryCast(type, sql`substring(${value}, 1, 10)`),
        hasYear,
        'stringToDate',
      );
    }
    case 'timestamp':
    case 'timestamp_ntz':
      return toTimestamp(value, type);
    case 'yearMonth':
    case 'dayTime':
      return lenient ? failingScript('stringToInterval', type, value) : undefined;
    case 'interval':
      return script('stringToCalendarInterval', type, value);
    default:
      return undefined;
  }
}
