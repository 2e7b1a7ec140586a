// One sheet of an .xlsx workbook, streamed as text, so that titles, headers and values are read as in a CSV file.
// It is written by hand: exceljs is slow to load and rounds long numbers, and read-excel-file holds a whole workbook.
import { posix } from 'node:path';
import { DataError } from '../../base/errors.js';
import { LIMITS, RECORD_TOO_LONG, TOO_MANY_COLUMNS } from '../limits.js';
import { CELL_END, CELL_LINE_BREAK } from '../sheet-marks.js';
import { formatterFor, plainNumber } from './cell-text.js';
import { parseXml, type XmlHandlers } from './xml.js';
import type { ZipEntry } from './zip.js';

export interface SheetChoice {
  /** A name, or a position from 1. */
  sheet?: string | number;
  /** The mark that numbers are to be written with. */
  decimal?: string;
  warn?: (warning: string) => void;
}

const LAST_ROW = 1_048_576;
const NO_CELLS: string[] = [];

/** Reads the parts that a sheet refers to. They are held in memory, up to a limit. */
class Parts {
  private held = 0;

  constructor(
    private readonly entries: ZipEntry[],
    private readonly file: string,
  ) {}

  stream(name: string, handlers: XmlHandlers): AsyncIterable<void> {
    const entry = this.entries.find((each) => each.name.toLowerCase() === name.toLowerCase());
    if (!entry) throw new DataError(`is a damaged workbook: it lacks ${name}.`, { file: this.file });
    return parseXml(entry.open(), this.file, handlers);
  }

  async read(name: string | undefined, handlers: XmlHandlers): Promise<void> {
    if (name !== undefined) for await (const _ of this.stream(name, handlers));
  }

  /** Gives a copy, since a slice would keep the whole piece of XML in memory. */
  hold(text = ''): string {
    this.held += text.length + 32;
    if (this.held <= LIMITS.workbookTextBytes) return Buffer.from(text).toString();
    const limit = `${LIMITS.workbookTextBytes / 1e6} MB`;
    throw new DataError(`has more than the limit of ${limit} of distinct text. Save it as CSV.`, { file: this.file });
  }
}

async function outlineOf(parts: Parts) {
  const targets = new Map<string | undefined, string>();
  await parts.read('xl/_rels/workbook.xml.rels', {
    open(tag, { Id, Type = '', Target = '' }) {
      if (tag !== 'Relationship') return;
      const name = parts.hold(posix.resolve('/xl', Target).slice(1));
      targets.set(parts.hold(Id), name).set(parts.hold(`/${posix.basename(Type)}`), name);
    },
  });
  const sheets: { name: string; part: string; isShown: boolean }[] = [];
  let from1904 = false;
  await parts.read('xl/workbook.xml', {
    open(tag, attributes) {
      if (tag === 'workbookPr' && attributes.date1904) from1904 = /^(1|true)$/.test(attributes.date1904);
      if (tag !== 'sheet') return;
      const part = targets.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]) ?? '';
      const isShown = !/hidden/i.test(attributes.state ?? '');
      if (!part.includes('chartsheets/')) sheets.push({ name: parts.hold(attributes.name), part, isShown });
    },
  });
  return { sheets, from1904, styles: targets.get('/styles'), strings: targets.get('/sharedStrings') };
}

async function formattersOf(parts: Parts, styles: string | undefined, from1904: boolean) {
  const codes = new Map<number, string>();
  const formatters: ReturnType<typeof formatterFor>[] = [];
  let section = '';
  await parts.read(styles, {
    open(tag, { numFmtId, formatCode }) {
      const id = Number(numFmtId);
      if (['numFmts', 'cellStyleXfs', 'cellXfs', 'dxfs'].includes(tag)) section = tag;
      if (tag === 'numFmt' && section === 'numFmts') codes.set(id, parts.hold(formatCode?.slice(0, 255)));
      if (tag === 'xf' && section === 'cellXfs') {
        parts.hold(' '.repeat(200));
        formatters.push(formatterFor(id, codes.get(id), from1904));
      }
    },
  });
  return formatters;
}

/** Joins the runs of a text, without the hints on how to pronounce them. */
class RichText {
  private text = '';
  private isHint = false;

  constructor(private readonly file: string) {}

  open(tag: string): void {
    if (tag === 'rPh') this.isHint = true;
  }

  close(tag: string, text: string): void {
    if (tag === 'rPh') this.isHint = false;
    if (tag === 't' && !this.isHint) this.text += text;
    if (this.text.length > LIMITS.recordBytes) throw new DataError(RECORD_TOO_LONG, { file: this.file });
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return cellOf(text);
  }
}

const cellOf = (text: string): string =>
  text
    .replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
    .replaceAll(CELL_END, '\uFFFD')
    .replace(/\r\n?|\n/g, CELL_LINE_BREAK);

async function sharedStrings(parts: Parts, name: string | undefined, file: string): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText(file);
  await parts.read(name, {
    open: (tag) => rich.open(tag),
    close: (tag, text) => (tag === 'si' ? strings.push(parts.hold(rich.take())) : rich.close(tag, text)),
  });
  return strings;
}

const listed = (sheets: { name: string }[]): string =>
  sheets
    .slice(0, 20)
    .map(({ name }) => JSON.stringify(name.slice(0, 40)))
    .join(', ');

function chosen<Sheet extends { name: string; isShown: boolean }>(
  sheets: Sheet[],
  file: string,
  { sheet, warn }: SheetChoice,
): Sheet {
  const shown = sheets.filter(({ isShown }) => isShown);
  const named = sheets.find(({ name }) => name.toLowerCase() === String(sheet).toLowerCase());
  const found = sheet === undefined ? shown[0] : (named ?? shown[Number(sheet) - 1]);
  if (!found) throw new DataError(`has no sheet ${JSON.stringify(sheet ?? 1)}. It has ${listed(sheets)}.`, { file });
  if (sheet === undefined && shown.length > 1) {
    warn?.(`${file} has the sheets ${listed(shown)}, and only the first was read. A source chooses with "sheet".`);
  }
  return found;
}

const columnOf = (reference: string): number =>
  [...reference.replace(/\d+$/, '')].reduce((column, letter) => column * 26 + (letter.charCodeAt(0) & 31), 0) - 1;

/** Streams a sheet as separated text, in which line n is row n of the sheet. */
export async function* readSheet(entries: ZipEntry[], file: string, choice: SheetChoice): AsyncIterable<Buffer> {
  const parts = new Parts(entries, file);
  const outline = await outlineOf(parts);
  const { part } = chosen(outline.sheets, file, choice);
  const formatters = await formattersOf(parts, outline.styles, outline.from1904);
  const strings = await sharedStrings(parts, outline.strings, file);

  const rich = new RichText(file);
  const rows: string[][] = [];
  let cells: string[] = [];
  let cell: Record<string, string | undefined> = {};
  let [line, column, size, written, isFormula] = [0, -1, 0, '', false];
  const damaged = (what: string): DataError => new DataError(`is a damaged workbook: ${what}.`, { file, line });
  const valueText = (): string => {
    const { t: type = 'n', s: style = 0 } = cell;
    if (type === 'inlineStr') return rich.take();
    if (written === '') {
      if (isFormula && type !== 'str') choice.warn?.(`${file} has formulas that were never calculated. They are NULL.`);
      return '';
    }
    if (type === 'n')
      return formatters[Number(style)]?.(Number(written)) ?? cellOf(plainNumber(written, choice.decimal));
    if (type === 'b') return written === '0' ? 'false' : 'true';
    const text = type === 's' ? strings[Number(written)] : cellOf(written);
    if (text === undefined) throw damaged('a cell refers to a text that is not there');
    return text;
  };
  const pieces = parts.stream(part, {
    open(tag, attributes) {
      rich.open(tag);
      if (tag === 'c') {
        [cell, written, isFormula] = [attributes, '', false];
        column = attributes.r ? columnOf(attributes.r) : column + 1;
      } else if (tag === 'row') {
        const next = Number(attributes.r ?? line + 1);
        if (!(next > line && next <= LAST_ROW)) throw damaged('its rows are out of order');
        for (line++; line < next; line++) rows.push(NO_CELLS);
        [cells, column, size] = [[], -1, 0];
      }
    },
    close(tag, text) {
      rich.close(tag, text);
      if (tag === 'v') written = text;
      else if (tag === 'f') isFormula = true;
      else if (tag === 'row') rows.push(cells);
      else if (tag === 'c') {
        const value = valueText();
        if (value === '') return;
        size += value.length;
        if (column >= LIMITS.columns) throw new DataError(TOO_MANY_COLUMNS, { file, line });
        if (size > LIMITS.recordBytes) throw new DataError(RECORD_TOO_LONG, { file, line });
        cells[column] = value;
      }
    },
  });
  // The mark settles the encoding, whatever the source's other files have.
  let [text, isEmpty] = ['\uFEFF', true];
  for await (const _ of pieces) {
    for (const row of rows.splice(0)) {
      isEmpty &&= row.length === 0;
      text += row.length === 0 ? '\n' : `${row.join(CELL_END)}${CELL_END}\n`;
      if (text.length < 1 << 18) continue;
      yield Buffer.from(text);
      text = '';
    }
  }
  const [, ...others] = outline.sheets.filter(({ isShown }) => isShown);
  if (isEmpty && choice.sheet === undefined && others.length > 0)
    throw new DataError(`has nothing on its first sheet. Choose one of ${listed(others)} with "sheet".`, { file });
  yield Buffer.from(text);
}
