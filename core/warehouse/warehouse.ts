// Publishing, as an atomic commit by compare-and-swap. A run writes its files under a fresh prefix, where no reader
// looks. Then one conditional write switches the day's pointer to them, so a crash leaves the old day whole.
//
//   before a rerun:   current: v1
//   after it:         current: v2, replaced: [v1]
//   rolled back:      current: v1, replaced: [v2]
//   removed:          no current, replaced: [v1, v2]
import { randomBytes } from 'node:crypto';
import { DataError } from '../base/errors.js';
import type { TableSchema } from '../sql/schema.js';
import type { ObjectStore } from '../store/object-store.js';
import { DamagedRecord, encodeRecord, readRecord, type Stored } from '../store/records.js';
import { History } from './history.js';
import type { Layer } from './layer.js';
import { pointerKey, readPointers, rebuiltBy } from './pointer-index.js';

/** The one object that says what a day did to a table. Switching it is the only way to change what readers see. */
export interface Pointer {
  /** The published layer. A day that was removed has none. */
  current?: Layer;
  /** Marks the pointer of a removed day, a tombstone. It stays, since a pointer that is gone counts as damage. */
  removed?: true;
  /** The earlier versions, newest first. Their files stay until the sweep drops them from this list. */
  replaced: { partition: Layer; at: string; rolledBack?: boolean }[];
  /** The run that last switched it. */
  run: string;
}

/** The pointer as it was read, which a publish must find unchanged. A damaged pointer has an ETag and no value. */
export type Seen = Partial<Stored<Pointer>>;

/** Lists every layer that a pointer names, the published one first. */
export function versionsOf({ current, replaced }: Pointer): Layer[] {
  return [...(current ? [current] : []), ...replaced.map(({ partition }) => partition)];
}

export function newVersion(): string {
  return `${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}-${randomBytes(4).toString('hex')}`;
}

/** The published days of a bucket. */
export class Warehouse {
  constructor(readonly store: ObjectStore) {}

  /** Reads a table's history. With `save` it also updates the index, which only those who publish the table may do. */
  async history(table: TableSchema, { save = false } = {}): Promise<History> {
    const pointers = await readPointers(this.store, table.name);
    if (save) await pointers.save();
    // A table may have been stored under another name, such as `sales` before it became `dwd.sales`. Those days cannot
    // be read, but they show when it began, and so count as gaps.
    const [earliest] = table.otherName ? (await readPointers(this.store, table.otherName)).layers : [];
    const began = earliest && (earliest.database ?? table.database) === table.database ? earliest.day : undefined;
    return new History(table, pointers.layers, pointers.faults, began);
  }

  async pointer(table: string, day: string): Promise<Stored<Pointer> | undefined> {
    return readRecord<Pointer>(this.store, pointerKey(table, day)).catch((error: unknown) => {
      throw error instanceof DamagedRecord ? new DataError(`${error.message} ${rebuiltBy(table, day)}`) : error;
    });
  }

  /**
   * Reads a pointer that is about to be replaced. A damaged one gives only its ETag, and one of a later format throws.
   */
  async seen(table: string, day: string): Promise<Seen> {
    const found: Seen | undefined = await readRecord<Pointer>(this.store, pointerKey(table, day)).catch(
      (error: unknown) => {
        if (error instanceof DamagedRecord) return { etag: error.etag };
        throw error;
      },
    );
    return found?.value?.current || found?.value?.removed ? found : { etag: found?.etag };
  }

  async layer(table: string, day: string): Promise<Layer | undefined> {
    return (await this.pointer(table, day))?.value.current;
  }

  /** The published days of a table, oldest first. */
  async days(table: string): Promise<string[]> {
    const { layers, faults } = await readPointers(this.store, table);
    return [...layers, ...faults].map(({ day }) => day).sort();
  }

  /** Makes a layer the published one, unless the pointer has moved since it was `seen`. */
  async publish(layer: Layer, seen: Seen, run: string): Promise<void> {
    const { current, replaced = [] } = seen.value ?? {};
    const outgoing = current && current.version !== layer.version ? [{ partition: current, at: now() }] : [];
    const marked = outgoing.length > 0 ? { ...layer, again: true } : layer;
    await this.switchTo(layer, { current: marked, replaced: [...outgoing, ...replaced], run }, seen);
  }

  /**
   * Switches a day back to its previous version or, given `fits`, to the newest that fits. Each further run goes
   * further back, but a retry within a run does not.
   */
  async rollBack(table: string, day: string, run: string, fits?: (layer: Layer) => boolean): Promise<Layer> {
    const seen = await this.pointer(table, day);
    if (!seen?.value.current) throw new DataError(`${table} has no partition for ${day}.`);
    const { current, replaced } = seen.value;
    if (seen.value.run === run || fits?.(current)) return current;
    const at = replaced.findIndex(
      ({ partition, rolledBack }) => !rolledBack && !partition.expired && (fits?.(partition) ?? true),
    );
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
    const pointer = { current: earlier.partition, replaced: [...withdrawn, ...replaced.slice(at + 1)], run };
    await this.switchTo(current, pointer, seen);
    return earlier.partition;
  }

  /**
   * Rolls back every version of a day, so that the table is as if the day had never run. The sweep removes the files
   * later. Gives false if the day was not published.
   */
  async removeDay(table: string, day: string, run: string): Promise<boolean> {
    const seen = await this.pointer(table, day);
    if (!seen?.value.current) return seen?.value.run === run;
    const versions = [{ partition: seen.value.current, at: now() }, ...seen.value.replaced];
    const replaced = versions.map((entry) => ({ ...entry, rolledBack: true }));
    await this.switchTo({ table, day }, { removed: true, replaced, run }, seen);
    return true;
  }

  async switchTo({ table, day }: Pick<Layer, 'table' | 'day'>, pointer: Pointer, seen: Seen): Promise<void> {
    const format = pointer.removed || versionsOf(pointer).some(({ changes, expired }) => changes || expired) ? 2 : 1;
    if (!(await this.store.swap(pointerKey(table, day), encodeRecord(pointer, format), seen.etag))) {
      throw new DataError(`Another run published ${table} for ${day} meanwhile, and its partition stays.`);
    }
  }
}

/** Reads each table's history once, so that all who ask see one state. */
export class Snapshot {
  private readonly histories = new Map<string, Promise<History>>();
  private readonly tables: Map<string, TableSchema>;

  constructor(
    private readonly warehouse: Warehouse,
    tables: TableSchema[],
    private readonly options: { save?: boolean } = {},
  ) {
    this.tables = new Map(tables.map((table) => [table.name, table]));
  }

  history(name: string): Promise<History> {
    const table = this.tables.get(name);
    if (!table) throw new Error(`The plan has no table ${name}.`);
    const history = this.histories.get(name) ?? this.warehouse.history(table, this.options);
    this.histories.set(name, history);
    return history;
  }
}

const now = (): string => new Date().toISOString();
