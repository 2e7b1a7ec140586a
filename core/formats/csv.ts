// Parses CSV. It is written by hand because a broken row must cost only its first line and be reported with its text,
// and because a sync pauses between records and passes the clean lines to DuckDB unparsed (see skimmer.ts).
import { DataError } from '../base/errors.js';
import { LIMITS, RECORD_TOO_LONG, TOO_MANY_COLUMNS } from '../text/limits.js';
import { CELL_END, CELL_LINE_BREAK } from '../text/sheet-marks.js';
import { type BlockParser, LineJoiner } from './block-parser.js';
import type { HiveDialect, Shape, TableRecord } from './record.js';

export interface Dialect {
  separator: string;
  /** The quote character, or the empty string if there is none. */
  quote: string;
  /** What stands before a quote within quotes: the quote again, or a backslash. */
  escape: string;
  /** Whether spaces around an unquoted value are dropped. */
  trim: boolean;
  /**
   * Most tab-separated text knows no quoting, and a quote in it is part of a value. Where this is set, a line with so
   * many fields is a whole record, even if its quotes do not pair up.
   */
  plainWidth?: number;
}

export interface CsvLayout extends Dialect {
  format: 'csv';
  names: string[];
  header: boolean;
  /** The lines before the first record: titles and the header. */
  skipLines: number;
  nullValue: string;
  /** Whether a record may have fewer or more fields than there are names. */
  ragged: boolean;
  skipTotals?: boolean;
  /** How many empty columns stand to the left of a sheet's table. */
  indent?: number;
  nested?: HiveDialect;
}

export interface CsvRow {
  line: number;
  cells: string[];
  text: string;
  problem?: string;
  doubt?: string;
}

export const TOTALS = ['grand total', 'total', 'sum', 'summe', 'gesamt', 'gesamtsumme', '合计', '总计'];
const TOTAL = new RegExp(`^(${TOTALS.join('|')})s? ?(\\(.*\\))? ?[:：]?$`, 'i');
const MOST_NOTES = 10;

const STRAY_QUOTE = 'has a stray quote, which was read as part of its value';

type Scanned = { cells: string[]; end: number; problem?: string };

/** Splits text into rows of cells. A row with broken quotes costs its first line alone, and the rest is read on. */
export class CsvScanner {
  /** The start of a row whose closing quote has yet to come. */
  pending = '';

  constructor(
    private readonly dialect: Dialect,
    private readonly file: string,
    public line: number,
  ) {}

  /** Splits `lines`, which must end in LF, into rows. Rows of nothing but spaces and separators are left out. */
  scan(lines: string, last: boolean): CsvRow[] {
    const { separator, quote, trim } = this.dialect;
    const text = this.pending + lines;
    const rows: CsvRow[] = [];
    let start = 0;
    while (start < text.length) {
      if (text[start] === '\n') {
        this.line++;
        start++;
        continue;
      }
      const lineEnd = text.indexOf('\n', start);
      const first = text.slice(start, lineEnd);
      let row = quote && first.includes(quote) ? this.scanQuoted(text, start, lineEnd) : undefined;
      if (row?.end === -1 && !last && text.length - start <= LIMITS.recordBytes) break;
      const isStray =
        row !== undefined && this.hasStrayQuote(first, row, text.slice(lineEnd + 1, Math.max(0, row.end)));
      if (!row || row.problem || isStray) {
        const cells = first.split(separator, LIMITS.columns + 1);
        const problem = isStray ? undefined : row?.problem;
        row = { cells: trim ? cells.map((cell) => cell.trim()) : cells, end: lineEnd, problem };
      }
      const doubt = isStray ? STRAY_QUOTE : row.end > lineEnd ? this.doubtOfJoining(row) : undefined;
      const { cells, end, problem } = row;
      const line = ++this.line;
      if (cells.length > LIMITS.columns) throw new DataError(TOO_MANY_COLUMNS, { file: this.file, line });
      if (end - start > LIMITS.recordBytes) throw new DataError(RECORD_TOO_LONG, { file: this.file, line });
      const whole = end === lineEnd ? first : text.slice(start, end);
      if (end !== lineEnd) this.line += whole.split('\n').length - 1;
      if (cells.some((cell) => cell.trim() !== '')) rows.push({ line, cells, text: whole, problem, doubt });
      start = end + 1;
    }
    this.pending = text.slice(start);
    return rows;
  }

  /** Whether a line that is a record by itself has a quote that would break it, or join it to the next. */
  private hasStrayQuote(line: string, { cells, problem }: Scanned, joined: string): boolean {
    const { separator, plainWidth } = this.dialect;
    const isWhole = (text: string): boolean => text.split(separator).length === plainWidth;
    if (plainWidth === undefined || !isWhole(line)) return false;
    return problem !== undefined || cells.length !== plainWidth || joined.split('\n').some(isWhole);
  }

  /** Gives a warning for a value with both a line break and a tab, which may come of stray quotes in two lines. */
  private doubtOfJoining({ cells }: Scanned): string | undefined {
    const { separator, plainWidth } = this.dialect;
    if (plainWidth === undefined || !cells.some((cell) => cell.includes('\n') && cell.includes(separator))) return;
    return `has a quoted value with tabs and line breaks. If its quotes are stray, give "quote: ''" to keep the rows apart`;
  }

  /**
   * Scans a row that has quotes. Its `end` is the LF that ends it, or -1 if a quote is still open where the text ends.
   */
  private scanQuoted(text: string, start: number, firstLineEnd: number): Scanned {
    const { separator, quote, trim } = this.dialect;
    const cells: string[] = [];
    const afterSpaces = (from: number): number => {
      let at = from;
      while (text[at] === ' ' && separator !== ' ') at++;
      return at;
    };
    let lineEnd = firstLineEnd;
    for (let at = start; ; at += separator.length) {
      const opening = trim ? afterSpaces(at) : at;
      if (text[opening] === quote) {
        const closing = this.closingQuote(text, opening + 1);
        if (closing < 0) return { cells, end: -1, problem: 'a quote is never closed' };
        cells.push(this.unescape(text.slice(opening + 1, closing)));
        at = afterSpaces(closing + 1);
        if (at > lineEnd) lineEnd = text.indexOf('\n', at);
        if (at < lineEnd && !text.startsWith(separator, at)) {
          const hint = text[closing - 1] === '\\' ? ' (is the escape character a backslash?)' : '';
          return { cells, end: lineEnd, problem: `a quote is never closed, or has text after it${hint}` };
        }
      } else {
        const rest = text.slice(at, lineEnd);
        const length = rest.indexOf(separator);
        const cell = length < 0 ? rest : rest.slice(0, length);
        cells.push(trim ? cell.trim() : cell);
        at += cell.length;
      }
      if (at >= lineEnd || cells.length > LIMITS.columns) return { cells, end: lineEnd };
    }
  }

  private closingQuote(text: string, from: number): number {
    const { quote, escape: mark } = this.dialect;
    for (let at = text.indexOf(quote, from); at >= 0; at = text.indexOf(quote, at + 1)) {
      if (mark === quote) {
        if (text[at + 1] !== quote) return at;
        at++;
      } else if (!isEscaped(text, at, mark)) return at;
    }
    return -1;
  }

  private unescape(cell: string): string {
    const { quote, escape: mark } = this.dialect;
    if (!cell.includes(mark)) return cell;
    if (mark === quote) return cell.replaceAll(quote + quote, () => quote);
    return cell
      .split(mark + mark)
      .map((part) => part.replaceAll(mark + quote, () => quote))
      .join(mark);
  }
}

/** Whether an odd number of escape characters stands before this place. */
export function isEscaped(text: string, at: number, mark = '\\'): boolean {
  let start = at;
  while (text[start - 1] === mark) start--;
  return (at - start) % 2 === 1;
}

export class CsvParser implements BlockParser<TableRecord[]> {
  private readonly joiner: LineJoiner;
  private readonly scanner: CsvScanner;
  private readonly shape: Shape;
  /** A record that is labelled as totals, and the notes below it, until it is known whether they are the last. */
  private held: TableRecord[] = [];

  constructor(
    private readonly layout: CsvLayout,
    file: string,
    line: number,
  ) {
    this.joiner = new LineJoiner(file);
    this.scanner = new CsvScanner(layout, file, line);
    const { names, separator, nested } = layout;
    const isSheet = separator === CELL_END;
    this.shape = { names, fixed: true, separator, nested, isSheet };
  }

  get line(): number {
    return this.scanner.line;
  }

  set line(line: number) {
    this.scanner.line = line;
  }

  get idle(): boolean {
    return this.scanner.pending === '' && this.held.length === 0;
  }

  push(block: Buffer): TableRecord[] {
    let text = this.joiner.take(block, this.line + 1).toString();
    for (; text !== '' && this.line < this.layout.skipLines; this.scanner.line++) {
      text = text.slice(text.indexOf('\n') + 1);
    }
    return this.recordsOf(this.scanner.scan(text, false));
  }

  end(): TableRecord[] {
    const records = this.recordsOf(this.scanner.scan('', true));
    const doubt =
      'looks like a row of totals, and was read as a record. A source leaves it out with "skipTotals: true"';
    const [totals, ...notes] = this.held;
    return [...records, ...(totals && !this.layout.skipTotals ? [{ ...totals, doubt }] : []), ...notes];
  }

  private recordsOf(rows: CsvRow[]): TableRecord[] {
    const { names, header, nullValue, ragged } = this.layout;
    const { shape, held: records } = this;
    for (const row of rows) {
      const { line, cells, text, problem, doubt } = shape.isSheet
        ? sheetRow(row, names.length, this.layout.indent)
        : row;
      // Files that were joined end to end repeat their header.
      if (header && names.length > 1 && names.every((name, at) => name === cells[at]?.trim())) continue;
      const fits = ragged || (cells.length >= names.length && cells.every((cell, at) => at < names.length || !cell));
      records.push({
        line,
        shape,
        values: cells.map((cell) => (cell === nullValue ? null : cell)),
        text,
        problem: problem ?? (fits ? undefined : `expected ${names.length} fields, found ${cells.length}`),
        doubt,
      });
    }
    this.held = records.splice(totalsPlace(records, names.length));
    return records;
  }
}

/** The place of a row of totals that nothing follows but notes of one cell, or else the number of records. */
function totalsPlace(records: TableRecord[], width: number): number {
  for (let at = records.length - 1; at >= Math.max(0, records.length - 1 - MOST_NOTES); at--) {
    const [first, ...others] = (records[at] as TableRecord).values.filter(Boolean);
    if (TOTAL.test(first ?? '')) return at;
    if (others.length > 0 || width === 1) break;
  }
  return records.length;
}

/** A sheet's row with its line breaks, and with empty cells up to `width`. */
export function sheetRow({ line, cells: written, text }: CsvRow, width: number, indent = 0): CsvRow {
  const cells = Array.from({ length: Math.max(width, written.length - 1 - indent) }, (_, at) =>
    (written[indent + at] ?? '').replaceAll(CELL_LINE_BREAK, '\n'),
  );
  const problem = written.slice(0, indent).some(Boolean) ? 'it has a value to the left of the table' : undefined;
  return { line, cells, problem, text: text.slice(0, -1).replaceAll(CELL_END, '\t').replaceAll(CELL_LINE_BREAK, ' ') };
}
