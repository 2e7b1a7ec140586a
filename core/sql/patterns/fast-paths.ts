// String functions in place of simple Java patterns. Each takes the `general` expression, which is right for any
// pattern and any row, and gives one that is equal to it.

import { or, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { shortcut } from '../ir/shortcuts.js';
import { STRING } from '../types/data-type.js';
import { contains, extractField, isAscii, splitOn, test } from './fields.js';
import { type Piece, simplePattern, textsOf } from './simple-pattern.js';

/** Beyond this many searches, one pass of a regular expression is faster. */
const MAX_SEARCHES = 8;

const MAX_REPLACEMENTS = 4;

const isOptional = (piece: Piece | undefined): boolean => piece?.kind === 'run' && piece.mayBeEmpty;

function searches(value: Expr, pieces: Piece[], spelling: (written: string) => string): Expr[] | undefined {
  const anchored = pieces[0]?.kind === 'start';
  // A search finds `.*a.*` wherever it finds `a`.
  const needed = pieces.slice(anchored || isOptional(pieces[0]) ? 1 : 0, isOptional(pieces.at(-1)) ? -1 : undefined);
  const texts = textsOf(needed)?.map(spelling);
  return texts?.map((part) => (anchored ? test(sql`prefix(${value}, ${text(part)})`) : contains(value, part)));
}

function searchAll(value: Expr, pattern: string, spelling: (written: string) => string): Expr | undefined {
  const alternatives = simplePattern(pattern);
  const found = alternatives?.map((pieces) => searches(value, pieces, spelling));
  if (!found || found.includes(undefined)) return undefined;
  // A prefix costs next to nothing.
  const scans = found.filter((_, at) => alternatives?.[at]?.[0]?.kind !== 'start').flat();
  return scans.length > MAX_SEARCHES ? undefined : or(...found.flatMap((tests) => tests ?? []));
}

export function fastRlike(value: Expr, pattern: string, general: Expr): Expr {
  if (!pattern.startsWith('(?i)')) return searchAll(value, pattern, String) ?? general;
  // Java ignores the case of ASCII letters only.
  const lowered = typed(STRING, sql`lower(${value})`);
  const found = /^[\0-\x7f]*$/.test(pattern) && searchAll(lowered, pattern.slice(4), (part) => part.toLowerCase());
  return found ? shortcut([[isAscii(value), found]], general) : general;
}

export function fastExtract(value: Expr, pattern: string, group: number, general: Expr): Expr {
  const [pieces, another] = simplePattern(pattern) ?? [];
  return (pieces && !another && extractField(value, pieces, group, general)) || general;
}

/** The one text that a pattern matches, if it is no more than that. */
export function fixedText(pattern: string): string | undefined {
  const [pieces, another] = simplePattern(pattern) ?? [];
  const [only, other] = (pieces && textsOf(pieces)) ?? [];
  return other === undefined && !another ? only : undefined;
}

/** Nothing unless the pattern is one text, or a few characters of which the replacement has none. */
export function fastReplace(value: Expr, pattern: string, replacement: string): Expr | undefined {
  const texts = simplePattern(pattern)?.map(textsOf) ?? [undefined];
  const marks = texts.flatMap((options) => options ?? '');
  const areApart = marks.every((mark) => mark.length === 1 && !replacement.includes(mark));
  if (marks.includes('') || marks.length > MAX_REPLACEMENTS || (marks.length > 1 && !areApart)) return undefined;
  return marks.reduce(
    (before, mark) => typed(STRING, sql`replace(${before}, ${text(mark)}, ${text(replacement)})`),
    value,
  );
}

/** Nothing unless the pattern is plain text. A limit above 0 leaves the rest of the text in the last piece. */
export function fastSplit(value: Expr, pattern: string, limit: number): Expr | undefined {
  const separator = pattern && fixedText(pattern);
  if (separator === undefined || (pattern && !separator)) return undefined;
  const pieces = splitOn(value, separator);
  if (limit <= 0) return pieces;
  if (!separator) return undefined;
  const rest = sql`array_to_string(${pieces}[${limit}:], ${text(separator)})`;
  return typed(
    pieces.type,
    sql`CASE WHEN len(${pieces}) > ${limit} THEN list_append(${pieces}[:${limit - 1}], ${rest}) ELSE ${pieces} END`,
  );
}
