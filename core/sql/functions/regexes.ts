import { unsupported } from '../faults.js';
import { int, numberValue, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { fastExtract, fastRlike, fastSplit } from '../patterns/fast-paths.js';
import { arrayOf, BOOLEAN, STRING } from '../types/data-type.js';
import { type FunctionTable, scalar } from './definition.js';

/** Only the syntax that Java and RE2 share. */
function re2(pattern: Expr): Expr {
  const java = textValue(pattern);
  if (java === undefined || /\(\?[^:]|\\[^.dw/[\]()|?*+]|[*+?}]\+|&&/.test(java)) throw unsupported('this pattern');
  return text(java);
}

export const regexes: FunctionTable = {
  rlike: scalar('string, string', (value, pattern) =>
    fastRlike(value, textValue(pattern) ?? '', typed(BOOLEAN, sql`regexp_matches(${value}, ${re2(pattern)})`)),
  ),
  regexp_extract: scalar('string, string, const int?', (value, pattern, group = int(1)) =>
    fastExtract(
      value,
      textValue(pattern) ?? '',
      numberValue(group) ?? 0,
      typed(STRING, sql`regexp_extract(${value}, ${re2(pattern)}, ${group})`),
    ),
  ),
  split: scalar('string, string', (value, pattern) =>
    fastSplit(
      value,
      textValue(pattern) ?? '',
      typed(arrayOf(STRING), sql`string_split_regex(${value}, ${re2(pattern)})`),
    ),
  ),
};
