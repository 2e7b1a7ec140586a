import { randomBytes } from 'node:crypto';
import pMap from 'p-map';
import { addDays, daysBetween, isDay } from '../days.js';
import { DataError } from '../errors.js';
import type { DayBound, DayRange } from '../sql/compiled.js';
import { PREFIX } from '../store/layout.js';
import type { ObjectStore } from '../store/object-store.js';
import { encodeRecord, readRecord, type Stored } from '../store/records.js';
import type { Partition } from './partition.js';

/** The one object that says what a day of a table is. Switching it is the only way to change what readers see. */
export interface Pointer {
  current: Partition;
  /** Newest first. Their files stay until the sweep drops them from here. */
  replaced: { partition: Partition; at: string; rolledBack?: boolean }[];
  /** The run that last switched it. */
  run: string;
}

/** Up to this many days are fetched by name, so that the time does not depend on how many days are stored. */
const DAYS_WITHOUT_LISTING = 62;

export function newVersion(): string {
  return `${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}-${randomBytes(4).toString('hex')}`;
}

export function prefixOf({ table, day, version }: Pick<Partition, 'table' | 'day' | 'version'>): string {
  return `${PREFIX.tables}${table}/${day}/${version}/`;
}

export function boundOf(bound: DayBound | undefined, bizdate: string): string | undefined {
  return typeof bound === 'number' ? addDays(bizdate, bound) : bound;
}

export function covers(ranges: DayRange[], bizdate: string, day: string): boolean {
  return ranges.some(({ from, to }) => day >= (boundOf(from, bizdate) ?? day) && day <= (boundOf(to, bizdate) ?? day));
}

/** Every day of the ranges, if all have both ends and the days are few. */
export function namedDays(ranges: DayRange[], bizdate: string): string[] | undefined {
  const days = new Set<string>();
  for (const range of ranges) {
    const [from = '', to = ''] = [boundOf(range.from, bizdate), boundOf(range.to, bizdate)];
    if (!isDay(from) || !isDay(to) || to > addDays(from, DAYS_WITHOUT_LISTING)) return undefined;
    for (const day of daysBetween(from, to)) days.add(day);
  }
  return [...days].sort();
}

/** The published partitions of a bucket. */
export class Warehouse {
  constructor(readonly store: ObjectStore) {}

  pointer(table: string, day: string): Promise<Stored<Pointer> | undefined> {
    return readRecord<Pointer>(this.store, pointerKey(table, day));
  }

  async partition(table: string, day: string): Promise<Partition | undefined> {
    return (await this.pointer(table, day))?.value.current;
  }

  /** The published days of a table, oldest first. */
  async days(table: string): Promise<string[]> {
    const pointers = await this.store.list(`${PREFIX.pointers}${table}/`);
    return pointers.flatMap(({ key }) => /\/(\d{8})\.json$/.exec(key)?.[1] ?? []);
  }

  /** The published partitions within the ranges, oldest first. */
  async partitions(table: string, ranges: DayRange[], bizdate: string): Promise<Partition[]> {
    const days = namedDays(ranges, bizdate) ?? (await this.days(table)).filter((day) => covers(ranges, bizdate, day));
    const found = await pMap(days, (day) => this.partition(table, day), { concurrency: 32 });
    return found.filter((partition) => partition !== undefined);
  }

  /** Makes a partition the published one, unless the pointer has moved since it was `seen`. */
  async publish(partition: Partition, seen: Stored<Pointer> | undefined, run: string): Promise<void> {
    const { current, replaced = [] } = seen?.value ?? {};
    const outgoing = current && current.version !== partition.version ? [{ partition: current, at: now() }] : [];
    await this.switchTo({ current: partition, replaced: [...outgoing, ...replaced], run }, seen);
  }

  /**
   * Returns to the version before or, given `fits`, to the newest that fits. Each further run goes further back; a
   * retry within a run does not.
   */
  async rollBack(
    table: string,
    day: string,
    run: string,
    fits?: (partition: Partition) => boolean,
  ): Promise<Partition> {
    const seen = await this.pointer(table, day);
    if (!seen) throw new DataError(`${table} has no partition for ${day}.`);
    const { current, replaced } = seen.value;
    if (seen.value.run === run || fits?.(current)) return current;
    const at = replaced.findIndex(({ partition, rolledBack }) => !rolledBack && (fits?.(partition) ?? true));
    const earlier = replaced[at];
    if (!earlier) {
      const rebuild = fits
        ? ` None was built from its inputs as they are now, so rebuild it with --select ${table}+.`
        : '';
      throw new DataError(`${table} has no earlier version of ${day} to return to.${rebuild}`);
    }
    const withdrawn = [{ partition: current, at: now() }, ...replaced.slice(0, at)].map((entry) => ({
      ...entry,
      rolledBack: true,
    }));
    await this.switchTo({ current: earlier.partition, replaced: [...withdrawn, ...replaced.slice(at + 1)], run }, seen);
    return earlier.partition;
  }

  async switchTo(pointer: Pointer, seen: Stored<Pointer> | undefined): Promise<void> {
    const { table, day } = pointer.current;
    if (!(await this.store.swap(pointerKey(table, day), encodeRecord(pointer), seen?.etag))) {
      throw new DataError(`Another run published ${table} for ${day} meanwhile, and its partition stays.`);
    }
  }
}

const now = (): string => new Date().toISOString();
const pointerKey = (table: string, day: string): string => `${PREFIX.pointers}${table}/${day}.json`;
