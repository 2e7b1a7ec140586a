// Sentences and words as Java's BreakIterator finds them in English, for ASCII and Latin letters.

const LETTER = '[a-zA-ZÀ-ÖØ-öø-ÿ]';
const WORD = `${LETTER}+(?:[-_"'.]${LETTER}+)*`;
const NUMBER = String.raw`\d+(?:["',.]\d+)*`;
const RUN = `(?:${NUMBER}${WORD})*(?:${NUMBER}[%&]?)?`;
const TOKEN = new RegExp(String.raw`[#$](?=\d)${RUN}|(?=${LETTER}|\d)(?:${WORD})?${RUN}`, 'g');

const SENTENCE = /.*?(?:[!?][!?.)\]}"']*\s*|\.+\s+(?=[A-ZÀ-ÖØ-Þ]))|.+/gs;

/** Matches the text that is refused, as Java's rules for other scripts and for unusual full stops are not followed. */
const UNKNOWN = new RegExp(
  String.raw`[^\t\n\r -~À-ÖØ-öø-ÿ]|(?<!${LETTER}|[\d.])\.|\D\.\d|\.(?!\.*\s*(?:${LETTER}|\d|$))`,
);

export function sentences(text: string): string[][] {
  if (UNKNOWN.test(text)) throw new Error(`sentences is not supported on DuckDB for the text '${text.slice(0, 200)}'`);
  const wordsOf = (sentence: string): string[] => (sentence.match(TOKEN) ?? []).filter((token) => !/^[#$]/.test(token));
  return (text.match(SENTENCE) ?? []).map(wordsOf);
}
