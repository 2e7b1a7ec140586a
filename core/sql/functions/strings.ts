import { cast } from '../casts/cast.js';
import { unify } from '../casts/coerce.js';
import { invalid, unsupported } from '../faults.js';
import * as ir from '../ir/build.js';
import { choose, int, joinSql, numberValue, script, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { makeArray } from '../ir/nested.js';
import { preferring, shortcut, shortcutOf } from '../ir/shortcuts.js';
import { isAscii, splitOn } from '../patterns/fields.js';
import { arrayOf, BIGINT, BINARY, BOOLEAN, INT, isNested, STRING, typeName } from '../types/data-type.js';
import { join } from './arrays.js';
import { type Definition, type FunctionTable, fn, scalar, scripted, slow } from './definition.js';
import { capitalize, lower, upper } from './letter-case.js';

const MAX_INT = int(2 ** 31 - 1);

const isBinary = ({ type }: Expr): boolean => type.kind === 'binary';
const wide = (count: Expr): Expr => cast(count, BIGINT);

function asString(value: Expr): Expr {
  if (isNested(value.type)) throw invalid(`expected a string, but found ${typeName(value.type)}.`);
  return cast(value, STRING);
}

/** Leaves the values as they are if all are binary, and otherwise casts them all to strings. */
const alike = (values: Expr[]): Expr[] => (values.every(isBinary) ? values : values.map(asString));

function byteCount(value: Expr): Expr {
  return typed(BIGINT, isBinary(value) ? sql`octet_length(${value})` : sql`strlen(${value})`);
}

const lengthOf = (value: Expr): Expr => (isBinary(value) ? byteCount(value) : typed(BIGINT, sql`length(${value})`));

/**
 * Builds `substring`. Positions 0 and 1 both mean the first character. A negative position counts from the end, and any
 * part that lies before the start still counts towards the length.
 */
function substring(value: Expr, position: Expr, length = MAX_INT): Expr {
  if (isBinary(value)) return script('sliceBytes', BINARY, value, position, length);
  const [at = -1, count = -1] = [numberValue(position), numberValue(length)];
  if (at >= 0 && count >= 0) return typed(STRING, sql`substring(${value}, ${Math.max(at, 1)}, ${count})`);
  if (numberValue(position) !== undefined && at < 0 && count >= -at) return typed(STRING, sql`right(${value}, ${-at})`);
  const start = typed(
    BIGINT,
    sql`CASE WHEN ${position} < 0 THEN ${lengthOf(value)} + ${position} WHEN ${position} = 0 THEN 0
      ELSE ${wide(position)} - 1 END`,
  );
  const taken = typed(BIGINT, sql`${length} + least(${start}, 0)`);
  return typed(
    STRING,
    sql`substring(${value}, CASE WHEN ${start} < 0 THEN 1 ELSE ${start} + 1 END,
      CASE WHEN ${taken} < 0 THEN 0 ELSE ${taken} END)`,
  );
}

export function concat(...values: Expr[]): Expr {
  if (values.length > 0 && values.every(({ type }) => type.kind === 'array')) {
    const arrays = unify('the arguments of concat', values);
    const joined = typed(arrays[0]?.type ?? STRING, sql`list_concat(${arrays})`);
    return choose([[ir.and(...arrays.map(ir.isPresent)), joined]]);
  }
  const parts = alike(values);
  const written = parts.map(textValue);
  if (!parts.some(isBinary) && !written.includes(undefined)) return text(written.join(''));
  // Beside a constant NULL, `||` loses its type.
  return ir.converted(parts.some(isBinary) ? BINARY : STRING, joinSql(parts, ' || '));
}

function concatWith(separator: Expr, ...values: Expr[]): Expr {
  if (values.every(({ type }) => type.kind === 'string')) {
    return typed(STRING, sql`concat_ws(${separator}, ${values.length > 0 ? values : text('')})`);
  }
  const lists = values.map((value) => (value.type.kind === 'array' ? value : makeArray(STRING, [value])));
  const items = typed(arrayOf(STRING), sql`flatten([${lists}])`);
  return join(items, separator);
}

function elt(position: Expr, ...values: Expr[]): Expr {
  return choose(alike(values).map((value, at) => [sql`${position} = ${at + 1}`, value]));
}

function locate(part: Expr, value: Expr, start?: Expr): ir.Sql {
  if (!start) return sql`instr(${value}, ${part})`;
  const found = typed(BIGINT, sql`instr(substring(${value}, greatest(${start}, 1)), ${part})`);
  return sql`CASE WHEN ${start} IS NULL THEN 0 WHEN ${found} IS NULL THEN NULL WHEN ${start} < 1 OR ${found} = 0 THEN 0
    WHEN ${part} = '' THEN 1 ELSE ${found} + ${start} - 1 END`;
}

function overlay(input: Expr, replacement: Expr, position: Expr, length = int(-1)): Expr {
  if (isBinary(input) !== isBinary(replacement)) throw invalid('overlay takes two strings or two binary values.');
  const covered = sql`CASE WHEN ${length} < 0 THEN ${lengthOf(replacement)} ELSE ${length} END`;
  const wrapped = (sum: ir.Sql): Expr => cast(typed(BIGINT, sum), INT);
  const before = substring(input, int(1), wrapped(sql`${wide(position)} - 1`));
  return concat(before, replacement, substring(input, wrapped(sql`${wide(position)} + ${covered}`)));
}

function padding(name: 'lpad' | 'rpad'): Definition {
  return scalar('string|binary, int, string|binary?', (input, length, filler?: Expr) => {
    if (isBinary(input) && (!filler || isBinary(filler))) {
      return script('padBytes', BINARY, input, length, filler ?? ir.constant(BINARY, '00'), text(name));
    }
    const [value, pad] = [asString(input), asString(filler ?? text(' '))];
    const cut = substring(value, int(1), length);
    return typed(STRING, sql`CASE WHEN ${pad} = '' THEN ${cut} ELSE ${name}(${value}, ${length}, ${pad}) END`);
  });
}

/**
 * Defines a trim function. The characters to trim are the first of two arguments. By default only spaces are trimmed,
 * where DuckDB would trim other kinds of space too.
 */
function trimming(name: string): Definition {
  return fn('string, string?', STRING, (first, second?: Expr) =>
    second
      ? sql`${name}(${second}, ${first})`
      : sql`CASE WHEN prefix(${first}, ' ') OR suffix(${first}, ' ') THEN ${name}(${first}, ' ') ELSE ${first} END`,
  );
}

function searching(name: 'contains' | 'prefix' | 'suffix'): Definition {
  return scalar('string|binary, string|binary', (value, part) =>
    isBinary(value) && isBinary(part)
      ? script('searchBytes', BOOLEAN, value, part, text(name))
      : typed(BOOLEAN, sql`${name}(${asString(value)}, ${asString(part)})`),
  );
}

function splitPart(value: Expr, delimiter: Expr, position: Expr): Expr {
  const separator = textValue(delimiter);
  const parts = separator
    ? splitOn(value, separator)
    : sql`CASE WHEN ${delimiter} = '' THEN [${value}] ELSE string_split(${value}, ${delimiter}) END`;
  const part = typed(STRING, sql`coalesce((${parts})[${position}], '')`);
  const zero = ir.raise(STRING, text('split_part counts from 1, so its position cannot be 0'));
  const checked = numberValue(position) ? part : choose([[sql`${position} = 0`, zero]], part);
  return choose([[ir.and(...[value, delimiter, position].map(ir.isPresent)), checked]]);
}

/**
 * Whether two occurrences of a delimiter can overlap, as 'aa' does in 'aaa'. Spark counts both, and a split only one.
 */
const mayOverlap = (mark: string): boolean => mark.split('').some((_, at) => at > 0 && mark.startsWith(mark.slice(at)));

function substringIndex(value: Expr, delimiter: Expr, count: Expr): Expr {
  const [separator, number] = [textValue(delimiter), numberValue(count)];
  const exact = script('substringIndex', STRING, value, delimiter, count);
  if (!separator || mayOverlap(separator) || !number) return exact;
  const parts = splitOn(value, separator);
  const places = Array.from({ length: Math.min(Math.abs(number), 5) }, (_, at) => (number > 0 ? at + 1 : number + at));
  const kept = number > 0 ? sql`${parts}[:${number}]` : sql`${parts}[greatest(len(${parts}) + ${count}, 0) + 1:]`;
  const joined =
    places.length < Math.abs(number)
      ? sql`list_aggregate(${kept}, 'string_agg', ${delimiter})`
      : sql`CASE WHEN ${value} IS NOT NULL THEN concat_ws(${delimiter}, ${places.map((place) => sql`${parts}[${place}]`)}) END`;
  return preferring(typed(STRING, Math.abs(number) === 1 ? sql`${parts}[${number}]` : joined), exact);
}

function reverse(value: Expr): Expr {
  if (value.type.kind === 'array') return typed(value.type, sql`${value}[:-:-1]`);
  // DuckDB keeps an accent with its letter.
  return shortcutOf(
    [value],
    [[isAscii(value), typed(STRING, sql`reverse(${value})`)]],
    script('reverseString', STRING, value),
  );
}

function levenshtein(a: Expr, b: Expr, most?: Expr): ir.Sql {
  const ofBytes = ir.converted(INT, sql`levenshtein(${a}, ${b})`);
  const distance = shortcut([[ir.and(isAscii(a), isAscii(b)), ofBytes]], script('editDistance', INT, a, b));
  return most
    ? sql`CASE WHEN ${distance} <= ${most} THEN ${distance} WHEN ${distance} > ${most} THEN -1 END`
    : distance;
}

function mask(value: Expr, ...given: Expr[]): Expr {
  const marks = ['X', 'x', 'n', ''].map((usual, at) => (given[at] ? (textValue(given[at]) ?? '') : usual));
  if (given.some((each) => (textValue(each)?.length ?? 1) !== 1)) throw invalid('mask takes single characters.');
  return script('mask', STRING, value, text(JSON.stringify(marks)));
}

function sentences(value: Expr, language?: Expr): Expr {
  if (!/^(en)?$/i.test(textValue(language) ?? '')) throw unsupported('sentences in any language but English');
  return ir.failingScript('sentences', arrayOf(arrayOf(STRING)), value);
}

const length = fn('string|binary', INT, lengthOf);
const character = fn(
  'bigint',
  STRING,
  (code) => sql`CASE WHEN ${code} < 0 THEN '' ELSE chr(CAST(${code} & 255 AS INTEGER)) END`,
);

export const strings: FunctionTable = {
  ascii: fn('string', INT, (value) => sql`ascii(${value})`),
  bit_length: fn('string|binary', INT, (value) => sql`${byteCount(value)} * 8`),
  btrim: fn('string, string?', STRING, (value, characters = text(' ')) => sql`trim(${value}, ${characters})`),
  char: character,
  char_length: length,
  character_length: length,
  chr: character,
  concat: scalar('any...', concat),
  concat_ws: scalar('string, string|array<string>...', concatWith),
  contains: searching('contains'),
  elt: scalar('int, any, any...', elt),
  endswith: searching('suffix'),
  find_in_set: fn(
    'string, string',
    INT,
    (item, list) => sql`CASE WHEN ${item} IS NOT NULL AND ${list} IS NOT NULL
      THEN coalesce(list_position(string_split(${list}, ','), ${item}), 0) END`,
  ),
  initcap: scalar('string', capitalize),
  instr: fn('string, string', INT, (value, part) => locate(part, value)),
  lcase: scalar('string', lower),
  left: scalar('string|binary, int', (value, count) => substring(value, int(1), count)),
  len: length,
  length,
  levenshtein: fn('string, string, int?', INT, levenshtein),
  locate: fn('string, string, int?', INT, locate),
  lower: scalar('string', lower),
  lpad: padding('lpad'),
  ltrim: trimming('ltrim'),
  luhn_check: scripted('string', BOOLEAN, 'luhnCheck'),
  mask: slow(scalar('string, const string?, const string?, const string?, const string?', mask)),
  octet_length: fn('string|binary', INT, byteCount),
  overlay: scalar('string|binary, string|binary, int, int?', overlay),
  position: fn('string, string, int?', INT, locate),
  repeat: fn('string, int', STRING, (value, count) => sql`repeat(${value}, ${count})`),
  replace: fn('string, string, string?', STRING, (value, from, to = text('')) => sql`replace(${[value, from, to]})`),
  reverse: scalar('string|array', reverse),
  right: fn(
    'string, int',
    STRING,
    (value, count) => sql`right(${value}, CASE WHEN ${count} < 0 THEN 0 ELSE ${count} END)`,
  ),
  rpad: padding('rpad'),
  rtrim: trimming('rtrim'),
  sentences: slow(scalar('string, const string?, const string?', sentences)),
  soundex: scripted('exact string', STRING, 'soundex'),
  space: fn('int', STRING, (count) => sql`repeat(' ', ${count})`),
  split_part: scalar('string, string, int', splitPart),
  startswith: searching('prefix'),
  substr: scalar('string|binary, int, int?', substring),
  substring: scalar('string|binary, int, int?', substring),
  substring_index: slow(
    scalar('string, string, int', substringIndex),
    'unless the delimiter and the count are literals',
  ),
  translate: fn('string, string, string', STRING, (...args) => sql`translate(${args})`),
  trim: trimming('trim'),
  ucase: scalar('string', upper),
  upper: scalar('string', upper),
};
