// Text as Hive's LazySimpleSerDe and OpenCSVSerde read it: a record on each line, and fields by their position.
import { type BlockParser, LineJoiner } from './block-parser.js';
import type { Nesting } from './nested.js';
import type { HiveDialect, Shape, TableRecord, Value } from './record.js';

export interface HiveLayout {
  format: 'hive';
  dialect: HiveDialect;
  names: string[];
  /**
   * The places of the columns that hold arrays, maps or structs. They keep their escapes until they are taken apart.
   */
  nested: number[];
  skipLines: number;
  footerLines: number;
  /** OpenCSVSerde's quote. LazySimpleSerDe has none. */
  quote?: string;
}

/** Splits text at each separator that is not escaped. With `most`, the last part takes the rest of the text. */
function split(text: string, separator: string, { escape: mark }: HiveDialect, most = Infinity): string[] {
  if (most === Infinity && !(mark && text.includes(mark))) return text.split(separator);
  const parts: string[] = [];
  let start = 0;
  for (let at = 0; at < text.length && parts.length < most - 1; at++) {
    if (text.startsWith(separator, at)) {
      parts.push(text.slice(start, at));
      start = at + separator.length;
      at = start - 1;
    } else if (text[at] === mark) at++;
  }
  return [...parts, text.slice(start)];
}

function unescaped(text: string, { nullValue, escape: mark }: HiveDialect): Value {
  if (text === nullValue) return null;
  if (!mark || !text.includes(mark)) return text;
  let plain = '';
  for (let at = 0; at < text.length; at++) {
    const isEscaped = text[at] === mark && at + 1 < text.length;
    const character = text.charAt(isEscaped ? ++at : at);
    plain += (isEscaped && { n: '\n', r: '\r' }[character]) || character;
  }
  return plain;
}

/** Gives Hive's rules for nested values. Each level has the next separator, and a map takes two: `eu:58,uk:7`. */
export function hiveNesting(dialect: HiveDialect): Nesting {
  const { separators, nullValue, lastTakesRest } = dialect;
  const parts = (text: string, level: number, most?: number): string[] =>
    split(text, separators[level] ?? '\n', dialect, most);
  return {
    isNull: (text) => text === nullValue,
    scalar: (text) => unescaped(text, dialect),
    items: (text, level) => (text === '' ? [] : parts(text, level)),
    fields: (text, level, names) => parts(text, level, lastTakesRest ? names.length : undefined),
    entries: (text, level) =>
      (text === '' ? [] : parts(text, level)).map((entry) => {
        const [key = '', value] = parts(entry, level + 1, 2);
        return [unescaped(key, dialect), value];
      }),
    keeps: 'first',
  };
}

/**
 * OpenCSV's own rules. Within a field, the escape character or a quote stands before a quote. Anywhere else the escape
 * character is dropped, and a quote in the middle of a field is kept, though it still turns the separators off.
 */
function openCsvFields(line: string, separator: string, quote: string, mark: string): [string[], string?] {
  const fields: string[] = [];
  let [field, inQuotes, inField] = ['', false, false];
  for (let at = 0; at < line.length; at++) {
    const [character, next] = [line.charAt(at), line[at + 1]];
    const canEscape = inQuotes || inField;
    if (character === mark) {
      if (canEscape && (next === quote || next === mark)) field += line[++at];
    } else if (character === quote) {
      if (canEscape && next === quote) field += line[++at];
      else {
        const isInner = at > 2 && line[at - 1] !== separator && next !== undefined && next !== separator;
        if (isInner) field = field !== '' && field.trim() === '' ? '' : field + quote;
        inQuotes = !inQuotes;
      }
      inField = !inField;
    } else if (character === separator && !inQuotes) {
      fields.push(field);
      [field, inField] = ['', false];
    } else {
      field += character;
      inField = true;
    }
  }
  return inQuotes ? [fields, 'a quote is never closed'] : [line === '' ? [] : [...fields, field]];
}

/** Parses Hive's text. As in Hive, a short line is filled with NULL, a long one is cut, and an empty line is a row. */
export class HiveParser implements BlockParser<TableRecord[]> {
  private readonly joiner: LineJoiner;
  private readonly shape: Shape;
  /** The last records so far, which may turn out to be the footer. */
  private held: TableRecord[] = [];

  constructor(
    private readonly layout: HiveLayout,
    file: string,
    public line: number,
  ) {
    this.joiner = new LineJoiner(file);
    this.shape = { names: layout.names, fixed: true, hive: layout.dialect };
  }

  get idle(): boolean {
    return this.held.length === 0;
  }

  push(block: Buffer): TableRecord[] {
    const { skipLines, footerLines } = this.layout;
    const records = this.held;
    const lines = this.joiner.take(block, this.line + 1).toString();
    for (const text of lines.split('\n').slice(0, -1)) if (++this.line > skipLines) records.push(this.read(text));
    this.held = footerLines > 0 ? records.splice(-footerLines) : [];
    return records;
  }

  end(): TableRecord[] {
    return [];
  }

  private read(text: string): TableRecord {
    const { line, shape } = this;
    const { dialect, names, nested, quote } = this.layout;
    const [separator = ''] = dialect.separators;
    if (quote !== undefined) {
      const [values, problem] = openCsvFields(text, separator, quote, dialect.escape ?? '\\');
      return { line, shape, text, values, problem };
    }
    const fields = split(text, separator, dialect, dialect.lastTakesRest ? names.length : undefined);
    const values = fields.map((field, at) => (nested.includes(at) ? field : unescaped(field, dialect)));
    return { line, shape, text, values };
  }
}
