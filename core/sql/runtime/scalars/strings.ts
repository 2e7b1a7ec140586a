import { sentences } from '../java/sentences.js';
import { bytesOf, remembering, wellFormed } from '../java/strings.js';
import { plain, type Scalar } from './scalar.js';

function sliceBytes(bytes: Uint8Array, position: number, length: number): Uint8Array {
  const start = position < 0 ? bytes.length + position : Math.max(position - 1, 0);
  return bytes.subarray(Math.max(start, 0), Math.max(start + length, 0));
}

function padBytes(bytes: Uint8Array, length: number, pad: Uint8Array, side: string): Uint8Array {
  if (length <= bytes.length || pad.length === 0) return bytes.subarray(0, Math.max(length, 0));
  const filler = Buffer.alloc(length - bytes.length, pad);
  return Buffer.concat(side === 'lpad' ? [filler, bytes] : [bytes, filler]);
}

function searchBytes(value: Uint8Array, part: Uint8Array, where: string): boolean {
  const bytes = bytesOf(value);
  if (where === 'contains') return bytes.includes(bytesOf(part));
  return (where === 'prefix' ? bytes.subarray(0, part.length) : bytes.subarray(bytes.length - part.length)).equals(
    part,
  );
}

function substringIndex(value: string, delimiter: string, count: number): string {
  if (delimiter === '' || count === 0) return '';
  let at = count > 0 ? -1 : value.length;
  for (let left = Math.abs(count); left > 0; left--) {
    if (count < 0 && at === 0) return value;
    at = count > 0 ? value.indexOf(delimiter, at + 1) : value.lastIndexOf(delimiter, at - 1);
    if (at < 0) return value;
  }
  return count > 0 ? value.slice(0, at) : value.slice(at + delimiter.length);
}

/** Java's title case of one UTF-16 unit, which never makes two of it and leaves Georgian alone. */
function titleCase(letter: string): string {
  const digraph = 'ǆǉǌǳ'.indexOf(letter);
  if (digraph >= 0) return 'ǅǈǋǲ'.charAt(digraph);
  if (/[ᾀ-ᾇᾐ-ᾗᾠ-ᾧᾳῃῳ]/.test(letter)) return String.fromCharCode(letter.charCodeAt(0) + (letter < 'ᾳ' ? 8 : 9));
  const upper = letter.toUpperCase();
  return upper.length > 1 || /[ა-ჿ]/.test(letter) ? letter : upper;
}

function editDistance(first: string, second: string): number {
  const letters = [...second];
  let row = Array.from({ length: letters.length + 1 }, (_, at) => at);
  for (const letter of first) {
    const above = row;
    let left = (above[0] ?? 0) + 1;
    row = [left];
    for (const [at, other] of letters.entries()) {
      left = Math.min(left + 1, (above[at + 1] ?? 0) + 1, (above[at] ?? 0) + Number(letter !== other));
      row.push(left);
    }
  }
  return row.at(-1) ?? 0;
}

/** The Soundex codes of A to Z. A 0 separates two equal codes, so that both count, and a 7 does not. */
const SOUNDEX_CODES = '01230127022455012623017202';

function soundex(value: string): string {
  if (!/^[a-z]/i.test(value)) return value;
  const codeAt = (at: number): string => {
    const unit = value.charCodeAt(at) | 32;
    return unit >= 97 && unit <= 122 ? SOUNDEX_CODES.charAt(unit - 97) : '0';
  };
  let result = value.charAt(0).toUpperCase();
  for (let at = 1, last = codeAt(0); at < value.length && result.length < 4; at++) {
    const code = codeAt(at);
    if (code === '7') continue;
    if (code !== '0' && code !== last) result += code;
    last = code;
  }
  return result.padEnd(4, '0');
}

function luhnCheck(digits: string): boolean {
  if (!/^\d+$/.test(digits)) return false;
  const terms = [...digits].reverse().map((digit, at) => Number(digit) * (1 + (at % 2)));
  return terms.reduce((sum, term) => sum + (term > 9 ? term - 9 : term), 0) % 10 === 0;
}

/**
 * Makes the function for `mask`. An empty mark keeps the character. Spark looks at UTF-16 units, so a character beyond
 * U+FFFF counts as two "other" ones.
 */
const maskerOf = remembering((marks) => {
  const [upper, lower, digit, other] = JSON.parse(marks) as string[];
  const masked = (unit: string): string => {
    if (/\p{Lu}/u.test(unit)) return upper || unit;
    if (/\p{Ll}/u.test(unit)) return lower || unit;
    return (/\p{Nd}/u.test(unit) ? digit : other) || unit;
  };
  const isAscii = (text: string): boolean => Buffer.byteLength(text) === text.length;
  const table = Buffer.from(String.fromCharCode(...Array(128).keys()).replace(/./gs, masked));
  return (value: string): string => {
    if (table.length > 128 || !isAscii(value)) return wellFormed(value.replace(/./gs, masked));
    const bytes = Buffer.allocUnsafe(value.length);
    for (let at = 0; at < value.length; at++) bytes[at] = table[value.charCodeAt(at)] ?? 0;
    return bytes.toString('latin1');
  };
});

export const stringScalars = {
  capitalizeWords: plain((value: string) => value.replace(/(?<=^| )[^ ]/g, titleCase)),
  editDistance: plain(editDistance),
  luhnCheck: plain(luhnCheck),
  mask: plain((value: string, marks: string) => maskerOf(marks)(value)),
  padBytes: plain(padBytes),
  reverseString: plain((value: string) => [...value].reverse().join('')),
  searchBytes: plain(searchBytes),
  sentences: plain(sentences),
  sliceBytes: plain(sliceBytes),
  soundex: plain(soundex),
  substringIndex: plain(substringIndex),
  upperCase: plain((value: string) => value.toUpperCase()),
} satisfies Record<string, Scalar>;
