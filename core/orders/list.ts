// Whole tables as rows, for people.
import { type Cell, Numeric, type Rows } from '../base/cells.js';
import { checked, PARTITION } from './ledger.js';
import { type Item, keyOf, type OrderTables, queryAll, scanAll, TABLE_COLUMNS } from './tables.js';

export type ShownTable = keyof typeof TABLE_COLUMNS;

/**
 * The most rows that are held and sorted, since DynamoDB scans in no useful order. A larger table is streamed unsorted.
 */
const MAX_SORTED = 250_000;

function cellOf(value: Item[string]): Cell {
  if (!value || 'NULL' in value) return null;
  return value.S ?? (value.N === undefined ? JSON.stringify(value) : new Numeric(value.N));
}

async function* asCells(columns: readonly string[], pages: AsyncIterable<Item[]>): AsyncIterable<Cell[][]> {
  for await (const items of pages) yield items.map((item) => columns.map((name) => cellOf(item[name])));
}

async function* inKeyOrder(table: ShownTable, pages: AsyncIterable<Item[]>): AsyncIterable<Item[]> {
  let held: Item[] | undefined = [];
  for await (const items of pages) {
    if (held && held.length + items.length <= MAX_SORTED) {
      held = held.concat(items);
    } else {
      yield (held ?? []).concat(items);
      held = undefined;
    }
  }
  const keyed = (held ?? []).map((item) => ({ item, key: Buffer.from(keyOf(table, item).join('\0')) }));
  yield keyed.sort((a, b) => Buffer.compare(a.key, b.key)).map(({ item }) => item);
}

export function listTable(tables: OrderTables, table: ShownTable): Rows {
  const columns = [...TABLE_COLUMNS[table]];
  return { columns, batches: asCells(columns, inKeyOrder(table, scanAll(tables, table))) };
}

/** The orders in `OrderSource` that are set aside now. One that is corrected or deleted leaves the list. */
export function listBadOrders(tables: OrderTables): Rows {
  const columns = ['UserId', 'OrderId', 'reason', 'seenAt', 'text'];
  async function* pages(): AsyncIterable<Item[]> {
    for await (const rows of queryAll(tables, PARTITION.bad)) yield rows.map(checked);
  }
  return { columns, batches: asCells(columns, pages()) };
}
