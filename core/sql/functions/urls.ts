import { choose, failingScript, int, nullOf, script, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { holds, matches, preferring, shortcutOf, unlessNull } from '../ir/shortcuts.js';
import { splitOn } from '../patterns/fields.js';
import { STRING } from '../types/data-type.js';
import { type FunctionTable, scalar, slow } from './definition.js';
import { extract, rlike } from './regexes.js';
import { concat } from './strings.js';

const HEX = '[0-9a-fA-F]';
const madeOf = (marks: string): string =>
  String.raw`(?:[\w\-!.~'()*;:@&=+$,${marks}\x{a1}-\x{167f}\x{3001}-\x{10ffff}]|%${HEX}{2})`;
const LABEL_END = String.raw`(?:[a-zA-Z\d-]*[a-zA-Z\d])?`;
const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1?\d?\d)`;
const HOST = String.raw`(?:(?:[a-zA-Z\d]${LABEL_END}\.)*[a-zA-Z]${LABEL_END}|${OCTET}(?:\.${OCTET}){3})`;
const [PATH, ANY_PART] = [`${madeOf('/')}*`, `${madeOf(String.raw`/?\[\]`)}*`];

/** Matches a valid URL with a plain host and no user, or one that starts with its path. */
const ORDINARY = String.raw`(?:[a-zA-Z][a-zA-Z\d+.-]*://${HOST}(?::\d{1,5})?(?:/${PATH})?|/(?:${madeOf('')}${PATH})?)(?:\?${ANY_PART})?(?:#${ANY_PART})?`;

/** Matches the characters that make Java reject a URL, wherever in it they stand. */
const FORBIDDEN = String.raw`[\x00-\x20"<>\\^\x60{|}]`;

/** Splits the value at `mark` and gives the part of this number, from 1. Gives NULL if there are fewer parts. */
const piece = (value: Expr, mark: string, number: number): Expr =>
  typed(STRING, sql`${splitOn(value, mark)}[${number}]`);

function before(value: Expr, mark: string): Expr {
  return typed(STRING, sql`CASE WHEN contains(${value}, '${mark}') THEN ${piece(value, mark, 1)} ELSE ${value} END`);
}

/** A part of an ordinary address, in DuckDB. */
function partOf(address: Expr, name: string): Expr {
  const whole = before(address, '#');
  const [head, pieces] = [piece(whole, '?', 1), splitOn(whole, '?')];
  const ifAbsolute = (part: Expr): Expr => choose([[sql`NOT prefix(${address}, '/')`, part]]);
  const authority = ifAbsolute(piece(head, '/', 3));
  const start = sql`coalesce(strlen(${piece(head, '/', 1)}) + strlen(${authority}) + 3, 1)`;
  const parts: Record<string, Expr> = {
    PROTOCOL: ifAbsolute(piece(head, ':', 1)),
    AUTHORITY: authority,
    HOST: before(authority, ':'),
    PATH: typed(STRING, sql`substring(${head}, ${start})`),
    FILE: typed(STRING, sql`substring(${whole}, ${start})`),
    QUERY: typed(
      STRING,
      sql`CASE WHEN len(${pieces}) > 2 THEN substring(${whole}, instr(${whole}, '?') + 1) ELSE ${pieces}[2] END`,
    ),
    REF: piece(address, '#', 2),
  };
  return Object.hasOwn(parts, name) ? (parts[name] as Expr) : nullOf(STRING);
}

function urlPart(address: Expr, part: Expr): Expr {
  const [name, exact] = [textValue(part), script('urlPart', STRING, address, part)];
  if (name === undefined) return exact;
  return shortcutOf(
    [address],
    [
      [matches(address, ORDINARY), partOf(address, name)],
      [holds(address, FORBIDDEN), nullOf(STRING)],
      [sql`${address} IN ('', '-')`, name === 'PATH' || name === 'FILE' ? address : nullOf(STRING)],
    ],
    exact,
  );
}

function parseUrl(address: Expr, part: Expr, key?: Expr): Expr {
  const found = urlPart(address, part);
  if (!key) return found;
  // Spark puts the key into a pattern as it is.
  const pattern = concat(text('(&|^)'), key, text('=([^&]*)'));
  const exact = choose([[sql`${part} = 'QUERY' AND ${rlike(found, pattern)}`, extract(found, pattern, int(2))]]);
  const name = textValue(key) ?? '';
  if (textValue(part) !== 'QUERY' || !/^[\w-]+$/.test(name)) return exact;
  return preferring(piece(piece(concat(text('&'), found), `&${name}=`, 2), '&', 1), exact);
}

/** A broken escape, or the usual signs of bytes that are not UTF-8. DuckDB would fail on those, which takes time. */
const ODD_ESCAPE = `%(?:[^0-9a-fA-F]|.?$|.[^0-9a-fA-F]|[c-fC-F].(?:$|[^%]|%[^89abAB]))`;

function urlDecode(value: Expr): Expr {
  const decoded = typed(
    STRING,
    sql`CASE WHEN NOT ${holds(value, `(?s)${ODD_ESCAPE}`)} THEN try(url_decode(CASE WHEN contains(${value}, '+')
      THEN replace(${value}, '+', ' ') ELSE ${value} END)) END`,
  );
  return unlessNull([value], value.volatile ? undefined : decoded, failingScript('urlDecode', STRING, value));
}

function urlEncode(value: Expr): Expr {
  const encoded = typed(STRING, sql`url_encode(${value})`);
  const javas = typed(STRING, sql`replace(replace(replace(${encoded}, '%20', '+'), '%2A', '*'), '~', '%7E')`);
  const isAlike = sql`NOT (contains(${value}, ' ') OR contains(${value}, '*') OR contains(${value}, '~'))`;
  return preferring(choose([[isAlike, encoded]], javas), script('urlEncode', STRING, value));
}

export const urls: FunctionTable = {
  parse_url: slow(
    scalar('exact string, exact string, exact string?', parseUrl),
    'unless the part and the key are literals',
  ),
  url_decode: scalar('string', urlDecode),
  url_encode: scalar('string', urlEncode),
};
