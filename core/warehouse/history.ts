// A table's state as of any day, found by replaying its layers in the order of their days, as from a transaction log.
// Every reader asks here, and none reads pointers by itself.
//
//   0301: replace dt=0301, replace dt=9999
//   0302: replace dt=9999                     As of 0301 the table holds both of 0301's pieces. As of 0302 it holds
//                                             0301's piece of dt=0301, and 0302's piece of dt=9999.
import { addDays, DIGITS, daysBetween, earlierOf, fillBizdate, ISO, laterOf, readDay } from '../base/days.js';
import { DataError } from '../base/errors.js';
import type { Column, PartitionFilter, Partitioning, PartitionSpec, TableSchema } from '../sql/schema.js';
import { asRead, byDay, domainOfKey, keyName, mayPass, partitioningOf, specOn } from '../sql/schema.js';
import type { Storage } from '../store/data-files.js';
import { changesOf, drops, isEverything, isOwnDayOnly, type Outline, type Part, partitionKey } from './layer.js';

/** Rows of one partition, with all that it takes to read them. */
export interface Rowset extends Part {
  storage: Storage;
  columns: Column[];
}

/** One partition's files from one published layer, and how long they stay in the table. */
export interface Piece extends Rowset {
  layer: Outline;
  /** Its index among the layer's parts. */
  position: number;
  /** The day that replaced or dropped it. */
  until?: string;
  expired: boolean;
}

/** A day whose pointer cannot be read. */
export interface Fault {
  day: string;
  message: string;
}

export interface Selection {
  /** The partitions to read, with placeholders such as `${bizdate}` filled in. By default, every partition. */
  filters?: PartitionFilter[];
  /** The last day that counts. By default, the newest. */
  asOf?: string;
  /** Whether to read each day's version of a table without partitions. See TableRead. */
  byDay?: boolean;
}

const LAST_DAY = '99991231';
const ALL: PartitionFilter[] = [{}];

/** The position of the first item whose day is `day` or later. */
function firstFrom<T>(items: T[], dayOf: (item: T) => string, day: string): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (dayOf(items[middle] as T) < day) low = middle + 1;
    else high = middle;
  }
  return low;
}

const windows = new WeakMap<PartitionFilter[], { column: string; spelling: string; window: [string, string] }>();

/** The first and the last day whose own partition may pass the filters. */
function windowOf(
  filters: PartitionFilter[],
  { column, spelling }: NonNullable<Partitioning['day']>,
): [string, string] {
  const known = windows.get(filters);
  if (known?.column === column && known.spelling === spelling) return known.window;
  const length = fillBizdate(spelling, LAST_DAY).length;
  let [first, last] = [LAST_DAY, ''];
  for (const all of filters.flatMap((filter) => filter[column] ?? [[]])) {
    let [from, to] = ['', LAST_DAY];
    for (const { op, value, length: cut } of all) {
      const day =
        cut === undefined && value.length === length && /^\d{4}(-?)\d\d\1\d\d$/.test(value)
          ? value.replaceAll('-', '')
          : '';
      if (!day || op === '!=' || (length > 8 && !spelling.includes('yyyy-mm-dd'))) continue;
      if (!op.startsWith('<') && day > from) from = day;
      if (!op.startsWith('>') && day < to) to = day;
    }
    [first, last] = [earlierOf(first, from), laterOf(last, to)];
  }
  windows.set(filters, { column, spelling, window: [first, last] });
  return [first, last];
}

/**
 * Gives the table's schema, marked as a daily table if each stored day wrote only its own `dt`. That holds even where
 * the scripts could write any, as `INSERT OVERWRITE t PARTITION (dt) SELECT …, dt` can.
 */
function asStored(table: TableSchema, layers: Outline[]): TableSchema {
  const partitioning = partitioningOf(table);
  const [key] = partitioning.keys;
  if (!partitioning.mayBeDaily || !key) return table;
  const changes = layers.map((layer) => changesOf(layer, partitioning));
  const sample = changes.findLast(({ parts }) => parts.length > 0)?.parts[0]?.values.dt;
  if (!sample || !layers.every(({ day }, at) => changes[at] && isOwnDayOnly(changes[at], day))) return table;
  const daily = byDay(key, sample.includes('-') ? ISO : DIGITS);
  return {
    ...table,
    partitioning: {
      ...partitioning,
      ...daily,
      writes: [...partitioning.writes.filter(({ dt }) => dt), ...daily.writes],
    },
  };
}

/** Strips leading zeros from the values of numeric partition columns, so that "09" and "9" are one partition. */
function asNumbers(values: PartitionSpec, numeric: string[]): PartitionSpec {
  const padded = numeric.filter((key) => /^0\d+$/.test(values[key] ?? ''));
  return padded.length > 0
    ? { ...values, ...Object.fromEntries(padded.map((key) => [key, String(BigInt(values[key] ?? 0))])) }
    : values;
}

export class History {
  readonly table: TableSchema;
  /** Every piece that was published, in the order of their days. */
  readonly pieces: Piece[] = [];
  private readonly partitioning: Partitioning;
  private readonly byDay = new Map<string, Outline>();
  /** For each published day, the position of its first piece. */
  private readonly firstPieces = new Map<string, number>();
  /** Whether each piece lies in its own day's partition, so that a filter on the day narrows the search. */
  private isDaily: boolean;
  /** The pieces that were stored under other partition columns than the table has now. */
  private readonly foreign = new Set<Piece>();

  /** `layers` are in the order of their days. `began` is the table's first day under its other name, if it had one. */
  constructor(
    private readonly declared: TableSchema,
    readonly layers: Outline[],
    readonly faults: Fault[] = [],
    private readonly began?: string,
  ) {
    this.table = asStored(declared, layers);
    this.partitioning = partitioningOf(this.table);
    const { day, keys } = this.partitioning;
    this.isDaily = day !== undefined;
    const names = keys.map(keyName);
    const numeric = keys.filter((key) => domainOfKey(key) === 'number').map(keyName);
    const live = new Map<string, Piece[]>();
    const end = (key: string, until: string): void => {
      for (const piece of live.get(key) ?? []) piece.until = until;
      live.delete(key);
    };
    // If each day writes only its own partition, no piece replaces another, so the live ones need not be tracked.
    const areApart = day !== undefined && keys.length === 1 && layers.every(({ changes }) => !changes);
    for (const layer of layers) {
      this.byDay.set(layer.day, layer);
      this.firstPieces.set(layer.day, this.pieces.length);
      const changes = changesOf(layer, this.partitioning);
      for (const filter of changes.drops)
        for (const [key, [piece]] of live) if (piece && drops(filter, piece.values)) end(key, layer.day);
      changes.parts.forEach(({ values: written, rows, files, adds }, position) => {
        const values = numeric.length > 0 ? asNumbers(written, numeric) : written;
        const { storage, columns } = layer;
        const expired = layer.expired?.includes(position) ?? false;
        const piece: Piece = { values, rows, files, storage, columns, layer, position, expired, until: undefined };
        this.pieces.push(piece);
        if (areApart) return;
        const key = partitionKey(values);
        if (!adds) end(key, layer.day);
        if (!live.get(key)?.push(piece)) live.set(key, [piece]);
        if (Object.keys(values).length !== names.length || !names.every((name) => name in values))
          this.foreign.add(piece);
        if (day && layer.changes && values[day.column] !== fillBizdate(day.spelling, layer.day)) this.isDaily = false;
      });
    }
  }

  /** Gives the history as it would be if the staged layer were published for its day. */
  with(staged: Outline): History {
    const others = this.layers.filter(({ day }) => day !== staged.day);
    const faults = this.faults.filter(({ day }) => day !== staged.day);
    return new History(
      this.declared,
      [...others, staged].sort((a, b) => (a.day < b.day ? -1 : 1)),
      faults,
      this.began,
    );
  }

  layerOn(day: string): Outline | undefined {
    return this.byDay.get(day);
  }

  get firstDay(): string | undefined {
    return [this.layers[0]?.day, this.faults[0]?.day, this.began].filter((day) => day !== undefined).sort()[0];
  }

  /** Gives the selected pieces, with the expired ones. It never throws, so a reader must call `verify` as well. */
  select({ filters = ALL, asOf = LAST_DAY, byDay }: Selection = {}): Piece[] {
    if (byDay) return this.versions(filters, asOf);
    const { day } = this.partitioning;
    const loaded = this.loadedAfter(asOf);
    if (loaded && day) {
      // After `daybook load`, each loaded partition of a daily table counts as if its own day's run had written it.
      const isDue = ({ values }: Piece): boolean => (readDay(values[day.column] ?? '') ?? LAST_DAY) <= asOf;
      return this.select({ filters, asOf: loaded }).filter(isDue);
    }
    const [from, to] = this.isDaily && day ? windowOf(filters, day) : ['', LAST_DAY];
    const found: Piece[] = [];
    const last = earlierOf(to, asOf);
    for (
      let at = this.firstPieces.get(from) ?? firstFrom(this.pieces, ({ layer }) => layer.day, from);
      at < this.pieces.length;
      at++
    ) {
      const piece = this.pieces[at] as Piece;
      if (piece.layer.day > last) break;
      if ((piece.until === undefined || piece.until > asOf) && filters.some((filter) => mayPass(piece.values, filter)))
        found.push(piece);
    }
    return found;
  }

  /** The day of the load that the table begins with, if that comes after `asOf`. */
  private loadedAfter(asOf: string): string | undefined {
    const [first] = this.layers;
    return first?.engine === 'load' && first.day > asOf ? first.day : undefined;
  }

  /** Reads a table without partitions by day: its state after each selected day, with that day as `dt`. */
  private versions(filters: PartitionFilter[], asOf: string): Piece[] {
    const { day = { column: 'dt', spelling: '' } } = partitioningOf(asRead(this.table, { byDay: true }));
    const [from, to] = windowOf(filters, day);
    return this.layers.slice(firstFrom(this.layers, (layer) => layer.day, from)).flatMap((layer) => {
      const values = layer.day <= to && layer.day <= asOf ? { dt: fillBizdate(day.spelling, layer.day) } : undefined;
      if (!values || !filters.some((filter) => mayPass(values, filter))) return [];
      return this.select({ asOf: layer.day }).map((piece) => ({ ...piece, values }));
    });
  }

  /** Whether the selection might give other rows if this absent day had run. */
  private wouldShow(day: string, { filters = ALL, asOf = LAST_DAY, byDay }: Selection): boolean {
    const { writes, day: own, keys } = partitioningOf(asRead(this.table, { byDay }));
    // In a daily table, only the writes to a day's partition count. If the absent day would have dropped a range of
    // old partitions, any later day has dropped them too.
    const specs = own ? writes.filter((spec) => own.column in spec) : writes;
    const undoes = (layer: Outline, values: PartitionSpec): boolean => {
      const changes = changesOf(layer, this.partitioning);
      if (changes.drops.some((filter) => isEverything(filter) || drops(filter, values))) return true;
      const key = Object.keys(values).length === keys.length ? partitionKey(values) : undefined;
      return changes.parts.some((part) => !part.adds && partitionKey(part.values) === key);
    };
    return specs.some((spec) => {
      const values = specOn(spec, day);
      if (!filters.some((filter) => mayPass(values, filter))) return false;
      const later = byDay ? [] : this.layers.slice(firstFrom(this.layers, (layer) => layer.day, day));
      return !later.some(
        (layer) => layer.day <= asOf && (layer.changes || keys.length === 0 || !own) && undoes(layer, values),
      );
    });
  }

  /**
   * Lists the gaps: the days since the table's first that the selection depends on, and that have not been published.
   */
  gaps(selection: Selection & { asOf: string }): string[] {
    const since = this.firstDay;
    const { day } = partitioningOf(asRead(this.table, selection));
    const isOwn = this.partitioning.writes.every(
      (spec) => !day || spec[day.column] === day.spelling || !(day.column in spec),
    );
    const [from, to] = day && isOwn ? windowOf(selection.filters ?? ALL, day) : ['', LAST_DAY];
    if (!since) return [];
    const first = readDay(from) && from > since ? from : since;
    const last = readDay(to) && to < selection.asOf ? to : selection.asOf;
    return daysBetween(first, last).filter((each) => !this.layerOn(each) && this.wouldShow(each, selection));
  }

  /**
   * Throws if the selection would be wrong: a pointer that it needs is unreadable, or its pieces do not fit together.
   */
  verify(selection: Selection, pieces: Piece[]): void {
    const { asOf = LAST_DAY } = selection;
    const fault = this.faults.find(({ day }) => day <= asOf && this.wouldShow(day, selection));
    if (fault) throw new DataError(fault.message);
    const loaded = this.partitioning.day ? undefined : this.loadedAfter(asOf);
    if (loaded)
      throw new DataError(
        `${this.table.name} was loaded as of ${loaded}, so what it held on ${asOf} is not known. Start after ${loaded}.`,
      );
    for (const { values, layer } of this.foreign.size > 0 ? pieces.filter((piece) => this.foreign.has(piece)) : []) {
      const overlaps = (other: Piece): boolean =>
        other.layer.day > layer.day &&
        other.layer.day <= asOf &&
        !this.foreign.has(other) &&
        Object.keys(values).every((key) => !(key in other.values) || other.values[key] === values[key]);
      if (!this.pieces.some(overlaps)) continue;
      const { name } = this.table;
      throw new DataError(
        `${name} had other partition columns on ${layer.day}, so later days cannot be laid over it. ` +
          `"daybook backfill --from ${layer.day} --to ${this.layers.at(-1)?.day} --select ${name}+ --missing" rebuilds it.`,
      );
    }
  }
}

export const dayBefore = (day: string): string => addDays(day, -1);
