// Schema inference: finds a source's columns from its records. type-guess.ts decides each column's type.
import { DataError, describePlace, type Place } from '../../base/errors.js';
import type { DecimalMark } from '../../formats/numbers.js';
import { perShape, quoted, type Shape, type TableRecord } from '../../formats/record.js';
import { LIMITS, TOO_MANY_COLUMNS } from '../../text/limits.js';
import { nameSetting, type SourcePlan, wantedBy } from '../source-plan.js';
import { matchColumns, newColumnName, type Wanted } from './column-names.js';
import { hasNoColumn } from './presence.js';
import { canWiden, type Remembered, widened } from './schema-file.js';
import { joinSeen, type Seen, seenIn } from './type-guess.js';

/** With more values than this that are neither numbers nor times, a column is plainly text, and gets no note. */
const MOST_WORDS = 100;

interface Tracked {
  column: Remembered;
  /** What has been seen in the column. It is absent if the type is fixed. */
  seen?: Seen;
  /** What last changed its type, in words. */
  cause?: string;
  /** How many of a new column's values are numbers or times, and how many are not. */
  mix?: { figures: number; words: number; firstWord?: string };
}

/** Learns an inferred source's columns from its records, beginning with those that it is known to have. */
export class Survey {
  /** Counts the changes to what is known. */
  version = 0;
  private readonly tracked: Tracked[];
  private fieldsFor = perShape((shape) => this.fieldsOf(shape));

  /** `elsewhere` are columns that other days have added to the schema file since the plan was made. */
  constructor(
    private readonly source: SourcePlan,
    private readonly day: string,
    private readonly elsewhere: Remembered[] = [],
  ) {
    this.tracked = source.remembered.map((column) => ({ column, seen: canWiden(column) ? column.seen : undefined }));
  }

  get columns(): Remembered[] {
    return this.tracked.map(({ column }) => column);
  }

  get wanted(): (Wanted & { type: string; seen?: Seen })[] {
    const fields = wantedBy(this.source, this.columns);
    return this.tracked.map(({ column, seen }, at) => ({ ...(fields[at] as Wanted), type: column.type, seen }));
  }

  causeOf(column: number): string | undefined {
    return this.tracked[column]?.cause;
  }

  /** A note for each new column that is text only because of a few words among its numbers or times. */
  get notes(): string[] {
    return this.tracked.flatMap(({ column, mix }) =>
      mix?.firstWord && mix.words <= Math.min(mix.figures, MOST_WORDS)
        ? `${mix.firstWord} makes the column ${column.name} text, though its other values are numbers or times. ` +
          `If it stands for NULL, give ${nameSetting('nullValue', 'TEXT')}; or declare "columns".`
        : [],
    );
  }

  /** Takes the types that a Parquet file or a database gives its fields. */
  state(shape: Shape, file: string): void {
    for (const { tracked, stated } of this.fieldsFor(shape)) {
      if (stated) this.add(tracked, { stated: [stated] }, () => `${file} has it as ${stated}`);
    }
  }

  see(records: TableRecord[], file: string): void {
    for (const { shape, values, line, problem } of records) {
      if (problem) continue;
      for (const { tracked, at, isText, stated, marks } of this.fieldsFor(shape)) {
        const { seen, mix } = tracked;
        const value = values[at];
        const isSettled = !seen || (seen.kind === 'string' && (!mix || mix.words > MOST_WORDS));
        if (isSettled || stated || !value?.trim()) continue;
        const more = seenIn(value, isText, marks);
        const cause = (): string => `${quoted(value)} at ${describePlace(placeOf(file, line))}`;
        this.add(tracked, more, cause);
        if (mix && more.kind !== 'string') mix.figures++;
        else if (mix && ++mix.words === 1) mix.firstWord = cause();
      }
    }
  }

  private add(tracked: Tracked, more: Seen, cause: () => string): void {
    if (!tracked.seen || joinSeen(tracked.seen, more) === tracked.seen) return;
    const column = widened(tracked.column, more);
    if (column !== tracked.column) this.version++;
    if (column.type !== tracked.column.type) tracked.cause = cause();
    Object.assign(tracked, { column, seen: column.seen });
  }

  private fieldsOf(shape: Shape) {
    const { source, tracked, day } = this;
    const { places, others } = matchColumns(wantedBy(source, this.columns), shape);
    // A record with none of the known fields is malformed, and no reason to add its own.
    if (source.remembered.length > 0 && hasNoColumn(places, shape)) return [];
    if (others.length > 0) {
      this.gain(shape, others);
      this.version++;
      places.push(...others);
      // The new columns may match the fields of earlier shapes better, so the cached matches are dropped.
      this.fieldsFor = perShape((each) => this.fieldsOf(each));
    }
    // In a file that commas separate, `"1,5"` is more likely a list than a number.
    const usual: DecimalMark[] = shape.separator === undefined || shape.separator === ',' ? ['.'] : ['.', ','];
    const marks = source.config.decimal ? [source.config.decimal] : usual;
    return places.flatMap((at, index) => {
      const each = tracked[index] as Tracked;
      if (at < 0) return [];
      if (each.seen && day < each.column.since) each.column = { ...each.column, since: day };
      const type = shape.types?.[at];
      return { tracked: each, at, marks, isText: type === 'text', stated: type === 'text' ? undefined : type };
    });
  }

  private gain({ names }: Shape, places: number[]): void {
    const { source, tracked } = this;
    const renames = Object.entries(source.config.fields ?? {});
    const waiting = this.elsewhere.filter(({ name }) => !tracked.some(({ column }) => column.name === name));
    const fields = { names: places.map((at) => names[at] as string) };
    const known = matchColumns(wantedBy(source, waiting), fields).places;
    const renamed = matchColumns(
      renames.map(([, field]) => ({ field })),
      fields,
    ).places;
    if (tracked.length + places.length > LIMITS.columns) throw new DataError(TOO_MANY_COLUMNS, { file: source.origin });
    const taken = [...this.columns, ...waiting].map(({ name }) => name);
    for (const [index, field] of fields.names.entries()) {
      let column = waiting[known.indexOf(index)];
      if (!column) {
        const given = renames[renamed.indexOf(index)]?.[0];
        const name = given ?? newColumnName(field, places[index] as number, taken, source.dayColumn);
        const isAnothers = !given && renames.some(([other]) => other.toLowerCase() === name);
        if (isAnothers || taken.includes(name)) {
          throw new DataError(`has a field "${name}", and "fields" gives that name to another.`, {
            file: source.origin,
          });
        }
        taken.push(name);
        column = { name, type: 'string', since: this.day, field: field === name ? undefined : field, seen: {} };
      }
      tracked.push({ column, seen: canWiden(column) ? column.seen : undefined, mix: { figures: 0, words: 0 } });
    }
  }
}

const placeOf = (file: string, line: number): Place => (line > 0 ? { file, line } : { file });
