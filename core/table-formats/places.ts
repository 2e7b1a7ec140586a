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
  /** The key of its ledger. */
  ledger: string;
}

/** The ledgers lie together, so that one short listing finds every open table. No table can have this name. */
export const ledgersOf = (format: TableFormat): string => `${PREFIX[format]}_daybook-ledgers/`;

function placeAt(format: TableFormat, path: string): Place {
  return { format, folder: `${PREFIX[format]}${path}/`, ledger: `${ledgersOf(format)}${path}.json` };
}

export function placeOfLedger(format: TableFormat, key: string): Place {
  return placeAt(format, key.slice(ledgersOf(format).length, -'.json'.length));
}

/** Where there is a Glue catalog, a table that it cannot hold as a Hive table is an Iceberg table, asked or not. */
export function placesOf(table: TableStep, catalog: Catalog): Place[] {
  const isIceberg = table.format === 'iceberg' || (catalog.iceberg !== undefined && !isInCatalog(table));
  const inPaimon = `${table.database ?? 'default'}.db/${bareName(table.name)}`;
  return [
    ...(isIceberg ? [placeAt('iceberg', table.name)] : []),
    ...(table.format === 'paimon' ? [placeAt('paimon', inPaimon)] : []),
  ];
}
