import { isUtf8 } from 'node:buffer';
import { DataError } from '../../base/errors.js';
import type { Shape, TableRecord } from '../../formats/record.js';
import { LIMITS, RECORD_TOO_LONG } from '../../text/limits.js';
import { type SourcePlan, wantedFields } from '../source-plan.js';
import { matchColumns } from '../table/column-names.js';
import type { DatabaseField, Raw, RawRow } from './database.js';

/** Counts of what has been read so far. They are saved in the cursor when a sync pauses. */
export interface RowCounts {
  line: number;
  /** For each column, how many zero dates were read as NULL. */
  zeroDates: Record<string, number>;
}

/** MySQL's mark for no date, or for one whose month or day is not known. */
const ZERO_DATE = /^\d{4}-(?:00|\d\d-00)/;

/** Gives a value's text, or undefined for bytes that are not UTF-8. */
type CellReader = (value: Raw) => string | null | undefined;

/** Turns a database's rows into records, with each value in the form that its column takes. */
export class RecordMaker {
  readonly shape: Shape;
  private readonly readers: CellReader[];

  constructor(
    source: SourcePlan,
    fields: DatabaseField[],
    private readonly counts: RowCounts,
    private readonly file: string,
  ) {
    const names = fields.map(({ name }) => name);
    const { places } = matchColumns(wantedFields(source), { names });
    const columns = fields.map((field, at) => this.readerOf(field, source.columns[places.indexOf(at)]?.type));
    this.shape = { names, types: columns.map(([type]) => type), fixed: true };
    this.readers = columns.map(([, read]) => read);
  }

  make(row: RawRow): TableRecord {
    const { shape, file } = this;
    const line = ++this.counts.line;
    if (row.reduce((size, value) => size + (value?.length ?? 0), 0) > LIMITS.recordBytes) {
      throw new DataError(`row ${line} ${RECORD_TOO_LONG}`, { file });
    }
    let problem: string | undefined;
    const values = this.readers.map((read, at) => {
      const text = row[at] == null ? null : read(row[at]);
      if (text === undefined) problem ??= `the bytes of ${shape.names[at]} are not UTF-8, so declare it as binary`;
      return text ?? null;
    });
    return { line, shape, values, problem };
  }

  /** Gives a field's type and the function that reads it. Bytes and text are converted as Spark's CAST does. */
  private readerOf({ name, type, text }: DatabaseField, wanted = type): [type: string, read: CellReader] {
    if (type === 'binary' && wanted !== 'binary') {
      const decoded = (bytes: Buffer): string | undefined => (isUtf8(bytes) ? bytes.toString() : undefined);
      return ['string', (value) => decoded(Buffer.from(text(value), 'base64'))];
    }
    if (type === 'string' && wanted === 'binary')
      return [wanted, (value) => Buffer.from(text(value)).toString('base64')];
    if ((type !== 'date' && type !== 'timestamp') || wanted === 'string') return [type, text];
    const { zeroDates } = this.counts;
    const dateOrNull = (value: Raw): string | null => {
      const date = text(value);
      if (!ZERO_DATE.test(date)) return date;
      zeroDates[name] = (Object.hasOwn(zeroDates, name) ? (zeroDates[name] as number) : 0) + 1;
      return null;
    };
    return [type, dateOrNull];
  }
}
