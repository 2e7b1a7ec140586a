// Removes replaced and abandoned files. Each run leaves a marker for its day, so no sweep walks the whole bucket.
import { DataError } from '../errors.js';
import { tablesOf } from '../project/graph.js';
import type { Run } from '../runs/run.js';
import { PREFIX } from '../store/layout.js';
import type { ObjectStore } from '../store/object-store.js';
import { encodeRecord } from '../store/records.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import type { Services } from './services.js';

/** A long backfill's markers fall due together; this spreads them over later runs. */
const DAYS_PER_SWEEP = 30;
const DAY_MS = 86_400_000;

export function markForSweep(store: ObjectStore, day: string): Promise<void> {
  return store.write(`${PREFIX.sweeps}${day}.json`, encodeRecord({}));
}

export async function sweep({ plan, store, warehouse, locks }: Services, run: Run, now = Date.now()): Promise<void> {
  const cutoff = now - plan.keepReplacedDays * DAY_MS;
  // No run lasts a day, so an older partial write has lost its writer.
  const partial = (await store.list(PREFIX.partial)).filter(({ modified }) => modified.getTime() < now - DAY_MS);
  if (partial.length > 0) await store.remove(partial.map(({ key }) => key));

  const markers = await store.list(PREFIX.sweeps);
  const dayOf = (key: string): string => key.slice(PREFIX.sweeps.length, -'.json'.length);
  // The run's own day is always swept: each rerun renews its marker, which might otherwise never fall due.
  const due = markers.filter(({ key, modified }) => modified.getTime() <= cutoff && dayOf(key) !== run.bizdate);

  for (const day of [run.bizdate, ...due.slice(0, DAYS_PER_SWEEP).map(({ key }) => dayOf(key))]) {
    // With the day's lock, no run can be between writing its files and naming them in a pointer.
    try {
      if (await locks.take(day, run.execution, { brief: true })) continue;
      const waiting = await Promise.all(tablesOf(plan).map(({ name }) => sweepPartition(warehouse, name, day, cutoff)));
      if (!waiting.includes(true)) await store.remove([`${PREFIX.sweeps}${day}.json`]);
      if (day !== run.bizdate) await locks.release(day, run.execution);
    } catch (error) {
      // A record that cannot be read keeps its day's files, and must not fail every other day's run.
      if (!(error instanceof DataError)) throw error;
    }
  }
}

/** Says whether anything is left for a later sweep. */
async function sweepPartition(warehouse: Warehouse, table: string, day: string, cutoff: number): Promise<boolean> {
  const seen = await warehouse.pointer(table, day);
  const replaced = seen?.value.replaced.filter(({ at }) => Date.parse(at) > cutoff) ?? [];
  if (seen && replaced.length < seen.value.replaced.length) await warehouse.switchTo({ ...seen.value, replaced }, seen);

  const named = [seen?.value.current.version, ...replaced.map(({ partition }) => partition.version)];
  const prefix = `${PREFIX.tables}${table}/${day}/`;
  const unnamed = (await warehouse.store.list(prefix)).filter(
    ({ key }) => !named.includes(key.slice(prefix.length).split('/')[0]),
  );
  const old = unnamed.filter(({ modified }) => modified.getTime() <= cutoff);
  await warehouse.store.remove(old.map(({ key }) => key));
  return replaced.length > 0 || old.length < unnamed.length;
}
