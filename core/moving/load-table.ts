// Takes a table's existing files as its state on a day, so that it goes on from there without a backfill.
import { join } from 'node:path';
import pMap from 'p-map';
import { dayIn, fillBizdate } from '../base/days.js';
import { DataError } from '../base/errors.js';
import { identifier, literal } from '../duckdb/quote.js';
import { placeParts } from '../engine/run-model.js';
import { writeParts } from '../engine/write-parts.js';
import { markForSweep } from '../pipeline/sweep.js';
import type { TableStep } from '../plan/plan.js';
import type { RunLog } from '../runs/run-log.js';
import { keyName, partitioningOf } from '../sql/schema.js';
import { followPointers } from '../table-formats/open-tables.js';
import { type Catalog, registerDay } from '../warehouse/catalog.js';
import { filesOf, type Layer, prefixOf } from '../warehouse/layer.js';
import { newVersion, type Warehouse } from '../warehouse/warehouse.js';
import { FOREIGN, type ForeignFiles, withForeignFiles } from './foreign-files.js';

/**
 * The most partitions in one load. Years of hourly partitions fit, but a column that is wrongly a partition does not.
 */
const MAX_PARTITIONS = 200_000;

export interface Loading extends ForeignFiles {
  table: TableStep;
  warehouse: Warehouse;
  catalog: Catalog;
  runs: RunLog;
}

/**
 * Publishes the files as a layer that drops all that came before it. No run replaces that layer, and it is never stale.
 */
export function loadTable(loading: Loading): Promise<{ layer: Layer; warnings: string[] }> {
  const { table, day, warehouse, catalog, store, address } = loading;
  const { keys, day: daily } = partitioningOf(table);
  return withForeignFiles(loading, async (session, warnings) => {
    const seen = await warehouse.seen(table.name, day);
    const place = { table: table.name, day, version: newVersion() };
    const isLater = daily
      ? `CAST(${identifier(daily.column)} AS VARCHAR) > ${literal(fillBizdate(daily.spelling, day))}`
      : 'false';
    const later = await session.connection.runAndReadAll(
      `SELECT count(*) FROM ${identifier(FOREIGN)} WHERE ${isLater}`,
    );
    const select = `SELECT * FROM ${identifier(FOREIGN)} WHERE NOT coalesce(${isLater}, false)`;
    const parts = await writeParts(session, { table, select, fixed: {}, folder: 'loaded/', most: MAX_PARTITIONS });
    const lacking = keys.find((key) => parts.length > 0 && parts.every(({ values }) => values[keyName(key)] === null));
    if (lacking)
      throw new DataError(
        `${address} gives no ${lacking.name}, neither in its files nor in folders such as ${lacking.name}=…/.`,
      );
    const length = daily && fillBizdate(daily.spelling, day).length;
    const odd = daily && parts.find(({ values }) => (values[daily.column]?.length ?? length) !== length);
    if (daily && odd) {
      const spelled = `${address} has ${daily.column}=${odd.values[daily.column]}, and the scripts spell a day like ${fillBizdate(daily.spelling, day)}`;
      throw new DataError(`${spelled}. See "dayFormat" in daybook.yaml.`);
    }

    const changes = placeParts(session.settings.scratch, { drops: [{}], parts }, prefixOf(place));
    const files = filesOf({ files: [], changes });
    const layer: Layer = {
      ...place,
      storage: { format: 'parquet' },
      columns: table.columns,
      files: [],
      changes,
      rows: parts.reduce((sum, { rows }) => sum + rows, 0),
      bytes: files.reduce((sum, { bytes }) => sum + bytes, 0),
      publishedAt: new Date().toISOString(),
      engine: 'load',
      hash: table.hash,
      inputs: {},
      checks: [],
    };
    await markForSweep(store, day);
    await pMap(files, ({ key }) => store.moveIn(key, join(session.settings.scratch, key)), { concurrency: 8 });
    const run = `load-${place.version}`;
    // Future days are looked for among the days that have run, so that later runs and `status` can warn of them.
    if (day > dayIn(loading.project.plan.timezone, new Date())) await loading.runs.noteDay(day, run);
    await warehouse.publish(layer, seen, run);
    await warehouse.history(table, { save: true });
    await registerDay(warehouse, catalog, table, day);
    await followPointers({ ...loading, plan: loading.project.plan }, table);
    const count = Number(later.getRows()[0]?.[0]);
    return {
      layer,
      warnings: [...warnings, ...(count > 0 ? [`${count} rows of days after ${day} are left out.`] : [])],
    };
  });
}
