// One line of CSV, as Spark's CSV library, univocity, reads and writes it. It is written by hand because the answers
// must be that library's, even for stray quotes and escapes.
import { bitsOf, type DataType, isDatetime, isFloating, type StructType } from '../../types/data-type.js';
import { fitDecimal, parseDecimal } from '../java/big-decimal.js';
import { trim } from '../java/datetime-text.js';
import type { Value } from '../values.js';
import { datetimeReader, failsFast, fieldWriter, type Options, type Settings } from './options.js';

export const quoteOf = (options: Options): string => options.quote ?? '"';
export const separatorOf = (options: Options): string => (options.sep ?? options.delimiter ?? ',').replace('\\t', '\t');

const doublesQuotes = (options: Options): boolean => options.escape === quoteOf(options);

/** Swaps a custom quote character with `"`, so that the rest of this file need only know the usual one. */
function swapQuotes(text: string, options: Options): string {
  const quote = quoteOf(options);
  return quote === '"'
    ? text
    : text.replace(/["'|~^`]/g, (mark) => (mark === quote ? '"' : mark === '"' ? quote : mark));
}

/**
 * Gives a quoted field's value. If `tail`, after the closing quote, is more than spaces or quotes, the quotes are kept.
 */
function enclosedField(body: string, tail: string, doubled: boolean): string {
  const text = body.replace(doubled ? /"(")/g : /\\(["\\])/g, '$1');
  if (trim(tail) === '') return text;
  return /^"+$/.test(tail) ? text + tail : `"${text}"${tail}`;
}

/** Splits a line into its fields. An empty field with no quotes is null. */
export function splitLine(written: string, options: Options): (string | null)[] {
  const [line, separator, doubled] = [swapQuotes(written, options), separatorOf(options), doublesQuotes(options)];
  const quoted = doubled ? /^"(?!$)((?:[^"]|"")*)"?/ : /^"(?!$)((?:[^"\\]|\\.)*)"?/s;
  const fields: (string | null)[] = [];
  for (let at = 0; at <= line.length; ) {
    const [enclosed = '', body = ''] = quoted.exec(line.slice(at)) ?? [];
    const next = line.indexOf(separator, at + enclosed.length);
    const tail = line.slice(at + enclosed.length, next < 0 ? undefined : next);
    // Univocity has further ways with stray quotes and escapes, which are not followed.
    if (enclosed && (doubled ? /"/ : /\\|^"+\s|^\s+"|^""./s).test(tail)) {
      throw new Error(`a CSV line with such stray quotes is not supported on DuckDB: ${written.slice(0, 200)}`);
    }
    fields.push(enclosed ? swapQuotes(enclosedField(body, tail, doubled), options) : swapQuotes(tail, options) || null);
    at += enclosed.length + tail.length + separator.length;
  }
  return fields;
}

export function doubleOfField(field: string): number | undefined {
  if (/^-?Inf$/.test(field)) return Number(`${field}inity`);
  const number = /^[+-]?(NaN|Infinity|(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?[fFdD]?)$/.exec(trim(field));
  return number ? Number.parseFloat(number[0]) : undefined;
}

function fieldReader(type: DataType, settings: Settings): (field: string) => Value | undefined {
  if (type.kind === 'string') return String;
  if (isFloating(type)) return doubleOfField;
  if (isDatetime(type)) return datetimeReader(type, settings);
  return (field) => {
    if (type.kind === 'boolean') return /^(true|false)$/i.test(field) ? /^t/i.test(field) : undefined;
    if (type.kind === 'decimal') {
      const value = parseDecimal(field.replaceAll(',', ''));
      return value && fitDecimal(value, type);
    }
    if (!/^[+-]?\d+$/.test(field) || BigInt.asIntN(bitsOf(type), BigInt(field)) !== BigInt(field)) return undefined;
    return type.kind === 'bigint' ? BigInt(field) : Number(field);
  };
}

export function csvReader({ fields }: StructType, settings: Settings): (line: string) => Value {
  const readers = fields.map(({ type }) => fieldReader(type, settings));
  return (line) => {
    const written = splitLine(line, settings.options);
    let fits = written.length === fields.length;
    const values = readers.map((read, at) => {
      const field = written[at] ?? null;
      if (field === null || field === (settings.options.nullvalue ?? '')) return null;
      const value = read(field) ?? null;
      fits &&= value !== null;
      return value;
    });
    if (!fits && failsFast(settings)) throw new Error(`from_csv cannot read ${line.slice(0, 200)}`);
    return values;
  };
}

export function csvWriter({ fields }: StructType, settings: Settings): (values: Value[]) => Value {
  const { options } = settings;
  const separator = separatorOf(options);
  const writers = fields.map(({ type }) => fieldWriter(type, settings));
  const enclosed = (field: string, startsComment: boolean): string => {
    const plain = field !== '' && !field.includes(separator) && !/["\n\r]/.test(field) && !startsComment;
    return plain
      ? field
      : `"${doublesQuotes(options) ? field.replaceAll('"', '""') : field.replace(/["\\]/g, '\\$&')}"`;
  };
  return (values) => {
    const written = writers.map((write, at) => {
      const value = values[at] ?? null;
      if (value === null) return '';
      const field = write(value);
      return swapQuotes(enclosed(swapQuotes(trim(field), options), at === 0 && field.startsWith('#')), options);
    });
    return written.join(separator) || null;
  };
}
