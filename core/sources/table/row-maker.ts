import type { DecimalMark } from '../../formats/numbers.js';
import { perShape, quoted, type Shape, type TableRecord, type Value } from '../../formats/record.js';
import type { Landing } from '../landing.js';
import type { Reading } from '../reading.js';
import { nameSetting, wantedFields } from '../source-plan.js';
import type { Reader } from './clean/file-sieve.js';
import { findColumns, hasNoColumn } from './presence.js';
import { type Converter, ValueReader } from './value-reader.js';
import { drift } from './write-part.js';

/** Turns the records of one file into rows of the table. It learns from a whole batch before it converts any. */
export class RowMaker implements Reader {
  private values: ValueReader | undefined;
  private converters: (Converter<Value> | undefined)[] = [];
  private readonly placesFor: (shape: Shape) => number[];

  constructor(
    private readonly reading: Reading,
    private readonly file: string,
    private readonly landing: Landing,
    /** The columns for which a value that does not fit has already been warned of. */
    private readonly doubted: Set<string>,
  ) {
    this.placesFor = perShape((shape) => findColumns(reading, landing.presence, shape, file));
  }

  get version(): number {
    return this.landing.survey?.version ?? 0;
  }

  get mark(): DecimalMark | undefined {
    return this.values?.mark;
  }

  columns(): ReturnType<Reader['columns']> {
    const { source } = this.reading;
    const surveyed = this.landing.survey?.wanted;
    return wantedFields(source).map((wanted, at) => ({
      ...wanted,
      type: source.columns[at]?.type ?? '',
      seen: surveyed?.[at]?.seen,
    }));
  }

  learn(records: TableRecord[]): void {
    const { source, access } = this.reading;
    this.landing.survey?.see(records, this.file);
    this.landing.confirmColumns();
    const [first] = records;
    if (first && !this.values) {
      // A database always writes a decimal point, whatever the source's settings say.
      const decimal = first.shape.fixed && first.shape.types ? '.' : source.config.decimal;
      const values = new ValueReader(
        { ...source.config, decimal, timezone: access.timezone, nameSetting, rounds: source.rowFormat !== undefined },
        first.shape.separator,
        first.shape,
      );
      this.converters = source.columns.map(({ type }) => values.converterFor(type));
      this.values = values;
    }
    for (const { shape, values } of records) {
      for (const [column, at] of this.placesFor(shape).entries()) {
        const text = values[at];
        if (text) this.converters[column]?.learn(text);
      }
    }
  }

  make(record: TableRecord): { row: Value[]; reason?: string } {
    const row = this.placesFor(record.shape).map((at) => record.values[at] ?? null);
    return { row, reason: this.convert(record, row) };
  }

  constant(column: number, text: string): Value | undefined {
    const converter = this.converters[column];
    try {
      return converter ? converter.convert(text, { file: this.file }) : text;
    } catch {
      // The value is ambiguous. It is left for the conversion of a record, whose error can name the line.
      return undefined;
    }
  }

  /** Converts the row in place, and gives the reason if the record is malformed. */
  private convert(record: TableRecord, row: Value[]): string | undefined {
    const { source } = this.reading;
    const { converters } = this;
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
      // Hive reads such a value as NULL. It counts as malformed only if the source sets `mode` or `maxMalformed`.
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
