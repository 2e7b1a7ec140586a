// A source of the kind "text", whose columns are all strings: Hive text as a rule, but also a database, CSV or JSON.
import { DataError } from '../base/errors.js';
import { type BlockParser, LineJoiner } from '../formats/block-parser.js';
import { findCsvLayout } from '../formats/csv-layout.js';
import { perShape, positionsOf, type TableRecord, textOf } from '../formats/record.js';
import { findJsonLayout, type TableLayout, tableParser } from '../formats/table-layout.js';
import { countOf, LF } from '../text/chunks.js';
import { hiveField, NULL_FIELD } from './hive-text.js';
import type { TextPiece } from './land-text.js';
import { readFiles } from './read-files.js';
import { readRows } from './read-records.js';
import type { Batch, Reading } from './reading.js';
import { nameSetting, sourceNames } from './source-plan.js';
import { missingColumn } from './table/presence.js';
import type { BadRecord } from './tally.js';

export const TEXT_SEPARATOR = '|';

/** Lines that have the layout already, and need only their backslashes escaped. */
class PlainLines implements BlockParser<TextPiece> {
  readonly idle = true;
  private readonly joiner: LineJoiner;

  constructor(
    file: string,
    public line: number,
  ) {
    this.joiner = new LineJoiner(file);
  }

  push(block: Buffer): TextPiece {
    const lines = this.joiner.take(block, this.line + 1);
    const count = countOf(LF, lines);
    this.line += count;
    // As Latin-1 the text is made and searched at the speed of a copy, and its bytes come back unchanged.
    const text = lines.toString('latin1');
    const tidy = text
      .replace(/(?<![^\n])(?:[ \t\f\v]|\xc2\xa0|\xe3\x80\x80)*\n/g, '')
      .replace(/\\(?<=(?<![^|\n])\\)N(?=[|\n])|\\/g, (found) => (found === NULL_FIELD ? found : '\\\\'));
    if (tidy === text) return { bytes: lines, rows: count, malformed: [] };
    const bytes = Buffer.from(tidy, 'latin1');
    return { bytes, rows: countOf(LF, bytes), malformed: [] };
  }

  end(): TextPiece {
    return this.push(Buffer.alloc(0));
  }
}

function findLayout(head: string, file: string, { source, warn }: Reading): TableLayout | 'plain' {
  const { config } = source;
  const json = config.format === 'csv' ? undefined : findJsonLayout(head);
  if (json || config.format?.startsWith('json')) return json ?? { format: 'jsonl' };
  const names = sourceNames(source);
  const lines = head.split('\n').filter((line) => line.trim() !== '');
  const barred = lines.filter((line) => line.includes(TEXT_SEPARATOR)).length;
  const find = (settings: object): Extract<TableLayout, { format: 'csv' }> =>
    findCsvLayout(
      head,
      { nullValue: NULL_FIELD, ragged: true, ...settings, ...config },
      { file, names, nameSetting, warn, isRecord: () => true },
    );
  const hasBars = (config.separator ?? (barred * 2 >= lines.length ? TEXT_SEPARATOR : '')) === TEXT_SEPARATOR;
  if (!hasBars) {
    const layout = find({});
    const widths = lines.map((line) => line.split(layout.separator).length);
    const isTable = widths.filter((width) => width >= names.length).length * 2 >= lines.length;
    if (layout.header || config.separator || (barred === 0 && isTable)) return layout;
    // With no separator, lines of one word are rows with only an id. Other text is more likely an error message.
    if (barred === 0 && lines.some((line) => /[\s,;]/.test(line.trim()))) {
      const way = `If it is the table, give ${nameSetting('separator', TEXT_SEPARATOR)}, or whichever it has`;
      throw new DataError(`has no line with a "${TEXT_SEPARATOR}", and no header that names its columns. ${way}.`, {
        file,
      });
    }
  }
  // Hive text knows neither quotes nor padding. Only a file that quotes every line is taken to be CSV.
  const isQuoted = config.format === 'csv' || (lines.length > 0 && lines.every((line) => /^".*"\|"/.test(line)));
  const layout = find({ separator: TEXT_SEPARATOR, trim: false, quote: isQuoted ? '"' : '' });
  const isPlain =
    !layout.header && !layout.quote && !layout.trim && !layout.skipLines && layout.nullValue === NULL_FIELD;
  return isPlain ? 'plain' : layout;
}

export async function* readTextTable(reading: Reading): AsyncIterable<TextPiece> {
  const { source } = reading;
  const names = sourceNames(source);
  const placesFor = perShape((shape) => positionsOf(names, shape));
  const toText = (records: TableRecord[], file: string): TextPiece => {
    const malformed: BadRecord[] = [];
    let [text, rows] = ['', 0];
    for (const record of records) {
      const { line, shape, values } = record;
      const places = placesFor(shape);
      if (shape.fixed && places.includes(-1)) throw missingColumn(source, places.indexOf(-1), shape, file);
      const reason = record.problem ?? (places[0] === -1 ? `it has no key "${names[0]}"` : undefined);
      if (reason) malformed.push({ file, line, reason, text: textOf(record) });
      if (reason && source.config.mode === 'DROPMALFORMED') continue;
      text += `${places.map((at) => hiveField(values[at] ?? null, TEXT_SEPARATOR)).join(TEXT_SEPARATOR)}\n`;
      rows++;
    }
    return { bytes: Buffer.from(text), rows, malformed };
  };
  const batches: AsyncIterable<Batch<TextPiece | TableRecord[]>> =
    readRows(reading) ??
    readFiles<TableLayout | 'plain', TextPiece | TableRecord[]>(reading, {
      findLayout: (head, file) => findLayout(head, file, reading),
      parser: (layout, file, line) =>
        layout === 'plain' ? new PlainLines(file, line) : tableParser(layout, file, line),
    });
  for await (const { file, output } of batches) yield Array.isArray(output) ? toText(output, file) : output;
}
