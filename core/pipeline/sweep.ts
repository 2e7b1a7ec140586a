// Removes replaced and abandoned files. Each run leaves a marker for its day, so no sweep walks the whole bucket.
import { DataError } from '../base/errors.js';
import { tablesOf } from '../plan/graph.js';
import type { TableStep } from '../plan/plan.js';
import type { Run } from '../runs/run.js';
import { PREFIX } from '../store/layout.js';
import type { ObjectStore } from '../store/object-store.js';
import { encodeRecord } from '../store/records.js';
import { followPointers, removeUnwanted } from '../table-formats/open-tables.js';
import type { Services } from './services.js';

/**
 * The most earlier days that one run sweeps. A long backfill's days fall due together, and are spread over later runs.
 */
const DAYS_PER_SWEEP = 30;
const DAY_MS = 86_400_000;

export function markForSweep(store: ObjectStore, day: string): Promise<void> {
  return store.write(`${PREFIX.sweeps}${day}.json`, encodeRecord({}));
}

export async function sweep(services: Services, run: Run, now = Date.now()): Promise<void> {
  const { plan, store, locks } = services;
  const cutoff = now - plan.keepReplacedDays * DAY_MS;
  // No run lasts a day, so an older partial write has lost its writer.
  const partial = (await store.list(PREFIX.partial)).filter(({ modified }) => modified.getTime() < now - DAY_MS);
  if (partial.length > 0) await store.remove(partial.map(({ key }) => key));
  // A table that has left the project keeps its open tables, like its files, until `daybook gc`.
  await removeUnwanted(services, (name) => tablesOf(plan).some((table) => table.name === name));

  const markers = await store.list(PREFIX.sweeps);
  const dayOf = (key: string): string => key.slice(PREFIX.sweeps.length, -'.json'.length);
  // The run's own day is always swept: each rerun renews its marker, which might otherwise never fall due.
  const due = markers.filter(({ key, modified }) => modified.getTime() <= cutoff && dayOf(key) !== run.bizdate);

  // A record that cannot be read keeps its files for a later sweep, and must not fail every other day's run.
  const keep = (error: unknown): true => {
    if (!(error instanceof DataError)) throw error;
    return true;
  };
  for (const day of [run.bizdate, ...due.slice(0, DAYS_PER_SWEEP).map(({ key }) => dayOf(key))]) {
    // With the day's lock, no run can be between writing its files and naming them in a pointer.
    if (await locks.take(day, run.execution, { brief: true }).catch(keep)) continue;
    const waiting = await Promise.all(
      tablesOf(plan).map((table) => sweepPartition(services, table, day, cutoff).catch(keep)),
    );
    if (!waiting.includes(true)) await store.remove([`${PREFIX.sweeps}${day}.json`]);
    if (day !== run.bizdate) await locks.release(day, run.execution);
  }
}

/** Removes one day's old, unpublished files of a table. Gives true if some are left for a later sweep. */
async function sweepPartition(services: Services, table: TableStep, day: string, cutoff: number): Promise<boolean> {
  const { warehouse } = services;
  const seen = await warehouse.pointer(table.name, day);
  const replaced = seen?.value.replaced.filter(({ at }) => Date.parse(at) > cutoff) ?? [];
  if (seen && replaced.length < seen.value.replaced.length)
    await warehouse.switchTo({ table: table.name, day }, { ...seen.value, replaced }, seen);

  const named = [seen?.value.current?.version, ...replaced.map(({ partition }) => partition.version)];
  const prefix = `${PREFIX.tables}${table.name}/${day}/`;
  const unnamed = (await warehouse.store.list(prefix)).filter(
    ({ key }) => !named.includes(key.slice(prefix.length).split('/')[0]),
  );
  const old = unnamed.filter(({ modified }) => modified.getTime() <= cutoff);
  if (old.length > 0)
    await followPointers(
      services,
      table,
      unnamed.map(({ key }) => key),
    );
  await warehouse.store.remove(old.map(({ key }) => key));
  return replaced.length > 0 || old.length < unnamed.length;
}
