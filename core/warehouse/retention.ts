// Retention: it removes the partitions that are older than a table keeps. With `keepDays: 7`, the run of 0310 removes
// dt=0303 and all before it. The layer stays and is marked as expired, so that its day does not count as missing.
import { addDays, readDay } from '../base/days.js';
import { groupBy } from '../base/lists.js';
import type { TableStep } from '../plan/plan.js';
import { partitioningOf } from '../sql/schema.js';
import { PREFIX } from '../store/layout.js';
import type { ListedObject } from '../store/object-store.js';
import { type Catalog, fixedKeyOf, isInCatalog } from './catalog.js';
import type { History, Piece } from './history.js';
import { prefixOf } from './layer.js';
import type { Warehouse } from './warehouse.js';

/** The newest day that is too old to keep, counted back from the table's last finished day up to `day`. */
export function lastExpiredDay({ keepDays }: TableStep, history: History, day: string): string | undefined {
  const newest = history.layers.findLast((layer) => layer.day <= day && !layer.provisional)?.day;
  return keepDays && newest ? addDays(newest, -keepDays) : undefined;
}

/**
 * Lists the pieces that are due to expire: those whose own day is too old, or that were replaced or dropped that long
 * ago.
 */
export function duePieces(step: TableStep, history: History, day: string): Piece[] {
  const last = lastExpiredDay(step, history, day);
  const column = partitioningOf(history.table).day?.column;
  return history.pieces.filter(({ expired, until, values }) => {
    const ended = [until, column && readDay(values[column] ?? '')];
    return last && !expired && ended.some((each) => each && each <= last);
  });
}

/**
 * Expires pieces. The catalog is changed first and the files go last, so that nothing names a removed file wherever
 * this is stopped. `release` is told of the files after their pointer is marked, and before they go.
 */
export async function expire(
  warehouse: Warehouse,
  catalog: Catalog,
  step: TableStep,
  pieces: Piece[],
  release: (keys: string[]) => Promise<void>,
): Promise<void> {
  const { store } = warehouse;
  const listed = pieces.filter(({ until }) => until === undefined).map(({ values }) => ({ values }));
  if (listed.length > 0 && isInCatalog(step)) await catalog.update(step, listed);
  for (const [layer, some] of groupBy(pieces, (piece) => piece.layer)) {
    const seen = await warehouse.pointer(step.name, layer.day);
    if (seen?.value.current?.version !== layer.version) continue;
    const { current } = seen.value;
    const expired = [...new Set([...(current.expired ?? []), ...some.map(({ position }) => position)])];
    await warehouse.switchTo(layer, { ...seen.value, current: { ...current, expired } }, seen);
    const files = layer.changes ? some.flatMap((piece) => piece.files) : await store.list(prefixOf(layer));
    const keys = files.map(({ key }) => key);
    await release(keys);
    await store.remove([...keys, ...[fixedKeyOf(layer) ?? []].flat()]);
  }
}

/** The tables that have pointers and are not among `kept`, each with its files. */
export async function leftTables(warehouse: Warehouse, kept: TableStep[]): Promise<Map<string, ListedObject[]>> {
  const { store } = warehouse;
  const names = new Set((await store.list(PREFIX.pointers)).map(({ key }) => key.split('/')[1] ?? ''));
  for (const table of kept) {
    names.delete(table.name);
    if (!table.otherName || !names.has(table.otherName)) continue;
    // Keep the days stored under the table's old name until they are rebuilt under the new one. Without them, nothing
    // would show that those days are missing.
    const { firstDay, layers } = await warehouse.history(table);
    if (firstDay !== layers[0]?.day) names.delete(table.otherName);
  }
  return new Map(
    await Promise.all([...names].map(async (name) => [name, await store.list(`${PREFIX.tables}${name}/`)] as const)),
  );
}

/**
 * Removes a table that nothing reads. Its pointers go last, so that an interrupted removal can be found and finished.
 */
export async function removeTable(warehouse: Warehouse, name: string): Promise<void> {
  const { store } = warehouse;
  const keysUnder = async (prefix: string): Promise<string[]> =>
    (await store.list(`${prefix}${name}/`)).map(({ key }) => key);
  const { layers } = await warehouse.history({ name, columns: [] });
  await store.remove([...layers.flatMap((layer) => fixedKeyOf(layer) ?? []), ...(await keysUnder(PREFIX.tables))]);
  await store.remove((await keysUnder(PREFIX.pointers)).reverse());
}
