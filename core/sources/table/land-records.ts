import { join } from 'node:path';
import { withDuckDb } from '../../engine/duckdb.js';
import { identifier } from '../../engine/quote.js';

import { perShape, quoted, type Shape, type TableRecord, textOf, type Value } from '../../formats/record.js';
import { typeFromText } from '../../sql/parse/types.js';
import type { Landing } from '../landing.js';
import { readRecords } from '../read-records.js';
import type { Reading } from '../reading.js';
import { nameSetting } from '../source-plan.js';
import type { BadRecord } from '../tally.js';
import { landParquet } from './land-parquet.js';
import { typedCell } from './nested-values.js';
import { findColumns, hasNoColumn, type Presence } from './presence.js';
import { StagedRows } from './staged-rows.js';
import { type Converter, ValueReader } from './value-reader.js';
import { drift, writePart } from './write-part.js';

/** Turns the records of one file into rows of the table. */
class RowMaker {
  private converters: (Converter<Value> | undefined)[] | undefined;
  private readonly placesFor: (shape: Shape) => number[];

  constructor(
    private readonly reading: Reading,
    readonly file: string,
    presence: Presence,
    /** The columns whose misfits have been named. */
    private readonly doubted: Set<string>,
  ) {
    this.placesFor = perShape((shape) => findColumns(reading, presence, shape, file));
  }

  make(records: TableRecord[]): { record: TableRecord; row: Value[]; reason?: string }[] {
    const { source, access } = this.reading;
    const [first] = records;
    if (!first) return [];
    if (!this.converters) {
      // A database writes numbers in one way.
      const decimal = first.shape.fixed && first.shape.types ? '.' : source.config.decimal;
      const values = new ValueReader(
        { ...source.config, decimal, timezone: access.timezone, nameSetting, rounds: source.rowFormat !== undefined },
        first.shape.separator,
        first.shape,
      );
      this.converters = source.columns.map(({ type }) => values.converterFor(type));
    }
    const { converters } = this;
    const picked = records.map((record) => this.placesFor(record.shape).map((at) => record.values[at] ?? null));
    for (const [column, converter] of converters.entries()) {
      if (converter) for (const row of picked) if (row[column]) converter.learn(row[column]);
    }
    return records.map((record, index) => {
      const row = picked[index] as Value[];
      return { record, row, reason: this.convert(record, row, converters) };
    });
  }

  /** Converts the row in place, and gives the reason if the record is malformed. */
  private convert(record: TableRecord, row: Value[], converters: (Converter<Value> | undefined)[]): string | undefined {
    const { source } = this.reading;
    const places = this.placesFor(record.shape);
    let reason = record.problem;
    if (hasNoColumn(places, record.shape)) reason ??= "it has none of the table's columns";
    const place = { file: this.file, line: record.line };
    const isSound = !reason;
    for (let at = 0; at < row.length; at++) {
      const converter = converters[at];
      const text = row[at];
      if (!converter || text == null) continue;
      const { name, type } = source.columns[at] as (typeof source.columns)[number];
      if (type !== 'binary' && text.trim() === '' && !(record.shape.hive && type.includes('<'))) {
        row[at] = null;
        continue;
      }
      const converted = converter.convert(text, place);
      row[at] = converted ?? null;
      if (converted !== undefined) continue;
      const misfit = `${quoted(text)} does not fit the column ${name}, which is ${type}`;
      // Hive reads such a value as NULL. It is malformed only for a source that says what to do with those.
      if (record.shape.hive && source.config.mode === undefined && source.config.maxMalformed === undefined) {
        if (!this.doubted.has(name))
          this.reading.warn(`${this.file}:${record.line} ${misfit}. Such values are NULL, as in Hive.`);
        this.doubted.add(name);
        continue;
      }
      // A database's own oddity, such as the date 0000-00-00, is no change of type.
      const isStated = record.shape.types?.[places[at] as number] === type;
      if (isSound && source.inferred && !isStated) throw drift(source, misfit, place);
      reason ??= misfit;
    }
    return reason;
  }
}

/** Lands a table as typed Parquet: one file for each that is Parquet already, and one for the records between them. */
export async function landRecords(reading: Reading, landing: Landing): Promise<void> {
  const { source, scratch, access } = reading;
  const { tally, content, presence } = landing;
  let staged: StagedRows | undefined;
  const flush = async (): Promise<void> => {
    const from = await (staged ?? new StagedRows(join(scratch, 'rows.jsonl'))).table();
    staged = undefined;
    if (source.columns.length === 0) return;
    const columns = source.columns.map(
      ({ name, type }, at) => `${typedCell(`cells[${at + 1}]`, typeFromText(type))} AS ${identifier(name)}`,
    );
    await withDuckDb({ scratch, timezone: access.timezone }, (connection) =>
      writePart(connection, `SELECT ${columns.join(', ')} FROM ${from}`, landing),
    );
  };

  const doubted = new Set<string>();
  let maker: RowMaker | undefined;
  for await (const { file, output, shape } of readRecords(reading)) {
    if (!Array.isArray(output)) {
      if (staged) await flush();
      content.giveUp();
      await landParquet(file, output, reading, landing);
      continue;
    }
    if (shape) landing.survey?.state(shape, file);
    landing.survey?.see(output, file);
    landing.confirmColumns();
    if (maker?.file !== file) maker = new RowMaker(reading, file, presence, doubted);
    const rows: Value[][] = [];
    const malformed: BadRecord[] = [];
    for (const { record, row, reason } of maker.make(output)) {
      if (reason) malformed.push({ file, line: record.line, reason, text: textOf(record) });
      if (!reason || tally.keepsMalformed) rows.push(row);
      if (record.doubt && !doubted.has(record.doubt)) {
        doubted.add(record.doubt);
        reading.warn(`${file}:${record.line} ${record.doubt}.`);
      }
    }
    tally.counts.rows += rows.length;
    await tally.setAside(malformed);
    staged ??= new StagedRows(join(scratch, 'rows.jsonl'));
    content.add(await staged.add(rows));
  }
  if (staged || tally.counts.files.length === 0) await flush();
}
