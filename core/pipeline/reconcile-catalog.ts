import pMap from 'p-map';
import { tablesOf } from '../plan/graph.js';
import { followPointers } from '../table-formats/open-tables.js';
import type { Surroundings } from '../table-formats/writer.js';
import { declareTable, isInCatalog } from '../warehouse/catalog.js';
import { glueName } from '../warehouse/glue-format.js';

/**
 * Gives every table of the project its entry in the catalog, with its partitions, and removes those that the pipeline
 * made for tables that have left. A run does the same for each table that it publishes. Gives the number of tables.
 */
export async function reconcileCatalog(around: Surroundings): Promise<number> {
  const { plan, warehouse, catalog } = around;
  const tables = tablesOf(plan);
  const names = new Set(tables.map(({ name }) => glueName(name)));
  for (const name of await catalog.ownTables()) if (!names.has(name)) await catalog.remove(name);
  await pMap(
    tables,
    (table) => (isInCatalog(table) ? declareTable(warehouse, catalog, table) : followPointers(around, table)),
    { concurrency: 8 },
  );
  return tables.length;
}
