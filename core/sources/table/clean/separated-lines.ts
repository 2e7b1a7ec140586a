// Patterns for the clean lines of CSV and of Hive's text: those that DuckDB can read without the parser.
import { type CsvLayout, TOTALS } from '../../../formats/csv.js';
import type { HiveLayout } from '../../../formats/hive-lines.js';
import { bytesPattern } from './value-patterns.js';

/** What DuckDB needs to know to read them. */
export interface Separated {
  separator: string;
  quote: string;
  escape: string;
  nullValue?: string;
}

/** What a field may hold besides NULL: any text, a pattern, or nothing. */
export type FieldRule = { isText: true } | { isText?: false; pattern?: string };

/** What JavaScript trims, as bytes. */
const SPACE = String.raw`(?:[\t\v\f ]|\xc2\xa0|\xe1\x9a\x80|\xe2\x80[\x80-\x8a\xa8\xa9\xaf]|\xe2\x81\x9f|\xe3\x80\x80|\xef\xbb\xbf)`;

const inAnyCase = (word: string): string =>
  [...word]
    .map((letter) => (/[a-z]/.test(letter) ? `[${letter}${letter.toUpperCase()}]` : bytesPattern(letter)))
    .join('');

/** Gives DuckDB's settings for reading a layout, or undefined if DuckDB cannot read it. */
export function separatedOf(layout: CsvLayout | HiveLayout): Separated | undefined {
  const found: Separated =
    layout.format === 'csv'
      ? {
          separator: layout.separator,
          quote: layout.quote,
          escape: layout.quote && layout.escape,
          nullValue: layout.nullValue,
        }
      : {
          separator: layout.dialect.separators[0] ?? '',
          quote: layout.quote ?? '',
          escape: layout.quote ?? '',
          nullValue: layout.quote === undefined ? layout.dialect.nullValue : undefined,
        };
  const { separator, quote, escape: mark, nullValue = '' } = found;
  const isUsual = (separator < '\t' || '\t,;|^~#'.includes(separator)) && separator.length === 1 && separator !== '\0';
  const isPlain = /^["']?$/.test(quote) && (mark === quote || mark === '\\') && /^(\\N$|[\w/.-]*$)/.test(nullValue);
  const hasFooter = layout.format === 'hive' && layout.footerLines > 0;
  return isUsual && isPlain && !hasFooter && !(mark === '\\' && nullValue.includes(mark)) ? found : undefined;
}

/** Gives the pattern for a clean line. No two alternatives match the same text, or it would backtrack exponentially. */
export function separatedPattern(layout: CsvLayout | HiveLayout, dialect: Separated, fields: FieldRule[]): string {
  const isCsv = layout.format === 'csv';
  const [separator, quote, mark] = [dialect.separator, dialect.quote, dialect.escape].map(bytesPattern);
  // Hive's escapes are left to the parser.
  const hiveMark = isCsv ? '' : bytesPattern(layout.dialect.escape ?? (quote ? '\\' : ''));
  const bare = String.raw`[^\0\n${separator}${quote}${hiveMark}]`;
  // In tab-separated text, quotes around a tab may belong to two different values. Such a line is left to the parser.
  const tab = isCsv && layout.plainWidth ? separator : '';
  const inner = String.raw`[^\0\n${quote}${mark}${hiveMark}${tab}]*`;
  const escaped = isCsv ? `(?:${mark}[${quote}${mark}]${inner})*` : '';
  const unquoted = isCsv && layout.trim ? `(?!${SPACE})${bare}+(?<!${SPACE})|` : `${bare}*`;
  const text = quote ? `(?:${quote}${inner}${escaped}${quote}|${unquoted})` : `(?:${unquoted})`;
  const isNull = dialect.nullValue === undefined ? undefined : bytesPattern(dialect.nullValue);
  const patterns = fields.map((field) => {
    if (field.isText) return isNull && hiveMark && isNull.includes(hiveMark) ? `(?:${text}|${isNull})` : text;
    const { pattern = '(?!)' } = field;
    const isCovered = isNull === undefined || new RegExp(`^(?:${pattern})$`).test(dialect.nullValue ?? '');
    const value = isCovered ? `(?:${pattern})` : `(?:${pattern}|${isNull})`;
    return quote ? `(?:${value}|${quote}${value}${quote})` : value;
  });
  if (!isCsv) return `(?!\\n)${patterns.join(separator)}\\n`;
  // The parser drops blank rows and repeated headers, and holds back a row of totals.
  const filler = `(?:${[`(?![${separator}])${SPACE}`, `[${separator}${quote}]`, isNull].filter(Boolean).join('|')})*`;
  const [first = '', second] = layout.names.map((name) => bytesPattern(name.replace(/["'\\].*/s, '')));
  const header = layout.header && second !== undefined ? `|${first}(?![\\w.-])[^\\n]*?${second}(?![\\w.-])` : '';
  return `(?!${filler}(?:\\n|${TOTALS.map(inAnyCase).join('|')}${header}))${patterns.join(separator)}\\n`;
}
