// What a table format must do, and what it is given.
import type { Plan } from '../plan/plan.js';
import type { PartitionSpec } from '../sql/schema.js';
import type { DataFile } from '../store/data-files.js';
import type { ObjectStore } from '../store/object-store.js';
import type { Catalog } from '../warehouse/catalog.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import type { Inventory, Listed, Manifest, Schema, Snapshot } from './inventory.js';

/** What it takes to look at an open table. */
export interface Sight {
  plan: Plan;
  warehouse: Warehouse;
  catalog: Catalog;
}

/** What it takes to write one. */
export interface Surroundings extends Sight {
  scratchRoot: string;
}

/** A snapshot in the making. Its files have names of their own, and no reader sees them before the commit. */
export interface Draft {
  id: number;
  schema: Schema;
  /** All the schemas since the table last started afresh, which is when its partition columns were settled. */
  schemas: Schema[];
  added: Listed[];
  removed: Listed[];
}

export interface Writer {
  /** Whether manifests may name published files where they lie. Otherwise each is copied into the table's folder. */
  readonly namesPublishedFiles: boolean;
  /** A new key for a data file in the table's folder. */
  dataKey(schema: Schema, values: PartitionSpec): string;
  /** Writes one group's manifest. `pieces` are its live ones, and those that the draft removes from it. */
  writeManifest(draft: Draft, pieces: Listed[]): Promise<DataFile>;
  /** Writes the draft's manifest lists from the manifests before and after it, and gives the names of what it wrote. */
  writeLists(draft: Draft, before: Manifest[], after: Manifest[]): Promise<Pick<Snapshot, 'lists' | 'leaves'>>;
  /** The key of the small file that tells readers which metadata is the newest, by its number. */
  readonly hint: string;
  /** What the hint says once this inventory is shown. */
  numberOf(inventory: Inventory): number;
  /** Writes the metadata that outside readers open. `hinted` is what the hint said before. It is safe to repeat. */
  show(inventory: Inventory, hinted: number): Promise<void>;
  /** The keys that `show` writes and that are still of use. */
  shownKeys(inventory: Inventory): string[];
}

/** Reads the hint file, which holds the number of the newest metadata. Gives 0 if there is none. */
export async function readHint(store: ObjectStore, key: string): Promise<{ number: number; etag?: string }> {
  const stored = await store.read(key);
  return { number: Number.parseInt(stored?.body.toString() ?? '', 10) || 0, etag: stored?.etag };
}

/** Raises the hint to `to`. It never lowers it, so a slow writer cannot take readers back. */
export async function raiseHint(store: ObjectStore, key: string, to: number): Promise<void> {
  for (;;) {
    const { number, etag } = await readHint(store, key);
    if (number >= to || (await store.swap(key, String(to), etag))) return;
  }
}
