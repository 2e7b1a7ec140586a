// Java's patterns, for what RE2 cannot do and for patterns that come from a column.
import { readPattern, readReplacement } from '../../regex/java-pattern.js';
import { likeExpression } from '../../regex/like.js';
import { toJavaScript } from '../../regex/to-javascript.js';
import { remembering, wellFormed } from '../java/strings.js';
import { plain, type Scalar } from './scalar.js';

const patternOf = remembering(readPattern);
const expressionsOf = remembering((source) =>
  remembering((wanted) => toJavaScript(patternOf(source), JSON.parse(wanted))),
);
const likesOf = remembering((escapeCharacter) => remembering((pattern) => likeExpression(pattern, escapeCharacter)));

function* matches(value: string, source: string, wanted: number[]): Generator<RegExpExecArray, undefined> {
  const expression = expressionsOf(source)(`[${wanted}]`);
  const insidePair = (at: number): boolean => (value.codePointAt(at - 1) ?? 0) > 0xffff;
  for (let from = 0; from <= value.length; ) {
    // After an empty match Java moves on by one UTF-16 unit, even into a surrogate pair.
    expression.lastIndex = from;
    const match = expression.exec(insidePair(from) ? `${value.slice(0, from - 1)}\ufffd${value.slice(from)}` : value);
    if (!match) return;
    if (match.index === from || !insidePair(match.index) || !patternOf(source).skipsPairs) yield match;
    from = match.index + (match[0].length || 1);
  }
}

const groupOf = (match: RegExpExecArray, group: number): string =>
  (group === 0 ? match[0] : match.groups?.[`g${group}`]) ?? '';

function* extracts(value: string, source: string, group: number): Generator<string, undefined> {
  const { length } = patternOf(source).groups;
  for (const match of matches(value, source, [group])) {
    if (group < 0 || group > length) throw new Error(`the pattern '${source}' has no group ${group}`);
    yield wellFormed(groupOf(match, group));
  }
}

function replace(whole: string, source: string, replacement: string, position: number): string {
  if (position > 1 && position > whole.length) return whole;
  const value = whole.slice(position - 1);
  const parts = readReplacement(replacement, patternOf(source));
  let result = whole.slice(0, position - 1);
  let done = 0;
  for (const match of matches(value, source, [0, ...(parts ?? []).filter((part) => typeof part === 'number')])) {
    if (!parts) throw new Error(`'${replacement}' is not a valid replacement for the pattern '${source}'`);
    result += value.slice(done, match.index);
    for (const part of parts) result += typeof part === 'string' ? part : groupOf(match, part);
    done = match.index + match[0].length;
  }
  return wellFormed(result + value.slice(done));
}

function split(value: string, source: string, limit: number): string[] {
  if (source === '' && value !== '') return [...value].slice(0, limit > 0 ? limit : undefined);
  const fields: string[] = [];
  let done = 0;
  for (const match of matches(value, source, [0])) {
    if (fields.length === limit - 1) break;
    if (match.index === 0 && match[0] === '') continue;
    fields.push(value.slice(done, match.index));
    done = match.index + match[0].length;
  }
  return [...fields, value.slice(done)].map(wellFormed);
}

export const regexScalars = {
  matchesLike: plain((value: string, pattern: string, mark: string) => likesOf(mark)(pattern).test(value)),
  regexFinds: plain((value: string, source: string) => !matches(value, source, []).next().done),
  regexPosition: plain((value: string, source: string) => (matches(value, source, []).next().value?.index ?? -1) + 1),
  regexExtract: plain((...args: Parameters<typeof extracts>) => extracts(...args).next().value ?? ''),
  regexExtractAll: plain((...args: Parameters<typeof extracts>) => [...extracts(...args)]),
  regexReplace: plain(replace),
  regexSplit: plain(split),
  splitPairs: plain((value: string, between: string, within: string) =>
    split(value, between, -1).map((pair) => split(pair, within, 2)),
  ),
} satisfies Record<string, Scalar>;
