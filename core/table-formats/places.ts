// Which open tables a project has, and where they lie.

import { bareName } from '../base/lists.js';
import type { TableStep } from '../plan/plan.js';
import type { TableFormat } from '../sql/schema.js';
import { PREFIX } from '../store/layout.js';
import { type Catalog, isInCatalog } from '../warehouse/catalog.js';

/** One table in one format. A table may have two: Paimon as it asks, and Iceberg for Glue. */
export interface Place {
  format: TableFormat;
  /** The prefix that outside readers open. */
  folder: string;
  /** The key of its inventory. */
  inventory: string;
}

/** Gives the folder of a format's inventories, whose listing finds every open table. No table can have its name. */
export const inventoriesOf = (format: TableFormat): string => `${PREFIX[format]}_daybook-inventories/`;

/** The files that say what readers of an open table see, as patterns. They hold no rows. */
export const STATE_FILES = [
  inventoriesOf('iceberg'),
  inventoriesOf('paimon'),
  `${PREFIX.iceberg}*/metadata/version-hint.text`,
  `${PREFIX.paimon}*/snapshot/LATEST`,
];

function placeAt(format: TableFormat, path: string): Place {
  return { format, folder: `${PREFIX[format]}${path}/`, inventory: `${inventoriesOf(format)}${path}.json` };
}

export function placeOfInventory(format: TableFormat, key: string): Place {
  return placeAt(format, key.slice(inventoriesOf(format).length, -'.json'.length));
}

/**
 * Lists the open tables that a table has. One that Glue cannot hold as a Hive table is also Iceberg, without asking.
 */
export function placesOf(table: TableStep, catalog: Catalog): Place[] {
  const isIceberg = table.format === 'iceberg' || (catalog.iceberg !== undefined && !isInCatalog(table));
  const inPaimon = `${table.database ?? 'default'}.db/${bareName(table.name)}`;
  return [
    ...(isIceberg ? [placeAt('iceberg', table.name)] : []),
    ...(table.format === 'paimon' ? [placeAt('paimon', inPaimon)] : []),
  ];
}
