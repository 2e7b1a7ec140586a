// Sets of code points, and the ones that Java's patterns name.

/** Ranges in order, with gaps between them. */
export type CharacterSet = [first: number, last: number][];

const LAST = 0x10ffff;

export const codeOf = (character: string): number => character.codePointAt(0) ?? 0;

export function union(...sets: CharacterSet[]): CharacterSet {
  const merged: CharacterSet = [];
  for (const [first, last] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CharacterSet): CharacterSet {
  const starts = [0, ...set.map(([, last]) => last + 1)];
  const gaps: CharacterSet = starts.map((start, at) => [start, (set[at]?.[0] ?? LAST + 1) - 1]);
  return gaps.filter(([first, last]) => first <= last);
}

export const intersection = (a: CharacterSet, b: CharacterSet): CharacterSet =>
  complement(union(complement(a), complement(b)));

export const holds = (set: CharacterSet, code: number): boolean =>
  set.some(([first, last]) => first <= code && code <= last);

/** Makes a set from characters and ranges, such as `a-z_`. */
export function setOf(listed: string): CharacterSet {
  const ranges = [...listed.matchAll(/(.)(?:-(.))?/gsu)];
  return union(ranges.map(([, first = '', last = first]) => [codeOf(first), codeOf(last)]));
}

export const EVERYTHING: CharacterSet = [[0, LAST]];
export const LINE_ENDS = setOf('\n\r\x85\u2028\u2029');

const scanned = new Map<string, CharacterSet>();

/** The code points that the inside of a JavaScript character class matches. */
export function scan(members: string): CharacterSet {
  const known = scanned.get(members);
  if (known) return known;
  const pattern = new RegExp(`[${members}]`, 'u');
  const found: CharacterSet = [];
  for (let code = 0; code <= LAST; code++) {
    // Planes 4 to 13 are unassigned, and 15 and 16 private, so one code point speaks for all of a plane.
    const last = code >= 0x40000 && code >> 16 !== 14 ? code + 0xffff : code;
    if (pattern.test(String.fromCodePoint(code))) found.push([code, last]);
    code = last;
  }
  const set = union(found);
  scanned.set(members, set);
  return set;
}

function folded(code: number): number {
  const upper = [...String.fromCodePoint(code).toUpperCase()];
  return codeOf((upper.length === 1 ? upper.join('') : String.fromCodePoint(code)).toLowerCase());
}

/** Adds the other case of each letter: of ASCII letters alone, unless `unicode`. */
export function inAnyCase(set: CharacterSet, unicode: boolean): CharacterSet {
  const letters = (unicode ? scan('\\p{CWCM}') : setOf('a-zA-Z')).flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, at) => first + at),
  );
  const wanted = new Set(letters.filter((code) => holds(set, code)).map(folded));
  return union(
    set,
    letters.filter((code) => wanted.has(folded(code))).map((code) => [code, code]),
  );
}

const ASCII_CLASSES = new Map(
  Object.entries({
    d: '0-9',
    w: 'a-zA-Z0-9_',
    s: ' \t-\r',
    h: ' \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000',
    v: '\n-\r\x85\u2028\u2029',
    Lower: 'a-z',
    Upper: 'A-Z',
    ASCII: '\0-\x7f',
    Alpha: 'a-zA-Z',
    Digit: '0-9',
    Alnum: 'a-zA-Z0-9',
    Punct: '!-/:-@[-`{-~',
    Graph: '!-~',
    Print: ' -~',
    Blank: ' \t',
    Cntrl: '\0-\x1f\x7f',
    XDigit: '0-9a-fA-F',
    Space: ' \t-\r',
  }),
);

const UNICODE_CLASSES = new Map(
  Object.entries({
    d: '\\p{Nd}',
    w: '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}',
    s: '\\p{White_Space}',
    IsAlphabetic: '\\p{Alphabetic}',
    IsIdeographic: '\\p{Ideographic}',
    IsLetter: '\\p{L}',
    IsLowercase: '\\p{Lowercase}',
    IsUppercase: '\\p{Uppercase}',
    IsPunctuation: '\\p{P}',
    IsControl: '\\p{Cc}',
    IsDigit: '\\p{Nd}',
    IsWhite_Space: '\\p{White_Space}',
    IsWhiteSpace: '\\p{White_Space}',
    javaLowerCase: '\\p{Lowercase}',
    javaUpperCase: '\\p{Uppercase}',
    javaLetter: '\\p{L}',
    javaDigit: '\\p{Nd}',
    javaLetterOrDigit: '\\p{L}\\p{Nd}',
    javaWhitespace: '\\t-\\r\\x1c- \\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000',
    InBasicLatin: '\\0-\\x7f',
    InGreek: '\\u0370-\\u03ff',
    InCyrillic: '\\u0400-\\u04ff',
    InArabic: '\\u0600-\\u06ff',
    InHiragana: '\\u3040-\\u309f',
    InKatakana: '\\u30a0-\\u30ff',
    InCombiningDiacriticalMarks: '\\u0300-\\u036f',
    InCJKUnifiedIdeographs: '\\u4e00-\\u9fff',
  }),
);

/** Gives the set of `\d` or `\p{name}`, or undefined for a name that is not known here. `flags` are Java's letters. */
export function namedSet(name: string, flags: string): CharacterSet | undefined {
  const anyCase = flags.includes('i');
  const ascii = ASCII_CLASSES.get(name);
  if (ascii && (!flags.includes('U') || /^([hv]|ASCII)$/.test(name))) {
    return anyCase ? inAnyCase(setOf(ascii), false) : setOf(ascii);
  }
  const category = /^(?:Is|gc=|general_category=)?([LMNPSZC][a-z]?)$/.exec(name)?.[1];
  const script = /^(?:Is|sc=|script=)(\w)(\w+)$/.exec(name);
  const members =
    UNICODE_CLASSES.get(name) ??
    (category ? `\\p{${category}}` : script && `\\p{sc=${script[1]?.toUpperCase()}${script[2]?.toLowerCase()}}`);
  if (!members || (anyCase && /(Lower|Upper)case/.test(members))) return undefined;
  try {
    return scan(anyCase && /^L[ult]$/.test(category ?? '') ? '\\p{LC}' : members);
  } catch {
    return undefined;
  }
}
