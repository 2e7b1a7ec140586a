import { itemAt } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { unify } from '../casts/coerce.js';
import { invalid, unsupported } from '../faults.js';
import * as ir from '../ir/build.js';
import { choose, failingScript, nullOf, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { matches, unlessNull } from '../ir/shortcuts.js';
import { compare } from '../operators/comparisons.js';
import { charsetNamed, UTF_8 } from '../runtime/java/charsets.js';
import { BINARY, STRING } from '../types/data-type.js';
import { type FunctionTable, fitArguments, fn, scalar, slow } from './definition.js';

function isUtf8(name: Expr): boolean {
  const written = textValue(name);
  if (written !== undefined && !charsetNamed(written)) throw unsupported(`the character set ${written}`);
  return charsetNamed(written ?? '') === UTF_8;
}

function decodeText(bytes: Expr, charset: Expr): Expr {
  const general = failingScript('decodeText', STRING, bytes, charset);
  if (!isUtf8(charset)) return general;
  return bytes.raises || bytes.volatile
    ? general
    : unlessNull([bytes], typed(STRING, sql`try(decode(${bytes}))`), general);
}

/** Builds `decode`. With two arguments it decodes bytes to text. With more, it is a CASE in which NULL equals NULL. */
function decode(...args: Expr[]): Expr {
  if (args.length === 2) {
    const fitted = fitArguments('decode', 'binary, string', args);
    return decodeText(itemAt(fitted, 0), itemAt(fitted, 1));
  }
  const searches = args.filter((_, at) => at % 2 === 1 && at < args.length - 1);
  const otherwise = args.length % 2 === 0 ? itemAt(args, -1) : nullOf(STRING);
  const results = unify('the results of decode', [...searches.map((_, at) => itemAt(args, 2 * at + 2)), otherwise]);
  return choose(
    searches.map((search, at) => [compare('<=>', itemAt(args, 0), search), itemAt(results, at)]),
    results.at(-1),
  );
}

const unhex = (digits: Expr): Expr =>
  typed(BINARY, sql`CASE WHEN regexp_full_match(${digits}, '[0-9a-fA-F]*') THEN unhex(${digits}) END`);

const WHOLE_BASE64 = '(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]=)?';

function fromBase64(value: Expr, exact: Expr): Expr {
  const fast = typed(BINARY, sql`from_base64(CASE WHEN ${matches(value, WHOLE_BASE64)} THEN ${value} END)`);
  return unlessNull([value], fast, exact);
}

const READERS = new Map<string, (value: Expr) => Expr>([
  ['hex', unhex],
  ['utf-8', (value) => cast(value, BINARY)],
  ['utf8', (value) => cast(value, BINARY)],
  ['base64', (value) => fromBase64(value, ir.script('fromStrictBase64', BINARY, value))],
]);

function tryToBinary(value: Expr, format = text('hex')): Expr {
  return READERS.get(textValue(format)?.toLowerCase() ?? '')?.(value) ?? nullOf(BINARY);
}

function toBinary(value: Expr, format = text('hex')): Expr {
  const name = textValue(format)?.toLowerCase();
  if (name === undefined) return nullOf(BINARY);
  if (!READERS.has(name)) throw invalid('the format of to_binary must be hex, utf-8, utf8 or base64.');
  const failure = ir.raise(BINARY, sql`'to_binary cannot read ' || ${value}`);
  return choose([[ir.isPresent(value), ir.firstPresent(tryToBinary(value, format), failure)]]);
}

/** Encodes bytes as Base64, in lines of 76 characters as Spark does (the MIME form). */
function base64(bytes: Expr): ir.Sql {
  const lineEnd = text('\r\n');
  const line = typed(STRING, sql`to_base64(${bytes})`);
  return sql`CASE WHEN strlen(${line}) <= 76 THEN ${line}
    WHEN strlen(${line}) <= 152 THEN substring(${line}, 1, 76) || ${lineEnd} || substring(${line}, 77)
    ELSE rtrim(regexp_replace(${line}, '.{76}', '\0' || ${lineEnd}, 'g'), ${lineEnd}) END`;
}

const OTHER_CHARSETS = 'with a character set other than UTF-8';

export const encodings: FunctionTable = {
  base64: fn('binary', STRING, base64),
  decode: slow(scalar('any, any, any...', decode), OTHER_CHARSETS),
  encode: slow(
    scalar('string, string', (value, charset) =>
      isUtf8(charset) ? cast(value, BINARY) : failingScript('encodeText', BINARY, value, charset),
    ),
    OTHER_CHARSETS,
  ),
  hex: fn('bigint|binary|string', STRING, (value) => sql`hex(${value})`),
  to_binary: scalar('string, const string?', toBinary),
  try_to_binary: scalar('string, const string?', tryToBinary),
  unbase64: scalar('string', (value) => fromBase64(value, failingScript('fromBase64', BINARY, value))),
  unhex: scalar('string', unhex),
};
