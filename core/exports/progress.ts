// What a target should hold, and what it was last given. A run and `status` both compare the two.
import { hash } from 'node:crypto';
import { fillBizdate } from '../base/days.js';
import { groupBy, sameName } from '../base/lists.js';
import type { DynamoTarget } from '../plan/export-target.js';
import type { SinkStep } from '../plan/plan.js';
import type { Run } from '../runs/run.js';
import type { PartitionSpec, TableSchema } from '../sql/schema.js';
import { keyName, partitioningOf } from '../sql/schema.js';
import { PREFIX } from '../store/layout.js';
import type { ObjectStore } from '../store/object-store.js';
import { DamagedRecord, encodeRecord, readRecord } from '../store/records.js';
import type { History, Piece } from '../warehouse/history.js';
import { dayRead, digestOf, inputOn } from '../warehouse/inputs.js';

/**
 * The unit in which a target is written: a partition for a database, a file for a folder, a day for a module, and the
 * whole table for DynamoDB.
 */
export interface Unit {
  key: string;
  pieces: Piece[];
  /** The newest day that went into it. */
  day: string;
  /** A hash that changes with its rows, and with the export's settings and columns. */
  version: string;
}

/** A partition as the key of a unit, which JSON.parse turns back into its values. */
export function partitionUnit(table: TableSchema, values: PartitionSpec): string {
  const names = partitioningOf(table).keys.map(keyName);
  return JSON.stringify(Object.fromEntries(names.map((name) => [name, values[name] ?? null])));
}

/**
 * Gives a daily table's day column, if the DynamoDB key lacks it. Keys then repeat daily, so only the newest day is
 * held.
 */
export function omittedDayColumn({ key }: DynamoTarget, table: TableSchema): string | undefined {
  const column = partitioningOf(table).day?.column;
  return column !== undefined && !key.some((name) => sameName(name, column)) ? column : undefined;
}

/** Whether the target holds the table's state. The others take a day at a time, and keep it when it expires. */
export const losesExpiredRows = ({ target }: SinkStep): boolean =>
  target.kind === 'database' || target.kind === 'dynamodb';

/**
 * Lists the units that the target should hold. `leaving` are pieces that retention is about to remove. The order board
 * keeps its own record, and has no units.
 */
export function unitsOf({ target, hash: settings }: SinkStep, history: History, leaving: Piece[] = []): Unit[] {
  const unit = (key: string, day: string, pieces: Piece[], content = digestOf(pieces)): Unit => ({
    key,
    day,
    pieces,
    version: hash('sha256', `${settings} ${content}`).slice(0, 16),
  });
  const gone = new Set(leaving);
  const stays = (piece: Piece): boolean => !piece.expired && !gone.has(piece);
  const { table, layers } = history;
  const newest = layers.at(-1)?.day;
  if (target.kind === 'orders' || !newest) return [];

  if (target.kind === 'database') {
    const partitions = groupBy(history.select().filter(stays), ({ values }) => partitionUnit(table, values));
    return [...partitions].map(([key, pieces]) => unit(key, pieces.at(-1)?.layer.day ?? newest, pieces));
  }
  if (target.kind === 'dynamodb') {
    const pieces = omittedDayColumn(target, table) ? inputOn(dayRead(table), history, newest).pieces : history.select();
    return [unit(target.table, newest, pieces.filter(stays))];
  }
  // Where several days have one address, the Map keeps the last of them.
  const byKey = new Map(
    layers.map((layer) => [target.kind === 'file' ? fillBizdate(target.path, layer.day) : layer.day, layer]),
  );
  const written = groupBy(history.pieces, ({ layer }) => layer);
  return [...byKey].flatMap(([key, layer]) =>
    layer.expired ? [] : unit(key, layer.day, written.get(layer) ?? [], layer.version),
  );
}

/** The version of a unit that is being written. After a kill, the target may have either the old rows or the new. */
const IN_DOUBT = '';

/** A run that has exported without the partitions that its retention is about to remove. */
export type ExpiringRun = Pick<Run, 'bizdate' | 'execution'>;

interface ProgressRecord {
  kind?: string;
  versions?: Record<string, string>;
  expiring?: ExpiringRun[];
}

/** The version of each unit that a target was last given. Only the holder of the export's lock may change it. */
export class Progress {
  private constructor(
    private readonly store: ObjectStore,
    private readonly key: string,
    private readonly kind: string,
    readonly versions: Map<string, string>,
    /** Some of these may have ended since. */
    public expiring: ExpiringRun[],
    private etag: string | undefined,
  ) {}

  /**
   * Reads an export's record. One that is damaged or is for another kind of target is ignored, so all is written again.
   */
  static async read(store: ObjectStore, { name, target: { kind } }: SinkStep): Promise<Progress> {
    const key = `${PREFIX.exports}${name}.json`;
    const stored = await readRecord<ProgressRecord>(store, key).catch((error: unknown) => {
      if (error instanceof DamagedRecord) return { value: undefined, etag: error.etag };
      throw error;
    });
    const { versions = {}, expiring = [] }: ProgressRecord = stored?.value?.kind === kind ? stored.value : {};
    return new Progress(store, key, kind, new Map(Object.entries(versions)), expiring, stored?.etag);
  }

  has({ key, version }: Unit): boolean {
    return this.versions.get(key) === version;
  }

  /** The keys that were written, and that are not among these units any more. */
  leftOver(units: Unit[]): string[] {
    const kept = new Set(units.map(({ key }) => key));
    return [...this.versions.keys()].filter((key) => !kept.has(key));
  }

  /**
   * Runs `write`, which gives the target `units` and takes `removed` from it. They are marked as in doubt until it has
   * ended, so the record is true wherever it stops.
   */
  async during<T>(units: Unit[], removed: string[], write: () => Promise<T>): Promise<T> {
    for (const key of [...units.map((unit) => unit.key), ...removed]) this.versions.set(key, IN_DOUBT);
    await this.save();
    const result = await write();
    for (const key of removed) this.versions.delete(key);
    for (const { key, version } of units) this.versions.set(key, version);
    await this.save();
    return result;
  }

  async save(): Promise<void> {
    const body = encodeRecord({
      kind: this.kind,
      versions: Object.fromEntries(this.versions),
      expiring: this.expiring,
    });
    const swapped = await this.store.swap(this.key, body, this.etag);
    const stored = await this.store.read(this.key);
    // Only a function that outlived its run can have come between, and a retry starts from what it wrote.
    if (!swapped || stored?.body.toString() !== body)
      throw new Error(`Another run changed ${this.store.address(this.key)} meanwhile.`);
    this.etag = stored.etag;
  }
}

/** The days for which the target lacks something, each with whether it ever had it. */
export async function daysBehind(
  store: ObjectStore,
  step: SinkStep,
  history: History,
): Promise<Map<string, 'stale' | 'missing'>> {
  const progress = await Progress.read(store, step);
  const units = unitsOf(step, history);
  const behind = new Map<string, 'stale' | 'missing'>();
  for (const unit of units)
    if (!progress.has(unit)) behind.set(unit.day, progress.versions.has(unit.key) ? 'stale' : 'missing');
  // A file stays when its day has expired, but a database must lose the partition.
  const newest = history.layers.at(-1)?.day;
  if (newest && step.target.kind === 'database' && progress.leftOver(units).length > 0) behind.set(newest, 'stale');
  return behind;
}
