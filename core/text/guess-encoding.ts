// Guesses a file's encoding from its bytes. They are held as Latin-1 strings here, so that patterns can describe them.
// The chardet library is not used: it takes a short GBK table, or UTF-8 with one damaged byte, for a European code
// page.
import { isUtf8 } from 'node:buffer';

const MARKS: [RegExp, string][] = [
  [/^\xff\xfe\0\0/, 'utf-32le'],
  [/^\0\0\xfe\xff/, 'utf-32be'],
  [/^\xff\xfe/, 'utf-16le'],
  [/^\xfe\xff/, 'utf-16be'],
  [/^\xef\xbb\xbf/, 'utf-8'],
];

/** What a file's first bytes settle: a byte-order mark, or the zero halves of UTF-16 without one. */
export function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, 4);
  const marked = MARKS.find(([mark]) => mark.test(start));
  if (marked) return marked[1];
  let [even, odd] = [0, 0];
  for (let at = head.indexOf(0); at >= 0; at = head.indexOf(0, at + 1)) {
    if (at % 2 === 0) even++;
    else odd++;
  }
  if (Math.max(even, odd) <= head.length / 8 || Math.min(even, odd) * 4 > Math.max(even, odd)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Bytes above ASCII, with the character on either side. */
interface Run {
  before: string;
  bytes: string;
  after: string;
}

const isLetter = (character: string): boolean => /[a-z]/i.test(character);
const sizeOf = (runs: Run[]): number => runs.reduce((sum, run) => sum + run.bytes.length, 0);
const shareOf = (runs: Run[], test: (run: Run) => boolean): number => sizeOf(runs.filter(test)) / sizeOf(runs);

/** Lists each different run once, so that one value in every row does not outvote the others. */
function runsOf(text: string): Run[] {
  const runs = new Map<string, Run>();
  for (const { 0: bytes, index } of text.matchAll(/[\x80-\xff]+/g)) {
    const [before, after] = [text.charAt(index - 1), text.charAt(index + bytes.length)];
    runs.set(`${isLetter(before)}${bytes}${isLetter(after)}`, { before, bytes, after });
    if (runs.size === 5000) break;
  }
  return [...runs.values()];
}

/** How many bytes spell the punctuation and the 3,755 everyday characters of GB 2312, and how many its rarer ones. */
function chineseBytes(runs: Run[]): { everyday: number; rare: number } {
  const found = { everyday: 0, rare: 0 };
  for (const { before, bytes, after } of runs) {
    // Two bytes inside a Latin word are accents, as in AÇÃO, and a long run seldom ends on half a character.
    if (bytes.length <= 3 && (bytes.length !== 2 || (isLetter(before) && isLetter(after)))) continue;
    for (const [pair] of bytes.matchAll(/../gs)) {
      if (/[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]/.test(pair)) found.everyday += 2;
      else if (/[\xd8-\xf7][\xa1-\xfe]/.test(pair)) found.rare += 2;
    }
  }
  return found;
}

function isChinese(runs: Run[]): boolean {
  const { everyday, rare } = chineseBytes(runs);
  return everyday >= 0.6 * sizeOf(runs) && everyday + rare >= 0.75 * sizeOf(runs);
}

/**
 * Whether a run looks like Western European text: accents within words, or signs that stand alone. Damage tends to give
 * ÿ, þ, or a capital after a small letter.
 */
function isWestern({ before, bytes, after }: Run): boolean {
  if (/^[\x85\x91-\x97\x99\xa0-\xa3\xa5\xa7\xa9-\xab\xae\xb0-\xb5\xb7\xba-\xbf\xd7]{1,2}$/.test(bytes)) return true;
  if (/^\xa0?\x80[\x94\xa0]?$/.test(bytes)) return !isLetter(before) && !isLetter(after);
  const letters = bytes.replace(/^[\x91-\x94\xa0\xa1\xab\xbf]+|[\x85\x91-\x94\xa0\xbb]+$/g, '');
  if (!/^[\x8a\x8c\x8e\x9a\x9c\x9e\xc0-\xd6\xd8-\xdd\xdf-\xf6\xf8-\xfd]{1,3}$/.test(letters)) return false;
  if (/[a-z]/.test(before) && /^[\xc0-\xdd]/.test(letters)) return false;
  return isLetter(before) || isLetter(after) || /^[\xe0\xe8\xe9]$/.test(letters);
}

/** Whether the text is Korean. Hangul shares its bytes with much of everyday Chinese, but puts spaces between words. */
function isKorean(runs: Run[], text: string): boolean {
  if (shareOf(runs, ({ bytes }) => /^(?:[\xb0-\xc8][\xa1-\xfe])+$/.test(bytes)) < 0.97) return false;
  return sizeOf(runs) > 60 || /[\xa1-\xfe]{4} [\xa1-\xfe]{4}/.test(text);
}

/** Words of code pages that cannot be told from their neighbours with enough certainty to read them unasked. */
const OTHER_WORDS: [string, RegExp][] = [
  ['windows-1251', /[\xc0-\xf7][\xe0-\xff][\xe0-\xf7][\xe0-\xff]/],
  ['shift_jis', /(?:[\x82\x83\x88-\x97][\x40-\x7e\x80-\xfc]){3}/],
  ['big5', /(?:[\xa4-\xc6][\x40-\x7e\xa1-\xfe]){2}/],
  ['gbk', /(?:[\xb0-\xf7][\xa1-\xfe]){2}/],
];

/** Guesses a sample's encoding. `doubt` is set when the guess is too unsure to use unless the user confirms it. */
export function guessEncoding(sample: Buffer): { encoding: string; doubt?: true } {
  if (isUtf8(sample)) return { encoding: 'utf-8' };
  const text = sample.toString('latin1');
  const valid: Run[] = [];
  const invalid: Run[] = [];
  for (const run of runsOf(text)) (isUtf8(Buffer.from(run.bytes, 'latin1')) ? valid : invalid).push(run);
  if (invalid.length === 0 || sizeOf(valid) > 4 * sizeOf(invalid)) return { encoding: 'utf-8' };
  // Some GBK is valid UTF-8 by chance, but hardly ever as characters of three bytes.
  const surelyUtf8 = sizeOf(valid.filter(({ bytes }) => /[\xe0-\xf4]/.test(bytes)));
  if (surelyUtf8 <= sizeOf(invalid) && isChinese(invalid)) {
    return isKorean(invalid, text) ? { encoding: 'euc-kr', doubt: true } : { encoding: 'gbk' };
  }
  if (valid.length * 4 >= invalid.length) return { encoding: 'utf-8' };
  if (shareOf(invalid, isWestern) >= 0.8) return { encoding: 'windows-1252' };
  const lines = text.split(/[\r\n]+/);
  const other = OTHER_WORDS.find(([, word]) => lines.filter((line) => word.test(line)).length * 100 > lines.length);
  return other ? { encoding: other[0], doubt: true } : { encoding: 'utf-8' };
}
