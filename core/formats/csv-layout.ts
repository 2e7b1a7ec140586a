// Finds the separator and the header of separated text from its first lines.
import { DataError } from '../base/errors.js';
import { CELL_END } from '../text/sheet-marks.js';
import { type CsvLayout, type CsvRow, CsvScanner, type Dialect, sheetRow } from './csv.js';
import { type HiveDialect, type NameSetting, nameKey, quoted } from './record.js';

export interface CsvSettings extends Partial<Dialect> {
  header?: boolean;
  /** Lines to pass over before anything is read. */
  skipLines?: number;
  nullValue?: string;
  ragged?: boolean;
  skipTotals?: boolean;
  nested?: HiveDialect;
}

export interface CsvExpectations {
  file: string;
  /** The names that a header is likely to hold, and the columns of a file without one. */
  names: string[];
  /** Whether a file that starts with this row may be taken to have no header. */
  isRecord?: (cells: string[]) => boolean;
  /** Set if the header must have these names. A header with other names is then not examined further. */
  needsNames?: boolean;
  nameSetting: NameSetting;
  warn: (warning: string) => void;
}

/** In order of preference when they fit equally well: a comma is the likeliest to stand within a value. */
const SEPARATORS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 200;
const MOST_TITLE_ROWS = 30;

interface Reading {
  dialect: Dialect;
  rows: CsvRow[];
  /** The most common number of fields. */
  width: number;
  /** How many rows have it. */
  support: number;
}

function dialectOf(separator: string, head: string, settings: CsvSettings): Dialect {
  const { quote = '"', trim = true } = settings;
  if (separator === CELL_END) return { separator, quote: '', escape: '', trim };
  const dialect = { separator, quote, escape: settings.escape ?? quote, trim };
  if (separator !== '\t' || settings.quote !== undefined) return dialect;
  const widths = head.split('\n', SAMPLE_ROWS).map((line) => line.split(separator).length);
  return { ...dialect, plainWidth: widths.find((width) => width > 1) };
}

function readWith(separator: string, head: string, settings: CsvSettings, file: string, line: number): Reading {
  const dialect = dialectOf(separator, head, settings);
  let rows = new CsvScanner(dialect, file, line).scan(head, true).slice(0, SAMPLE_ROWS);
  if (separator === CELL_END) {
    const widest = Math.max(...rows.map(({ cells }) => cells.length - 1));
    rows = rows.map((row) => sheetRow(row, widest));
  }
  // In a short file the titles can outnumber the rows of the table.
  const table = rows.slice(
    Math.max(
      0,
      rows.findIndex(({ cells }) => cells.length > 1),
    ),
  );
  const isTitled =
    rows.length - table.length < MOST_TITLE_ROWS && table.length > 1 && table.every(({ cells }) => cells.length > 1);
  const counts = new Map<number, number>();
  for (const { cells, problem } of isTitled ? table : rows)
    if (!problem) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width = 1, support = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  return { dialect, rows, width, support };
}

/** The early row that holds most of the expected names, if any holds two. */
function namedHeader(readings: Reading[], names: string[]): { reading: Reading; row: CsvRow } | undefined {
  const keys = new Set(names.map(nameKey));
  let best: { reading: Reading; row: CsvRow } | undefined;
  let most = Math.min(2, keys.size) - 1;
  for (const reading of keys.size === 0 ? [] : readings) {
    for (const row of reading.rows.slice(0, MOST_TITLE_ROWS)) {
      const found = new Set(row.cells.map(nameKey).filter((key) => keys.has(key))).size;
      if (
        found > most ||
        (found === most && best && row.cells.length > best.row.cells.length && row.line === best.row.line)
      ) {
        [best, most] = [{ reading, row }, found];
      }
    }
  }
  return best;
}

const isFigure = (cell: string): boolean => /^[-+]?\d[\d.,:/ TZ+-]*$/.test(cell);

/** The first row that names every column in use, or all but the first. Titles and group names leave gaps. */
function fullRow({ rows, width }: Reading): CsvRow | undefined {
  const body = rows.filter(({ cells }) => cells.length === width);
  const used = Array.from({ length: width }, (_, at) => at > 0 && body.some(({ cells }) => cells[at]));
  const isWordy = ({ cells }: CsvRow): boolean => cells.filter(Boolean).length > 1 && !cells.some(isFigure);
  const early = rows.slice(0, MOST_TITLE_ROWS);
  const full = early.find(({ cells }) => used.every((inUse, at) => !inUse || cells[at]));
  // A full row with figures in it is data, under a header that leaves some column unnamed.
  if (!full?.cells.some(isFigure)) return full ?? body[0];
  return early.findLast((row) => row.line < full.line && isWordy(row)) ?? full;
}

/**
 * A title that is as wide as its table passes for the header. The real one then shows as a row of words after an empty
 * row, above a column of figures or, in a file of one column, directly below the title.
 */
function laterHeader({ rows }: Reading, taken: CsvRow): CsvRow | undefined {
  const body = rows.filter(({ line }) => line >= taken.line);
  const isAfterGap = (row: CsvRow, at: number): boolean => {
    const above = body[at - 1];
    return above !== undefined && row.line > above.line + above.text.split('\n').length;
  };
  const at = body.slice(0, MOST_TITLE_ROWS).findIndex(isAfterGap);
  const [row, next] = [body[at], body[at + 1]];
  if (!row || !next || isAfterGap(next, at + 1) || row.cells.some((cell) => !cell || isFigure(cell))) return undefined;
  const below = body.slice(at + 1);
  const isAboveFigures = (_: string, column: number): boolean =>
    below.filter(({ cells }) => isFigure(cells[column] ?? '')).length * 2 > below.length;
  return (at === 1 && row.cells.length === 1) || row.cells.some(isAboveFigures) ? row : undefined;
}

export function findCsvLayout(text: string, settings: CsvSettings, expected: CsvExpectations): CsvLayout {
  const { file, nameSetting } = expected;
  let lines = text.replace(/\n$/, '').split('\n');
  // Excel takes the separator from a first line such as "sep=;".
  const hinted = /^"?sep=(.)"?\s*$/i.exec(lines[0] ?? '')?.[1];
  const skipped = settings.skipLines ?? (hinted ? 1 : 0);
  lines = lines.slice(skipped);
  const given = text.includes(CELL_END) ? CELL_END : (settings.separator ?? hinted);
  const readings = (given ? [given] : SEPARATORS).map((separator) =>
    readWith(separator, `${lines.join('\n')}\n`, settings, file, skipped),
  );
  const named = settings.header === false ? undefined : namedHeader(readings, expected.names);
  const [widest] = readings.filter(({ width }) => width > 1).sort((a, b) => b.support - a.support);
  const reading = named?.reading ?? widest ?? (readings.at(-1) as Reading);
  const common = {
    format: 'csv' as const,
    ...reading.dialect,
    nullValue: settings.nullValue ?? '',
    ragged: settings.ragged ?? false,
    skipTotals: settings.skipTotals,
    nested: settings.nested,
  };

  const [first] = reading.rows;
  const isRecord = !named && first && settings.header === undefined && expected.isRecord?.(first.cells);
  if (!first || isRecord || settings.header === false) {
    const numbered = Array.from({ length: first ? reading.width : 0 }, (_, at) => `_c${at}`);
    return {
      ...common,
      names: expected.names.length > 0 ? expected.names : numbered,
      header: false,
      skipLines: skipped,
    };
  }
  const row = named?.row ?? (settings.skipLines === undefined ? fullRow(reading) : undefined) ?? first;
  if (!named && !expected.needsNames && settings.header === undefined && row.cells.some(isFigure)) {
    const ways = `${nameSetting('header', 'false')} if there is none, or ${nameSetting('header', 'true')} if this is it`;
    throw new DataError(`${quoted(row.text)} looks like data, not a header. Give ${ways}.`, { file, line: row.line });
  }
  if (row !== first) expected.warn(`${file}: the header is on line ${row.line}. The text above it was passed over.`);
  const later = settings.skipLines === undefined && settings.header === undefined && laterHeader(reading, row);
  if (later) {
    const way = nameSetting('skipLines', String(later.line - 1));
    expected.warn(
      `${file}: line ${row.line} was taken for the header. If it is a title, and line ${later.line} is the header, give ${way}; if not, ${nameSetting('header', 'true')}.`,
    );
  }
  const names = row.cells.map((cell) => cell.trim());
  while (names.at(-1) === '' && !reading.rows.some(({ cells }) => cells[names.length - 1])) names.pop();
  const body = reading.rows.filter(({ line }) => line >= row.line);
  const indent = common.separator === CELL_END ? Math.min(...body.map(({ cells }) => cells.findIndex(Boolean))) : 0;
  const plainWidth = common.plainWidth && row.cells.length > 1 ? row.cells.length : undefined;
  return {
    ...common,
    plainWidth,
    indent,
    names: names.slice(indent),
    header: true,
    skipLines: row.line + row.text.split('\n').length - 1,
  };
}
