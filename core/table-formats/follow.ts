// Makes one open table follow its pointers.
//
// The inventory is read before the pointers, and every call ends by swapping it, even if nothing has changed. So of two
// days that publish at once, whoever has seen the older pointers either commits first, or loses and starts again.

import { itemAt } from '../base/lists.js';
import type { TableStep } from '../plan/plan.js';
import type { ObjectStore } from '../store/object-store.js';
import { DamagedRecord, encodeRecord, readRecord, type Stored } from '../store/records.js';
import type { History, Piece } from '../warehouse/history.js';
import { newestInput, rowsetsOf } from '../warehouse/inputs.js';
import { baseOf, compare, nextInventory } from './commit.js';
import { readingOf } from './data-files.js';
import { IcebergWriter } from './iceberg/iceberg-writer.js';
import { type Inventory, isLive, nameOf, withoutExpired } from './inventory.js';
import { PaimonWriter } from './paimon/paimon-writer.js';
import type { Place } from './places.js';
import { readHint, type Sight, type Surroundings, type Writer } from './writer.js';

const DAY_MS = 86_400_000;

/** Reads an inventory. A damaged one counts as none, since all but its old snapshots can be rebuilt from the pointers. */
async function readInventory(store: ObjectStore, key: string): Promise<Partial<Stored<Inventory>>> {
  const stored = await readRecord<Inventory>(store, key).catch((error: unknown) => {
    if (error instanceof DamagedRecord) return { value: undefined, etag: error.etag };
    throw error;
  });
  return { value: stored?.value?.snapshots && stored.value, etag: stored?.etag };
}

/** Gives the pieces with rows that `daybook query` would read, and throws where that would. */
function piecesOf(history: History): Piece[] {
  const read = { table: history.table.name, filters: [{}], columns: [] };
  return (rowsetsOf(newestInput(read, history, '')) as Piece[]).filter(({ rows }) => rows > 0);
}

function unused(keys: string[], inventory: Inventory, writer: Writer): string[] {
  const named = new Set([
    ...writer.shownKeys(inventory).map(nameOf),
    ...inventory.snapshots.flatMap(({ lists, leaves }) => [...lists, ...leaves]),
    ...inventory.manifests.map(({ key }) => nameOf(key)),
    ...inventory.pieces.flatMap(({ files }) => files.map(({ key }) => nameOf(key))),
  ]);
  return keys.filter((key) => !named.has(nameOf(key)));
}

function open(
  { warehouse: { store }, catalog }: Sight,
  { format, folder }: Place,
): { writer: Writer; location: string } {
  return {
    writer: format === 'iceberg' ? new IcebergWriter(store, folder, catalog) : new PaimonWriter(store, folder),
    location: store.address(folder.slice(0, -1)),
  };
}

/**
 * If readers see another state than the history's, gives the newest day whose rows they lack, or else the table's
 * newest day. It changes nothing.
 */
export async function dayBehind(
  sight: Sight,
  table: TableStep,
  place: Place,
  history: History,
): Promise<string | undefined> {
  const { store } = sight.warehouse;
  const { writer, location } = open(sight, place);
  const hinted = (await readHint(store, writer.hint)).number;
  const { value: earlier } = await readInventory(store, place.inventory);
  const base = baseOf({ writer, table, location, earlier, hinted });
  // Readers are never more than one commit behind the inventory.
  const unshown = base && hinted < writer.numberOf(base) ? itemAt(base.snapshots, -1).id : undefined;
  const shown = base?.pieces.filter((listed) => isLive(listed) && listed.added !== unshown) ?? [];
  const { unlisted, ended } = compare(piecesOf(history), shown, readingOf(table, sight.plan.timezone));
  if (base && unshown === undefined && unlisted.length + ended.length === 0) return undefined;
  return (unlisted.at(-1)?.layer ?? history.layers.at(-1))?.day;
}

export async function follow(
  around: Surroundings,
  table: TableStep,
  place: Place,
  leaving: ReadonlySet<string>,
): Promise<void> {
  const { warehouse, plan } = around;
  const { store } = warehouse;
  const { folder, inventory: key } = place;
  const { writer, location } = open(around, place);
  for (;;) {
    // The hint comes first, since only then does one that is ahead of the inventory show another program's commit.
    let hinted = (await readHint(store, writer.hint)).number;
    const { value: earlier, etag } = await readInventory(store, key);
    // A commit that was stopped before readers saw it is finished first, so that they move one commit at a time.
    if (earlier?.location === location && hinted > 0 && hinted < writer.numberOf(earlier)) {
      await writer.show(earlier, hinted);
      hinted = writer.numberOf(earlier);
    }
    const history = await warehouse.history(table);
    const pieces = piecesOf(history);
    if (!earlier && history.layers.length === 0) return;

    const commit = { around, writer, table, pieces, location, earlier, hinted };
    const next = await nextInventory(commit).catch(async (error: unknown) => {
      // Whoever got ahead may have removed a file that this was copying.
      if ((await readInventory(store, key)).etag === etag) throw error;
    });
    if (!next) continue;
    const cutoff = plan.keepReplacedDays > 0 ? Date.now() - plan.keepReplacedDays * DAY_MS : Number.POSITIVE_INFINITY;
    const inventory = { ...withoutExpired(next, cutoff, leaving), revision: next.revision + 1 };
    const hasExpired = earlier !== undefined && itemAt(earlier.snapshots, 0).id < itemAt(inventory.snapshots, 0).id;
    if (hasExpired && next === earlier) inventory.version++;

    // Listed before the swap, a file that the inventory does not name is old, or belongs to a writer who is about to lose.
    const listed = hasExpired ? (await store.list(folder)).map((object) => object.key) : [];
    if (!(await store.swap(key, encodeRecord(inventory), etag))) continue;
    await writer.show(inventory, hinted);
    if (hasExpired) await store.remove(unused(listed, inventory, writer));
    return;
  }
}
