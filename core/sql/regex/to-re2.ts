// Java's patterns for DuckDB, where RE2 finds the same matches.
import { type CharacterSet, complement, intersection, LINE_ENDS } from './character-sets.js';
import { type Assertion, type JavaPattern, partsOf, repeatsNothing, type Term, termsIn } from './java-pattern.js';
import { spell } from './spelling.js';

export interface Re2Pattern {
  source: string;
  /** It is Java's equal only for ASCII text. */
  needsAscii: boolean;
  /** It is Java's equal only for text whose last character ends no line. */
  needsPlainEnd: boolean;
}

const ASSERTIONS: Partial<Record<Assertion, string>> = { start: '^', end: '$', lastLineEnd: '$', boundary: '\\b' };

/** RE2 refuses to count further, nested counts multiplied. */
const MAX_COUNT = 1000;
/** The ranges in all sets, counts multiplied in, that stay well inside RE2's memory limit. */
const MAX_SIZE = 8000;

const countOf = (term: Term): number =>
  term.kind === 'repeat' ? Math.max(term.max === Infinity ? term.min : term.max, 1) : 1;
const nestedCount = (term: Term): number => countOf(term) * Math.max(1, ...partsOf(term).map(nestedCount));
const sizeOf = (term: Term): number =>
  term.kind === 'set' ? term.set.length : countOf(term) * partsOf(term).reduce((sum, part) => sum + sizeOf(part), 0);

const takesLineEnds = (set: CharacterSet): boolean => intersection(complement(set), LINE_ENDS).length === 0;

/** A greedy run that takes line ends never stops short of a last one, so a `$` after it is the very end. */
function runsToEnd(term: Term | undefined): boolean {
  if (term?.kind === 'group') return runsToEnd(term.body);
  if (term?.kind === 'sequence') return runsToEnd(term.terms.at(-1));
  if (term?.kind !== 'repeat' || term.lazy || term.max < Infinity) return false;
  return term.body.kind === 'set' && takesLineEnds(term.body.set);
}

function isShared(term: Term): boolean {
  if (term.kind === 'assertion') return term.name in ASSERTIONS;
  if (term.kind === 'set') return !term.set.flat().some((code) => code >= 0xd800 && code <= 0xdfff);
  return term.kind !== 'look' && term.kind !== 'atomic' && term.kind !== 'reference';
}

export function toRe2({ root }: JavaPattern): Re2Pattern | undefined {
  const terms = termsIn(root);
  if (!terms.every(isShared) || repeatsNothing(root)) return undefined;
  if (nestedCount(root) > MAX_COUNT || sizeOf(root) > MAX_SIZE) return undefined;
  const settled = root.kind === 'sequence' && runsToEnd(root.terms.at(-2)) ? root.terms.at(-1) : undefined;
  const asserts = (name: Assertion, except?: Term): boolean =>
    terms.some((term) => term.kind === 'assertion' && term.name === name && term !== except);
  const source = spell(root, {
    codePoint: (hex) => `\\x{${hex}}`,
    special: (term) => (term.kind === 'assertion' ? ASSERTIONS[term.name] : undefined),
  });
  return { source, needsAscii: asserts('boundary'), needsPlainEnd: asserts('lastLineEnd', settled) };
}
