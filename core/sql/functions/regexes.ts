// A literal pattern runs in DuckDB for the rows on which RE2 is Java's equal. All else runs in TypeScript.
import { invalid, unsupported } from '../faults.js';
import * as ir from '../ir/build.js';
import { choose, failingScript, int, numberValue, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { elementAt, makeStruct, mapElements, mapFromEntries } from '../ir/nested.js';
import { preferring, shortcut } from '../ir/shortcuts.js';
import { fastExtract, fastReplace, fastRlike, fastSplit, fixedText } from '../patterns/fast-paths.js';
import { isAscii, splitOn, test } from '../patterns/fields.js';
import { type JavaPattern, mayBeEmpty, readPattern, readReplacement, termsIn } from '../regex/java-pattern.js';
import { likeExpression } from '../regex/like.js';
import { toJavaScript } from '../regex/to-javascript.js';
import { toRe2 } from '../regex/to-re2.js';
import type { ScalarName } from '../runtime/scalars/index.js';
import { arrayOf, BOOLEAN, type DataType, INT, STRING } from '../types/data-type.js';
import { type Definition, type FunctionTable, fn, scalar, slow } from './definition.js';
import { lower } from './letter-case.js';

const STRINGS = arrayOf(STRING);

/** DuckDB reads no group beyond this. */
const MAX_GROUP = 9;

interface Use {
  scalar: ScalarName;
  returns: DataType;
  /** Gives the groups that the call reads, with 0 for the whole match, or undefined if the call may fail. */
  groups: (java: JavaPattern) => number[] | undefined;
  /** Gives the call in DuckDB's SQL, or undefined if DuckDB's function differs from Spark's for this pattern. */
  native?: (re2: Expr, java: JavaPattern) => ir.Sql | undefined;
}

function matching(use: Use, value: Expr, pattern: Expr, ...rest: Expr[]): Expr {
  const source = textValue(pattern);
  const java = source === undefined ? undefined : readPattern(source);
  const groups = java && use.groups(java);
  if (!java || !groups) return failingScript(use.scalar, use.returns, value, pattern, ...rest);
  const general = (): Expr => {
    // A refusal comes now, with its place, and not in the middle of the run.
    toJavaScript(java, groups);
    return ir.script(use.scalar, use.returns, value, pattern, ...rest);
  };
  const re2 = groups.every((group) => group <= MAX_GROUP) ? toRe2(java) : undefined;
  const body = re2 && use.native?.(text(re2.source), java);
  if (!re2 || !body) return general();
  const guards = [
    ...(re2.needsAscii ? [isAscii(value)] : []),
    ...(re2.needsPlainEnd ? [test(sql`unicode(${value}[-1]) NOT IN (10, 13, 133, 8232, 8233)`)] : []),
  ];
  const native = typed(use.returns, body);
  return guards.length > 0 ? shortcut([[ir.and(...guards), native]], general()) : native;
}

/**
 * Whether DuckDB finds the same series of matches as Java. The two go on differently after an empty match, and DuckDB
 * may forget the text before a later match, which an anchor needs.
 */
const findsAllAlike = ({ root }: JavaPattern): boolean =>
  !mayBeEmpty(root) && !termsIn(root).some(({ kind }) => kind === 'assertion');

function oneGroup(group: Expr): Use['groups'] {
  const number = numberValue(group) ?? -1;
  return ({ groups }) => (number >= 0 && number <= groups.length ? [number] : undefined);
}

export function rlike(value: Expr, pattern: Expr): Expr {
  // The group keeps DuckDB from rewriting the pattern as LIKE, which loses an anchor that is not at its end.
  const native = (re2: Expr) => sql`regexp_matches(${value}, ${text(`(${textValue(re2)})`)})`;
  const general = matching({ scalar: 'regexFinds', returns: BOOLEAN, groups: () => [], native }, value, pattern);
  const source = textValue(pattern);
  return source ? fastRlike(value, source, general) : general;
}

export function extract(value: Expr, pattern: Expr, group = int(1)): Expr {
  const native = (re2: Expr) => sql`regexp_extract(${value}, ${re2}, ${group})`;
  const use: Use = { scalar: 'regexExtract', returns: STRING, groups: oneGroup(group), native };
  const general = matching(use, value, pattern, group);
  const source = textValue(pattern);
  const [number] = (source && use.groups(readPattern(source))) || [];
  return source && number !== undefined ? fastExtract(value, source, number, general) : general;
}

function extractAll(value: Expr, pattern: Expr, group = int(1)): Expr {
  const native: Use['native'] = (re2, java) => {
    const found = typed(STRINGS, sql`regexp_extract_all(${value}, ${re2}, ${group})`);
    return findsAllAlike(java) ? mapElements(found, (each) => ir.firstPresent(each, text(''))) : undefined;
  };
  const use: Use = { scalar: 'regexExtractAll', returns: STRINGS, groups: oneGroup(group), native };
  return matching(use, value, pattern, group);
}

function replace(value: Expr, pattern: Expr, replacement: Expr, position = int(1)): Expr {
  if ((numberValue(position) ?? 1) < 1) throw invalid('the position of regexp_replace must be above 0.');
  const written = textValue(replacement);
  const partsFor = (java: JavaPattern) => (written === undefined ? undefined : readReplacement(written, java));
  const native: Use['native'] = (re2, java) => {
    if (mayBeEmpty(java.root) || numberValue(position) !== 1) return undefined;
    const parts = partsFor(java)?.map((part) => (typeof part === 'number' ? `\\${part}` : part.replace('\\', '\\\\')));
    return parts && sql`regexp_replace(${value}, ${re2}, ${text(parts.join(''))}, 'g')`;
  };
  const groups: Use['groups'] = (java) =>
    partsFor(java)
      ?.map((part) => (typeof part === 'number' ? part : 0))
      .concat(0);
  const general = matching(
    { scalar: 'regexReplace', returns: STRING, groups, native },
    value,
    pattern,
    replacement,
    position,
  );
  const source = textValue(pattern);
  const parts = source && numberValue(position) === 1 ? partsFor(readPattern(source)) : undefined;
  const isPlain = source && parts?.every((part) => typeof part === 'string');
  return preferring(isPlain ? fastReplace(value, source, parts?.join('') ?? '') : undefined, general);
}

function split(value: Expr, pattern: Expr, limit = int(-1)): Expr {
  const unlimited = (numberValue(limit) ?? 1) <= 0;
  const native: Use['native'] = (re2, java) =>
    unlimited && findsAllAlike(java) ? sql`string_split_regex(${value}, ${re2})` : undefined;
  const general = matching(
    { scalar: 'regexSplit', returns: STRINGS, groups: () => [0], native },
    value,
    pattern,
    limit,
  );
  const source = textValue(pattern);
  if (source === undefined || numberValue(limit) === undefined) return general;
  return preferring(fastSplit(value, source, numberValue(limit) ?? 0), general);
}

function firstPosition(value: Expr, pattern: Expr, group = int(0)): Expr {
  // Spark gives the place of the whole match, whatever the group.
  const exact = matching({ scalar: 'regexPosition', returns: INT, groups: () => [] }, value, pattern);
  const written = fixedText(textValue(pattern) ?? '');
  const place = ir.converted(INT, sql`instr(${value}, ${text(written ?? '')})`);
  const found = written ? shortcut([[isAscii(value), place]], exact) : exact;
  return choose([[ir.isPresent(group), found]]);
}

function stringToMap(value: Expr, between = text(','), within = text(':')): Expr {
  const entry = (pair: Expr): Expr =>
    makeStruct(Object.entries({ key: elementAt(pair, int(0)), value: elementAt(pair, int(1)) }));
  const exact = mapElements(failingScript('splitPairs', arrayOf(STRINGS), value, between, within), entry);
  const mark = fixedText(textValue(within) ?? '');
  if (!mark || textValue(between) === undefined) return mapFromEntries(exact);
  const pairs = mapElements(split(value, between), (pair) => splitOn(pair, mark));
  // A value that holds the mark is put together again.
  const rest = (parts: Expr): Expr =>
    typed(
      STRING,
      sql`CASE WHEN len(${parts}) > 2 THEN array_to_string(${parts}[2:], ${text(mark)}) ELSE ${parts}[2] END`,
    );
  const entries = mapElements(pairs, (parts) =>
    makeStruct(Object.entries({ key: elementAt(parts, int(0)), value: rest(parts) })),
  );
  return mapFromEntries(preferring(entries, exact));
}

function like(value: Expr, pattern: Expr, escapeCharacter = text('\\')): Expr {
  const [source, mark = ''] = [textValue(pattern), textValue(escapeCharacter)];
  if (mark.length !== 1) throw invalid('the escape of LIKE must be one character.');
  const unescaped = test(sql`${value} LIKE ${pattern}`);
  const general = failingScript('matchesLike', BOOLEAN, value, pattern, escapeCharacter);
  if (source === undefined) {
    return shortcut([[sql`${isAscii(pattern)} AND NOT contains(${pattern}, ${escapeCharacter})`, unescaped]], general);
  }
  if (/[^\0-\uffff]/u.test(source)) {
    if (value.constant) return general;
    // Whether Spark finds such a character depends on how it plans the query.
    throw unsupported('LIKE with a character beyond U+FFFF in its pattern (contains and RLIKE take one)');
  }
  if (!source.includes(mark)) return unescaped;
  likeExpression(source, mark);
  return /[^ -~]|[%_]/.test(mark) ? general : test(sql`${value} LIKE ${pattern} ESCAPE ${escapeCharacter}`);
}

const matched = (row: Definition): Definition => slow(row, 'with [some patterns](#regular-expressions)');

export const regexes: FunctionTable = {
  like: scalar('string, string, const string?', like),
  ilike: scalar('string, string, const string?', (value, pattern, mark) => like(lower(value), lower(pattern), mark)),
  rlike: matched(scalar('string, string', rlike)),
  regexp: matched(scalar('string, string', rlike)),
  regexp_like: matched(scalar('string, string', rlike)),
  regexp_count: matched(fn('string, string', INT, (value, pattern) => sql`len(${extractAll(value, pattern, int(0))})`)),
  regexp_extract: matched(scalar('string, string, int?', extract)),
  regexp_extract_all: matched(scalar('string, string, int?', extractAll)),
  regexp_instr: slow(scalar('string, string, int?', firstPosition), 'unless the pattern is plain text'),
  regexp_replace: matched(scalar('string, string, string, const int?', replace)),
  regexp_substr: matched(
    fn('string, string', STRING, (value, pattern) => sql`nullif(${extract(value, pattern, int(0))}, '')`),
  ),
  split: matched(scalar('string, string, int?', split)),
  str_to_map: matched(scalar('exact string, exact string?, exact string?', stringToMap)),
};
