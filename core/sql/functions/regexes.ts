import { unsupported } from '../faults.js';
import { int, sql, text, textValue } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { arrayOf, BOOLEAN, STRING } from '../types/data-type.js';
import { type FunctionTable, fn } from './definition.js';

/** Only the syntax that Java and RE2 share. */
function re2(pattern: Expr): Expr {
  const java = textValue(pattern);
  if (java === undefined || /\(\?[^:]|\\[^.dw/[\]()|?*+]|[*+?}]\+|&&/.test(java)) throw unsupported('this pattern');
  return text(java);
}

export const regexes: FunctionTable = {
  rlike: fn('string, string', BOOLEAN, (value, pattern) => sql`regexp_matches(${value}, ${re2(pattern)})`),
  regexp_extract: fn(
    'string, string, const int?',
    STRING,
    (value, pattern, group = int(1)) => sql`regexp_extract(${value}, ${re2(pattern)}, ${group})`,
  ),
  split: fn('string, string', arrayOf(STRING), (value, pattern) =>
    /^[\w#@,;: ]+$/.test(textValue(pattern) ?? '')
      ? sql`string_split(${value}, ${pattern})`
      : sql`string_split_regex(${value}, ${re2(pattern)})`,
  ),
};
