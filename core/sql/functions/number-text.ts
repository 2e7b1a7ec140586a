// format_number and format_string in DuckDB, for the usual patterns.
import { cast } from '../casts/cast.js';
import { and, converted, firstPresent, int, isPresent, type Sql, sql, TRUE, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { shortcut, shortcutOf } from '../ir/shortcuts.js';
import type { DecimalFormat } from '../runtime/java/decimal-format.js';
import { BIGINT, BOOLEAN, DOUBLE, decimal, isFloating, isIntegral, STRING } from '../types/data-type.js';
import { round } from './rounding.js';

/** Gives '-' for a negative number and otherwise NULL. Java keeps the sign of a number that rounds to zero. */
const signOf = (double: Expr): Sql => sql`CASE WHEN signbit(${double}) THEN '-' END`;

/**
 * Gives the fast form of `format_number` for a fixed number of decimals. Java rounds a double's exact value half to
 * even, as DuckDB does.
 */
export function fixedDecimals(value: Expr, format: DecimalFormat, exact: Expr): Expr {
  const { prefix, suffix, groupSize, leastWhole, leastDecimals, mostDecimals: places } = format;
  const isUsual = leastDecimals === places && leastWhole === 1 && !format.endsInPoint && [0, 3].includes(groupSize);
  if (!isUsual || places > 9 || (prefix + suffix).includes('%') || value.type.kind === 'void') return exact;
  const [double, comma] = [cast(value, DOUBLE), groupSize ? ',' : ''];
  const rounded = value.type.kind === 'decimal' ? cast(round('halfEven', value, int(places)), DOUBLE) : double;
  const digits = isIntegral(value.type)
    ? sql`format('{:${comma}d}', CAST(abs(${double}) AS BIGINT)), '${places ? '.' : ''}${'0'.repeat(places)}'`
    : sql`format('{:${comma}.${places}f}', abs(${rounded}))`;
  // Beyond 15 digits Java pads with zeros, and it has its own way with a half below a thousandth.
  const isPlain = sql`abs(${double}) < 1e${isIntegral(value.type) ? 15 : 14 - places} AND (abs(${double}) >= 1e-3) = (${double} <> 0)`;
  const written = sql`CASE WHEN ${isPlain} THEN concat(${signOf(double)}, ${text(prefix)}, ${digits}, ${text(suffix)}) END`;
  return shortcutOf([value], [[isPlain, typed(STRING, written)]], exact);
}

/** Gives the guard and the fast form for one specifier, such as `%05d`, or undefined if DuckDB has no form for it. */
function specified(specifier: string, value: Expr): [guard: Expr, written: Expr] | undefined {
  const { type } = value;
  const isWord = isIntegral(type)
    ? /^%[sd]$/.test(specifier)
    : specifier === '%s' && ['string', 'boolean', 'double'].includes(type.kind);
  if (isWord) return [TRUE, firstPresent(cast(value, STRING), text('null'))];
  if (isIntegral(type) && /^%[0-]?[1-9]\d?d$/.test(specifier)) {
    return [isPresent(value), typed(STRING, sql`printf('${specifier}', ${cast(value, BIGINT)})`)];
  }
  const places = Number(specifier === '%f' ? 6 : /^%\.(\d)f$/.exec(specifier)?.[1]);
  if (!isFloating(type) || Number.isNaN(places)) return undefined;
  // Here Java rounds the digits that it prints, half up, as a cast does.
  const double = cast(value, DOUBLE);
  const digits = converted(STRING, cast(typed(DOUBLE, sql`abs(${double})`), decimal(18, places)));
  return [
    typed(BOOLEAN, sql`abs(${double}) < 1e${17 - places}`),
    typed(STRING, sql`concat(${signOf(double)}, ${digits})`),
  ];
}

export function formatted(format: string, values: Expr[], exact: Expr): Expr {
  const [guards, pieces, left] = [[] as Expr[], [text('')], [...values]];
  for (const [piece] of format.matchAll(/%[^a-zA-Z%]*.?|[^%]+/gs)) {
    if (piece === '%%' || !piece.startsWith('%')) {
      pieces.push(text(piece === '%%' ? '%' : piece));
      continue;
    }
    const value = left.shift();
    const found = value && specified(piece, value);
    if (!found) return exact;
    guards.push(found[0]);
    pieces.push(found[1]);
  }
  return shortcut([[and(...guards), typed(STRING, sql`concat(${pieces})`)]], exact);
}
