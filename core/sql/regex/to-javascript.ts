// Java's patterns for JavaScript, which has what RE2 lacks. Group 1 is named g1, and so on.
import { unsupported } from '../faults.js';
import { type Assertion, type JavaPattern, partsOf, repeatsNothing, type Term, termsIn } from './java-pattern.js';
import { spell } from './spelling.js';

const LINE_END = String.raw`[\n\r\x85\u2028\u2029]`;
const NOT_INSIDE_CRLF = String.raw`(?!(?<=\r)\n)`;
const UNICODE_WORD = String.raw`[\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}]`;

const boundary = (before: string, after: string): string => `(?:(?<=${before})(?!${after})|(?<!${before})(?=${after}))`;

const ASSERTIONS: Record<Assertion, string> = {
  start: '(?:^)',
  end: '(?:$)',
  lastLineEnd: String.raw`${NOT_INSIDE_CRLF}(?=(?:\r\n|${LINE_END})?$)`,
  lastUnixLineEnd: String.raw`(?=\n?$)`,
  lineStart: `(?<=^|${LINE_END})${NOT_INSIDE_CRLF}(?!$)`,
  unixLineStart: String.raw`(?<=^|\n)(?!$)`,
  lineEnd: `${NOT_INSIDE_CRLF}(?=${LINE_END}|$)`,
  unixLineEnd: String.raw`(?=\n|$)`,
  // In Java 17 the letters of every script are word characters here, with their accents, though not for \w.
  boundary: boundary(String.raw`_|[\p{L}\p{Nd}]\p{Mn}*`, String.raw`[_\p{L}\p{Nd}]|(?<=[\p{L}\p{Nd}]\p{Mn}*)\p{Mn}`),
  unicodeBoundary: boundary(UNICODE_WORD, UNICODE_WORD),
};

const groupsIn = (term: Term): number[] => termsIn(term).flatMap((each) => (each.kind === 'group' ? each.number : []));

/** The groups that every match of the term sets. */
function certainGroups(term: Term): number[] {
  if (term.kind === 'choice' || (term.kind === 'repeat' && term.min === 0)) return [];
  if (term.kind === 'look' && term.how.endsWith('!')) return [];
  return [...(term.kind === 'group' ? [term.number] : []), ...partsOf(term).flatMap(certainGroups)];
}

/** A reference to a group that is not set fails in Java, and matches nothing in JavaScript. */
function refersBlindly(term: Term, known: number[]): boolean {
  if (term.kind === 'reference') return !known.includes(term.number);
  const parts = partsOf(term);
  const earlier = (at: number): number[] => (term.kind === 'sequence' ? parts.slice(0, at).flatMap(certainGroups) : []);
  return parts.some((part, at) => refersBlindly(part, [...known, ...earlier(at)]));
}

/** Java keeps a group from an earlier round of a repetition, and tries the shortest text first when it looks behind. */
function doubtfulGroups(term: Term): number[] {
  if (term.kind === 'look' && term.how !== '=') return groupsIn(term);
  if (term.kind !== 'repeat' || term.max <= 1) return [];
  return groupsIn(term).filter((number) => !certainGroups(term.body).includes(number));
}

function isOddBehind(term: Term): boolean {
  if (term.kind !== 'look' || !term.how.startsWith('<')) return false;
  const isEndless = (each: Term): boolean => each.kind === 'repeat' && each.max === Infinity;
  return termsIn(term).some((each) => each.kind === 'atomic' || each.kind === 'reference' || isEndless(each));
}

/** `wanted` lists the groups that will be read, with 0 for the match itself. Refuses where they might not be Java's. */
export function toJavaScript({ source, root }: JavaPattern, wanted: number[]): RegExp {
  const terms = termsIn(root);
  const read = [...wanted, ...terms.flatMap((term) => (term.kind === 'reference' ? term.number : []))];
  const refuse = (what: string): never => {
    throw unsupported(`${what} in the pattern '${source}'`);
  };
  const orderMatters = read.length > 0 || terms.some((term) => term.kind === 'atomic');
  if (orderMatters && repeatsNothing(root)) refuse('repeating a part that may be empty');
  if (refersBlindly(root, [])) refuse('a back reference to a group that may not be set');
  if (terms.some(isOddBehind)) refuse('this look behind');
  if (terms.flatMap(doubtfulGroups).some((number) => read.includes(number))) refuse('reading this group');

  let atomics = 0;
  const special = (term: Term, inner: (part: Term) => string): string | undefined => {
    switch (term.kind) {
      case 'assertion':
        return ASSERTIONS[term.name];
      case 'group':
        return `(?<g${term.number}>${inner(term.body)})`;
      case 'reference':
        return `\\k<g${term.number}>`;
      case 'look':
        return `(?${term.how}${inner(term.body)})`;
      case 'atomic': {
        const name = `a${atomics++}`;
        return `(?=(?<${name}>${inner(term.body)}))\\k<${name}>`;
      }
      case 'repeat':
        // JavaScript's own `?` passes over an empty match.
        if (term.min > 0 || term.max !== 1) return undefined;
        return term.lazy ? `(?:|${inner(term.body)})` : `(?:${inner(term.body)}|)`;
      default:
        return undefined;
    }
  };
  return new RegExp(spell(root, { codePoint: (hex) => `\\u{${hex}}`, special }), 'gu');
}
