// Keeps the catalog, which outside readers such as Athena use, in step with the pointers.
import { fillBizdate } from '../base/days.js';
import { groupBy, uniqueBy } from '../base/lists.js';
import type { Column, PartitionSpec, TableSchema } from '../sql/schema.js';
import { partitioningOf } from '../sql/schema.js';
import type { ObjectStore } from '../store/object-store.js';
import { type GlueTable, glueTable, type StoredTable } from './glue-format.js';
import type { History, Piece } from './history.js';
import { changesOf, drops, type Outline, partitionKey, prefixOf } from './layer.js';
import { versionsOf, type Warehouse } from './warehouse.js';

export interface CatalogEntry {
  values: PartitionSpec;
  /** The partition's files. If this is absent, the partition is removed. */
  files?: Pick<Piece, 'columns' | 'storage'> & { location: string };
}

export interface IcebergEntry {
  name: string;
  columns: Column[];
  comment?: string;
  /** The addresses of the table's folder, and of its newest metadata file. */
  location: string;
  metadata: string;
}

export interface IcebergCatalog {
  /** Creates or moves the table's entry, unless it names a metadata file that `isLater` accepts. */
  point(entry: IcebergEntry, isLater: (metadata: string) => Promise<boolean>): Promise<void>;
  /** Removes the table's entry, if it is one that `point` made. */
  remove(table: string): Promise<void>;
}

/** Where Athena and Spark look partitions up. On AWS it is Glue, and a local run has one that does nothing. */
export interface Catalog {
  /** Creates, moves or removes each partition. For a table without partitions, it moves the table itself. */
  update(table: TableSchema, entries: CatalogEntry[]): Promise<void>;
  /** Makes the table if it is absent. Where it is new or has changed, `fill` is called to register every partition. */
  declare(table: GlueTable, fill: () => Promise<void>): Promise<void>;
  /** Lists the Glue names of the tables that the pipeline made, as opposed to those that the stack holds. */
  ownTables(): Promise<string[]>;
  remove(name: string): Promise<void>;
  /** The catalog's Iceberg entries. A local run has none. */
  iceberg?: IcebergCatalog;
}

export const noCatalog: Catalog = {
  update: async () => {},
  declare: async () => {},
  ownTables: async () => [],
  remove: async () => {},
};

/**
 * Whether it is a Hive table in Glue. The others are Iceberg tables there: those that ask for it, and those that later
 * days add to, since Hive gives a partition only one folder.
 */
export const isInCatalog = (table: TableSchema): boolean =>
  table.format !== 'iceberg' && !partitioningOf(table).appends;

/** Gives the fixed key at which a text source's day is copied for outside readers. Other layers have none. */
export function fixedKeyOf({ storage, day }: Outline): string | undefined {
  return storage.format === 'text' ? fillBizdate(storage.fixedKey, day) : undefined;
}

function entriesOf(store: ObjectStore, history: History, touched: PartitionSpec[]): CatalogEntry[] {
  const live = groupBy(history.select(), ({ values }) => partitionKey(values));
  return uniqueBy(touched, partitionKey).map((values) => {
    const [piece, ...others] = live.get(partitionKey(values)) ?? [];
    if (!piece || others.length > 0 || piece.expired) return { values };
    const key =
      fixedKeyOf(piece.layer) ??
      piece.files[0]?.key ??
      `${prefixOf(piece.layer)}${piece.layer.changes ? 'empty/' : ''}`;
    const location = store.address(key.slice(0, key.lastIndexOf('/') + 1));
    return { values, files: { columns: piece.columns, storage: piece.storage, location } };
  });
}

/**
 * Registers the touched partitions as the table now has them. Another day may publish and register meanwhile, so it
 * repeats until a fresh read of the table shows no change.
 */
async function register(
  warehouse: Warehouse,
  catalog: Catalog,
  table: TableSchema,
  touchedIn: (history: History) => { values: PartitionSpec }[],
): Promise<void> {
  for (let registered = ''; ; ) {
    const history = await warehouse.history(table);
    const entries = entriesOf(
      warehouse.store,
      history,
      touchedIn(history).map(({ values }) => values),
    );
    if (JSON.stringify(entries) === registered) return;
    await catalog.update(table, entries);
    registered = JSON.stringify(entries);
  }
}

/**
 * Makes sure that the catalog has the Hive table. If it is new there or has changed, all its partitions are registered.
 */
export function declareTable(warehouse: Warehouse, catalog: Catalog, table: StoredTable): Promise<void> {
  return catalog.declare(
    glueTable(table, (key) => warehouse.store.address(key)),
    () => register(warehouse, catalog, table, (history) => history.select().filter(({ expired }) => !expired)),
  );
}

/**
 * Brings the catalog up to date for the partitions that any kept version of a day touches, and copies raw text to its
 * fixed key, or deletes that copy if the day was removed. It is safe to repeat. Gives false if the day has no pointer.
 */
export async function registerDay(
  warehouse: Warehouse,
  catalog: Catalog,
  table: StoredTable,
  day: string,
): Promise<boolean> {
  const { store } = warehouse;
  const { value: pointer } = await warehouse.seen(table.name, day);
  if (!pointer) return false;
  const { current } = pointer;
  const fixedKey = current && !current.expired && fixedKeyOf(current);
  if (!current) await store.remove([...new Set(versionsOf(pointer).flatMap((layer) => fixedKeyOf(layer) ?? []))]);
  else if (fixedKey)
    await store.compose(
      current.files.map(({ key }) => key),
      fixedKey,
    );
  if (catalog === noCatalog || !isInCatalog(table)) return true;

  const versions = versionsOf(pointer).map((layer) => changesOf(layer, partitioningOf(table)));
  const filters = versions.flatMap((changes) => changes.drops);
  await declareTable(warehouse, catalog, table);
  await register(warehouse, catalog, table, ({ pieces }) => [
    ...versions.flatMap(({ parts }) => parts),
    ...pieces.filter(({ values, until = day }) => until === day && filters.some((filter) => drops(filter, values))),
  ]);
  return true;
}
