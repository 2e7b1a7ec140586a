// Reads a pattern as java.util.regex does. Flags are worked into the tree, so that its users need not know them.
import { invalid, unsupported } from '../faults.js';
import * as sets from './character-sets.js';
import { type CharacterSet, codeOf } from './character-sets.js';

export type Assertion =
  | 'start'
  | 'end'
  | 'lastLineEnd'
  | 'lastUnixLineEnd'
  | 'lineStart'
  | 'unixLineStart'
  | 'lineEnd'
  | 'unixLineEnd'
  | 'boundary'
  | 'unicodeBoundary';

export type Term =
  | { kind: 'set'; set: CharacterSet; isDot?: true }
  | { kind: 'sequence' | 'choice'; terms: Term[] }
  | { kind: 'group'; number: number; body: Term }
  | { kind: 'repeat'; min: number; max: number; lazy: boolean; body: Term }
  | { kind: 'look'; how: string; body: Term }
  | { kind: 'atomic'; body: Term }
  | { kind: 'reference'; number: number }
  | { kind: 'assertion'; name: Assertion };

export interface JavaPattern {
  source: string;
  root: Term;
  /** Each group's name, if it has one, from group 1. */
  groups: (string | undefined)[];
  /** Java searches by UTF-16 units, unless a literal or a class can match a character beyond U+FFFF. */
  skipsPairs: boolean;
}

const CONTROLS: Record<string, number> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const COUNTS: Record<string, [number, number]> = { '?': [0, 1], '*': [0, Infinity], '+': [1, Infinity] };

const assertion = (name: Assertion): Term => ({ kind: 'assertion', name });
const anyOf = (listed: string): Term => ({ kind: 'set', set: sets.setOf(listed) });

class PatternReader {
  readonly groups: (string | undefined)[] = [];
  private rest: string;
  private flags = '';

  constructor(private readonly source: string) {
    const quoted = (text: string): string => text.replace(/./gsu, (each) => `\\x{${codeOf(each).toString(16)}}`);
    this.rest = source.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (all, text) => (text === undefined ? all : quoted(text)));
  }

  whole(): Term {
    const root = this.choice();
    return this.rest === '' ? root : this.fail('a ")" closes nothing');
  }

  private fail(reason: string): never {
    throw invalid(`the pattern '${this.source}' is not valid: ${reason}.`);
  }

  private refuse(what: string): never {
    throw unsupported(`${what} in the pattern '${this.source}'`);
  }

  private has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  private take(start: RegExp): string[] | undefined {
    if (this.has('x')) this.rest = this.rest.replace(/^([ \t-\r]|#[^\n\r]*)+/, '');
    const found = start.exec(this.rest) ?? undefined;
    this.rest = this.rest.slice(found?.[0].length ?? 0);
    return found;
  }

  private choice(): Term {
    const terms = [this.sequence()];
    while (this.take(/^\|/)) terms.push(this.sequence());
    return terms.length === 1 && terms[0] ? terms[0] : { kind: 'choice', terms };
  }

  private sequence(): Term {
    const terms: Term[] = [];
    while (!this.take(/^(?=[|)]|$)/)) {
      const flags = this.take(/^\(\?([a-zA-Z]*)(?:-([a-zA-Z]*))?\)/);
      if (flags) this.setFlags(flags[1], flags[2]);
      else terms.push(this.repeated(this.atom()));
    }
    return { kind: 'sequence', terms };
  }

  private setFlags(on = '', off = ''): void {
    if (/[^idmsuxU]/.test(on + off)) this.refuse('this flag');
    const kept = [...this.flags, ...on.replace('U', 'Uu')].filter((flag) => !off.replace('U', 'Uu').includes(flag));
    this.flags = kept.join('');
  }

  private repeated(body: Term): Term {
    const [, sign = '', least, comma, most, manner] = this.take(/^(?:([?*+])|\{(\d+)(,(\d*))?\})([?+]?)/) ?? [];
    if (manner === undefined) return body;
    const [min, max] = COUNTS[sign] ?? [Number(least), Number(comma ? most || Infinity : least)];
    if (max < min) this.fail('a repetition ends before it starts');
    const repeat: Term = { kind: 'repeat', min, max, lazy: manner === '?', body };
    return manner === '+' ? { kind: 'atomic', body: repeat } : repeat;
  }

  private lastLineEnd(): Term {
    return assertion(this.has('d') ? 'lastUnixLineEnd' : 'lastLineEnd');
  }

  private atom(): Term {
    const unix = this.has('d');
    if (this.take(/^\(/)) return this.group();
    if (this.take(/^\[/)) return { kind: 'set', set: this.characterClass() };
    if (this.take(/^\^/)) return assertion(this.has('m') ? (unix ? 'unixLineStart' : 'lineStart') : 'start');
    if (this.take(/^\$/)) return this.has('m') ? assertion(unix ? 'unixLineEnd' : 'lineEnd') : this.lastLineEnd();
    if (this.take(/^\./)) {
      const lineEnds = unix ? sets.setOf('\n') : sets.LINE_ENDS;
      return { kind: 'set', set: this.has('s') ? sets.EVERYTHING : sets.complement(lineEnds), isDot: true };
    }
    if (this.take(/^[?*+{]/)) this.fail('a repetition is malformed or follows nothing');
    return this.escapedTerm() ?? { kind: 'set', set: this.namedSet() ?? this.range(this.character()) };
  }

  private group(): Term {
    const outerFlags = this.flags;
    const [special, how, name, on, off] =
      this.take(/^\?(?:(<?[=!]|>)|<([a-zA-Z][a-zA-Z\d]*)>|([a-zA-Z]*)(?:-([a-zA-Z]*))?:)/) ?? [];
    if (name && this.groups.includes(name)) this.fail(`two groups are named ${name}`);
    const number = special && !name ? 0 : this.groups.push(name);
    this.setFlags(on, off);
    const body = this.choice();
    if (!this.take(/^\)/)) this.fail('a "(" is not closed');
    this.flags = outerFlags;
    if (how) return how === '>' ? { kind: 'atomic', body } : { kind: 'look', how, body };
    return number ? { kind: 'group', number, body } : body;
  }

  private escapedTerm(): Term | undefined {
    const [, letter, name] = this.take(/^\\(?:([AzZbBR1-9])|k<(\w+)>)/) ?? [];
    const boundary = assertion(this.has('U') ? 'unicodeBoundary' : 'boundary');
    if (letter === 'A') return assertion('start');
    if (letter === 'z') return assertion('end');
    if (letter === 'Z') return this.lastLineEnd();
    if (letter === 'b') return boundary;
    if (letter === 'B') return { kind: 'look', how: '!', body: boundary };
    if (letter === 'R') {
      const pair: Term = { kind: 'sequence', terms: [anyOf('\r'), anyOf('\n')] };
      return { kind: 'choice', terms: [pair, anyOf('\n-\r\x85\u2028\u2029')] };
    }
    if (!letter && !name) return undefined;
    if (this.has('i')) this.refuse('a back reference that ignores case');
    return { kind: 'reference', number: name ? this.groups.indexOf(name) + 1 : this.groupNumber(Number(letter)) };
  }

  /** Reads the number of a back reference. As in Java, further digits count for as long as there is such a group. */
  private groupNumber(first: number): number {
    const longer = first * 10 + Number(/^\d/.exec(this.rest)?.[0]);
    return longer <= this.groups.length && this.take(/^\d/) ? this.groupNumber(longer) : first;
  }

  private namedSet(): CharacterSet | undefined {
    const [written, letter = '', long, short] = this.take(/^\\([dswhv]|p(?:\{([^}]*)\}|(.)))/i) ?? [];
    if (!written) return undefined;
    const set = sets.namedSet(long ?? short ?? letter.toLowerCase(), this.flags) ?? this.refuse(written);
    return /^[A-Z]/.test(letter) ? sets.complement(set) : set;
  }

  private character(): number {
    const [, octal] = this.take(/^\\0([0-3][0-7]{2}|[0-7]{1,2})/) ?? [];
    if (octal) return Number.parseInt(octal, 8);
    const [pair] = this.take(/^\\u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}/) ?? [];
    if (pair) return codeOf(JSON.parse(`"${pair}"`));
    const [hex] = this.take(/^\\(x[\da-fA-F]{2}|x\{0*(10|[\da-fA-F])?[\da-fA-F]{1,4}\}|u[\da-fA-F]{4})/) ?? [];
    if (hex) return Number.parseInt(hex.slice(2).replace('{', ''), 16);
    const [, control] = this.take(/^\\c(.)/s) ?? [];
    if (control) return codeOf(control) ^ 64;
    const [, escaped, plain] = this.take(/^(?:\\(.)|([^\\]))/su) ?? this.fail('it ends too soon');
    if (escaped && /[a-zA-Z\d]/.test(escaped)) return CONTROLS[escaped] ?? this.refuse(`\\${escaped}`);
    return codeOf(escaped ?? plain ?? '');
  }

  private range(first: number, last = first): CharacterSet {
    if (last < first) this.fail('a range ends before it starts');
    return this.has('i') ? sets.inAnyCase([[first, last]], this.has('u')) : [[first, last]];
  }

  private classMember(): CharacterSet {
    const set = this.take(/^\[/) ? this.characterClass() : this.namedSet();
    if (set) return set;
    const first = this.character();
    return this.range(first, this.take(/^-(?![[\]])/) ? this.character() : first);
  }

  private characterClass(): CharacterSet {
    const negated = this.take(/^\^/);
    let set = sets.EVERYTHING;
    do {
      if (this.take(/^&&/)) this.refuse('"&&" with nothing before it');
      let members = this.classMember();
      while (!this.take(/^(?=\]|&&)/)) members = sets.union(members, this.classMember());
      set = sets.intersection(set, members);
    } while (this.take(/^&&(?![\]&])/));
    if (!this.take(/^\]/)) this.refuse('"&&" with nothing after it');
    return negated ? sets.complement(set) : set;
  }
}

export function readPattern(source: string): JavaPattern {
  const reader = new PatternReader(source);
  const root = reader.whole();
  const isWide = (term: Term): boolean =>
    term.kind === 'set' && !term.isDot && term.set.some(([, last]) => last > 0xffff);
  return { source, root, groups: reader.groups, skipsPairs: termsIn(root).some(isWide) };
}

export function partsOf(term: Term): Term[] {
  if ('terms' in term) return term.terms;
  return 'body' in term ? [term.body] : [];
}

/** The term and all those inside it. */
export const termsIn = (term: Term): Term[] => [term, ...partsOf(term).flatMap(termsIn)];

export function mayBeEmpty(term: Term): boolean {
  if (term.kind === 'set') return false;
  if (term.kind === 'choice') return term.terms.some(mayBeEmpty);
  return term.kind === 'look' || (term.kind === 'repeat' && term.min === 0) || partsOf(term).every(mayBeEmpty);
}

/** Whether the pattern repeats something that may match nothing, as `(a*)*` does. Engines differ in where they stop. */
export const repeatsNothing = (root: Term): boolean =>
  termsIn(root).some((term) => term.kind === 'repeat' && term.max > 1 && mayBeEmpty(term.body));

/** Parses a replacement such as `a$1` into text and group numbers. Gives undefined if Java would reject it. */
export function readReplacement(written: string, { groups }: JavaPattern): (string | number)[] | undefined {
  const parts: (string | number)[] = [];
  for (const [all, escaped, name, digits] of written.matchAll(/\\(.)|\$\{(\w+)\}|\$(\d+)|[^\\$]+|./gs)) {
    if (all === '\\' || all === '$' || (name && !groups.includes(name))) return undefined;
    if (digits) {
      let length = 1;
      while (length < digits.length && Number(digits.slice(0, length + 1)) <= groups.length) length++;
      if (Number(digits[0]) > groups.length) return undefined;
      parts.push(Number(digits.slice(0, length)), digits.slice(length));
    } else parts.push(name ? groups.indexOf(name) + 1 : (escaped ?? all));
  }
  return parts;
}
