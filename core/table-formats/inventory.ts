// Daybook's own record of one open table. One conditional write of it is the commit, and what outside readers open is
// rendered from it afterwards, by whoever comes next if the writer is killed. Both formats share it.
import type { Column, PartitionSpec } from '../sql/schema.js';
import type { DataFile } from '../store/data-files.js';

/** A column with its field id. The types inside a nested column take the ids that follow its own. */
export interface Field extends Column {
  id: number;
}

export interface Schema {
  /** One less than the snapshot that brought it, so a table's first is 0 and none is ever used twice. */
  id: number;
  fields: Field[];
  /** The names of the partition columns. */
  keys: string[];
  /** The highest field id so far, those of dropped columns too. */
  lastFieldId: number;
  comment?: string;
}

export interface ListedFile extends DataFile {
  rows: number;
  /** The file's partition values, spelled so that `partition-values.ts` can read them. */
  values: PartitionSpec;
}

/** A piece of the table, as the snapshots from `added` until before `removed` name it. */
export interface Listed {
  /** The key of the piece's first published file. */
  source: string;
  /** What else decides its rows. It changes when the same files give other rows: see `readingOf`. */
  reading: string;
  /** The published files themselves, or files in the open table's folder that hold the same rows. */
  files: ListedFile[];
  /** The manifest that lists it: the month of the day that wrote it. So a commit rewrites one short manifest. */
  group: string;
  /** The schema that its files were listed under. */
  schema: number;
  added: number;
  removed?: number;
}

export interface Tally {
  files: number;
  rows: number;
}

export interface Manifest extends DataFile {
  group: string;
  /** The snapshot that wrote it. */
  snapshot: number;
  /** The oldest snapshot that added one of its live files. */
  oldest: number;
  added: Tally;
  existing: Tally;
  removed: Tally;
  bounds: Bounds[];
}

/** The range of one partition column. The lowest and highest value are NULL if all values are. */
export interface Bounds {
  low: string | null;
  high: string | null;
  nulls: number;
}

export interface Snapshot {
  /** The snapshot's number, which is one more than that of the one before. */
  id: number;
  /** When it was made, in epoch milliseconds. */
  at: number;
  /** The inventory's version when it was made. */
  version: number;
  schema: number;
  added: Tally;
  removed: Tally;
  total: Tally;
  /** The names of its manifest lists. */
  lists: string[];
  /** The names of the manifests that no later snapshot uses. */
  leaves: string[];
}

export interface Inventory {
  table: string;
  /** The address of the table's folder. Iceberg names every file in full, so a bucket that has moved starts afresh. */
  location: string;
  uuid: string;
  /** Rises with every write, so that each has an ETag of its own. */
  revision: number;
  /** Rises whenever outside readers are to see a change. */
  version: number;
  changedAt: number;
  /** The schemas since the last fresh start, oldest first. */
  schemas: Schema[];
  /** The name of every column that a listed piece has stored since then, in lower case. */
  storedNames: string[];
  /** Whether a piece has been listed since then with a column that is narrower than the table's. */
  widens: boolean;
  /** The snapshots that have not expired, oldest first. There is always at least one. */
  snapshots: Snapshot[];
  /** The pieces that those snapshots name. */
  pieces: Listed[];
  /** The manifests of the newest snapshot. */
  manifests: Manifest[];
}

export const isLive = ({ removed }: Listed): boolean => removed === undefined;

export const nameOf = (key: string): string => key.slice(key.lastIndexOf('/') + 1);

export function tallyOf(pieces: Listed[]): Tally {
  const tally = { files: 0, rows: 0 };
  for (const { files } of pieces) {
    tally.files += files.length;
    for (const { rows } of files) tally.rows += rows;
  }
  return tally;
}

/**
 * Drops the snapshots that were replaced by `cutoff`, and those that name a piece whose files are `leaving`. Both
 * formats expire from the oldest on, so all before such a snapshot go too.
 */
export function withoutExpired(inventory: Inventory, cutoff: number, leaving: ReadonlySet<string>): Inventory {
  let first = inventory.snapshots.findLast(({ at }) => at <= cutoff)?.id ?? 0;
  for (const { source, removed = 0 } of inventory.pieces) if (removed > first && leaving.has(source)) first = removed;
  return {
    ...inventory,
    snapshots: inventory.snapshots.filter(({ id }) => id >= first),
    pieces: inventory.pieces.filter(({ removed }) => removed === undefined || removed > first),
  };
}
