// All that the rest of Daybook asks of Iceberg and Paimon tables. The writers load only for a table that has one.
import { DataError } from '../base/errors.js';
import { tablesOf } from '../plan/graph.js';
import type { TableStep } from '../plan/plan.js';
import type { ObjectStore } from '../store/object-store.js';
import { readRecord } from '../store/records.js';
import type { History, Piece } from '../warehouse/history.js';
import { expire } from '../warehouse/retention.js';
import type { Inventory } from './inventory.js';
import { inventoriesOf, type Place, placeOfInventory, placesOf } from './places.js';
import type { Sight, Surroundings } from './writer.js';

const TITLES = { iceberg: 'Iceberg', paimon: 'Paimon' };

/**
 * Brings a table's Iceberg or Paimon metadata to the newest state of its pointers, and expires every snapshot that
 * names one of the files that the caller is about to remove. It throws a DataError if the table cannot be read as it is
 * now.
 */
export async function followPointers(around: Surroundings, table: TableStep, leaving: string[] = []): Promise<void> {
  for (const place of placesOf(table, around.catalog)) {
    const { follow } = await import('./follow.js');
    await follow(around, table, place, new Set(leaving)).catch((error: unknown) => {
      if (!(error instanceof DataError)) throw error;
      throw new DataError(`The ${TITLES[place.format]} table ${table.name} keeps its earlier rows: ${error.message}`);
    });
  }
}

/**
 * Says which of a table's Iceberg and Paimon forms is behind its pointers, as after a kill between the two. A run of any
 * day fixes all of that, so it names only one day. For a table without such a form it reads nothing.
 */
export async function lagOf(
  sight: Sight,
  table: TableStep,
  history: History,
): Promise<{ day: string; reason: string } | undefined> {
  for (const place of placesOf(table, sight.catalog)) {
    const { dayBehind } = await import('./follow.js');
    const day = await dayBehind(sight, table, place, history).catch((error: unknown) => {
      // Pointers that cannot be read give no state to compare with, and their own days show the fault.
      if (!(error instanceof DataError)) throw error;
    });
    if (day) return { day, reason: `its ${TITLES[place.format]} table is behind` };
  }
  return undefined;
}

/** Expires pieces as retention does, and first expires every snapshot that names their files. */
export async function expirePieces(around: Surroundings, table: TableStep, pieces: Piece[]): Promise<void> {
  if (pieces.length === 0) return;
  // Metadata that cannot follow must stop this before any pointer has changed.
  await followPointers(around, table);
  await expire(around.warehouse, around.catalog, table, pieces, (keys) => followPointers(around, table, keys));
}

async function storedPlaces(store: ObjectStore): Promise<Place[]> {
  const found = (['iceberg', 'paimon'] as const).map(async (format) =>
    (await store.list(inventoriesOf(format))).map(({ key }) => placeOfInventory(format, key)),
  );
  return (await Promise.all(found)).flat();
}

/**
 * Removes the open tables that the project no longer asks for, of the tables that `isMeant` accepts. Nothing would keep
 * them current, and in time they would name files that are gone.
 */
export async function removeUnwanted(around: Surroundings, isMeant: (table: string) => boolean): Promise<void> {
  const { plan, catalog, warehouse } = around;
  const { store } = warehouse;
  const wanted = new Set(tablesOf(plan).flatMap((table) => placesOf(table, catalog).map(({ inventory }) => inventory)));
  for (const { format, folder, inventory } of await storedPlaces(store)) {
    if (wanted.has(inventory)) continue;
    const stored = await readRecord<Inventory>(store, inventory).catch((error: unknown) => {
      if (!(error instanceof DataError)) throw error;
    });
    if (!stored || !isMeant(stored.value.table)) continue;
    if (format === 'iceberg') await catalog.iceberg?.remove(stored.value.table);
    // What readers open goes first, and the inventory last, since by it a removal that was stopped is found again.
    const keys = (await store.list(folder)).map(({ key }) => key);
    const isOpenedFirst = (key: string): boolean => !/\.(avro|parquet)$|\/manifest\/[^/]+$/.test(key);
    await store.remove(keys.filter(isOpenedFirst));
    await store.remove(keys.filter((key) => !isOpenedFirst(key)));
    await store.remove([inventory]);
  }
}
