// DuckDB changes case one character for one. Java looks at context, and may change the length.

import { script, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { mapElements } from '../ir/nested.js';
import { holds, shortcutOf } from '../ir/shortcuts.js';
import { isAscii, splitOn } from '../patterns/fields.js';
import { STRING } from '../types/data-type.js';

/** The Latin, Greek and Cyrillic letters. RE2 would take milliseconds of every query to compile all of Unicode's. */
const LETTERS = 'A-Za-zÀ-ÖØ-öø-ʯΆΈ-ԯḀ-ᾼῂ-ῌῐ-ῴῶ-ῼ';
const UNCASED = String.raw`0-9\x{300}-\x{36f}`;
const JOINERS = String.raw`\-_.'"`;
const WORD_END = `$|[^${LETTERS}${UNCASED}${JOINERS}]|[${JOINERS}](?:$|[^${LETTERS}])`;

/** A sigma that is the last letter of a word, and not the first. */
const FINAL_SIGMA = `([${LETTERS}][${UNCASED}]*|[${LETTERS}][${JOINERS}])Σ([${UNCASED}]+(?:$|[^${LETTERS}${UNCASED}])|${WORD_END})`;

export function lower(value: Expr): Expr {
  const written = textValue(value);
  if (written !== undefined && !written.includes('Σ')) return text(written.toLowerCase());
  const prepared = sql`regexp_replace(replace(${value}, 'İ', ${text('i\u0307')}), ${text(FINAL_SIGMA)}, '\1ς\2', 'g')`;
  return typed(STRING, sql`lower(CASE WHEN ${isAscii(value)} THEN ${value} ELSE ${prepared} END)`);
}

/** Any character but those whose capital is one character, the same in DuckDB: most of Latin and Cyrillic, and CJK. */
const UNUSUAL = String.raw`[^\x00-\xb4\xb6-\xde\xe0-\x{12f}\x{132}-\x{148}\x{14a}-\x{17e}\x{400}-\x{45f}\x{2000}-\x{206f}\x{3000}-\x{9fff}\x{ac00}-\x{d7a3}\x{ff00}-\x{ffef}\x{1f300}-\x{1faff}]`;

const unlessUnusual = (value: Expr, fast: Expr, exact: Expr): Expr =>
  shortcutOf(
    [value],
    [[sql`CASE WHEN ${isAscii(value)} THEN true ELSE NOT ${holds(value, UNUSUAL)} END`, fast]],
    exact,
  );

export function upper(value: Expr): Expr {
  const written = textValue(value);
  if (written !== undefined) return text(written.toUpperCase());
  return unlessUnusual(value, typed(STRING, sql`upper(${value})`), script('upperCase', STRING, value));
}

export function capitalize(value: Expr): Expr {
  const lowered = lower(value);
  const words = mapElements(splitOn(lowered, ' '), (word) =>
    typed(STRING, sql`upper(substring(${word}, 1, 1)) || substring(${word}, 2)`),
  );
  const fast = typed(
    STRING,
    sql`CASE WHEN contains(${lowered}, ' ') THEN array_to_string(${words}, ' ')
    ELSE upper(substring(${lowered}, 1, 1)) || substring(${lowered}, 2) END`,
  );
  return unlessUnusual(lowered, fast, script('capitalizeWords', STRING, lowered));
}
