import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type Database from 'libsql';
import { Backoff } from '../base/backoff.js';
import { isError, UsageError } from '../base/errors.js';
import {
  type Action,
  type Item,
  type Key,
  keyOf,
  type LedgerRange,
  type OrderTables,
  type Page,
  TABLE_KEYS,
  type TableName,
  type Write,
} from './tables.js';

const FORMAT = 1;
const PAGE_ITEMS = 5000;
const BUSY_MS = 60_000;

/**
 * Joins a key's two parts with U+0001 into one text that sorts as they do. NUL is escaped, as SQLite cuts text at it.
 */
function idOf([partition, sort = '']: Key): string {
  const spell = (text: string): string =>
    // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to escape
    text.replace(/[\0-\x02]/g, (character) => `\x02${character.charCodeAt(0)}`);
  return `${spell(partition)}\x01${spell(sort)}`;
}

function connect(path: string): Database.Database {
  const Sqlite: typeof Database = createRequire(import.meta.url)('libsql');
  mkdirSync(dirname(path), { recursive: true });
  const database = new Sqlite(path, { timeout: BUSY_MS });
  try {
    const [format] = database.prepare('PRAGMA user_version').raw().get() as [number];
    if (format > FORMAT) {
      throw new UsageError(`It has format ${format}, and this Daybook reads ${FORMAT}. Upgrade Daybook.`, {
        file: path,
      });
    }
    // The cache is in KiB. Checkpoints are rare, since a large import rewrites the same pages again and again.
    database.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
      PRAGMA cache_size = -131072; PRAGMA wal_autocheckpoint = 50000`);
    if (format < FORMAT) {
      // Keys come in no order. With the items apart from the index, a write dirties far fewer pages.
      const tables = Object.keys(TABLE_KEYS).map(
        (table) => `CREATE TABLE IF NOT EXISTS ${table} (id TEXT NOT NULL UNIQUE, item TEXT NOT NULL);`,
      );
      database.exec(`BEGIN IMMEDIATE; ${tables.join('')} PRAGMA user_version = ${FORMAT}; COMMIT`);
    }
    return database;
  } catch (error) {
    database.close();
    if (!isError(error, 'SQLITE_NOTADB', 'SQLITE_CORRUPT')) throw error;
    throw new UsageError('The order tables are damaged. Remove this file and import the orders again.', { file: path });
  }
}

/**
 * The order tables in SQLite. A call costs more than a row does, so each statement passes its rows as one JSON text.
 */
class EmbeddedTables implements OrderTables {
  readonly streamed = false;
  readonly maxActions = 100_000;
  readonly segments = 1;
  private database?: Database.Database;
  private readonly statements = new Map<string, Database.Statement>();

  constructor(private readonly path: string) {}

  async get(table: TableName, keys: Key[]): Promise<(Item | undefined)[]> {
    const found = await this.select<[number, Item]>(
      `SELECT '[' || k.key || ',' || t.item || ']' AS item FROM json_each(?) k CROSS JOIN ${table} t ON t.id = k.value`,
      [JSON.stringify(keys.map(idOf))],
    );
    const items = new Array<Item | undefined>(keys.length).fill(undefined);
    for (const [at, item] of found) items[at] = item;
    return items;
  }

  async scan(table: TableName, _segment: number, after?: Key): Promise<Page> {
    const items = await this.select<Item>(`SELECT item FROM ${table} WHERE id > ? ORDER BY id LIMIT ${PAGE_ITEMS}`, [
      after ? idOf(after) : '',
    ]);
    const last = items[PAGE_ITEMS - 1];
    return { items, next: last && keyOf(table, last) };
  }

  query({ partition, from, to = '\u{10FFFF}', descending, limit }: LedgerRange): Promise<Item[]> {
    return this.select(
      `SELECT item FROM OrderLedger WHERE id BETWEEN ? AND ? ORDER BY id ${descending ? 'DESC' : 'ASC'} LIMIT ?`,
      [idOf([partition, from]), idOf([partition, to]), limit],
    );
  }

  async write(writes: Write[]): Promise<void> {
    await this.transact(writes);
  }

  async transact(actions: Action[]): Promise<boolean> {
    const byTable = new Map<TableName, { stamps: string[]; puts: string[]; removals: string[] }>();
    for (const action of actions) {
      const lists = byTable.get(action.table) ?? { stamps: [], puts: [], removals: [] };
      byTable.set(action.table, lists);
      const id = JSON.stringify(idOf('put' in action ? keyOf(action.table, action.put) : action.remove));
      if (action.ifStamp !== undefined) lists.stamps.push(`${id}:${JSON.stringify(action.ifStamp)}`);
      if ('put' in action) lists.puts.push(`${id}:${JSON.stringify(action.put)}`);
      else lists.removals.push(id);
    }
    // Nothing is awaited inside the transaction, so calls from one process cannot interleave.
    const database = await this.open();
    database.exec('BEGIN IMMEDIATE');
    try {
      for (const [table, { stamps }] of byTable) {
        const stale = `SELECT 1 FROM json_each(?) k LEFT JOIN ${table} t ON t.id = k.key
          WHERE t.item ->> '$.stamp.S' IS NOT k.value LIMIT 1`;
        if (this.prepared(database, stale).get([`{${stamps}}`])) return false;
      }
      for (const [table, { puts, removals }] of byTable) {
        const put = `INSERT INTO ${table} SELECT key, value FROM json_each(?) WHERE true
          ON CONFLICT (id) DO UPDATE SET item = excluded.item`;
        const remove = `DELETE FROM ${table} WHERE id IN (SELECT value FROM json_each(?))`;
        this.prepared(database, put).run([`{${puts}}`]);
        this.prepared(database, remove).run([`[${removals}]`]);
      }
      database.exec('COMMIT');
      return true;
    } finally {
      if (database.inTransaction) database.exec('ROLLBACK');
    }
  }

  close(): void {
    this.statements.clear();
    this.database?.close();
    this.database = undefined;
  }

  private async select<T>(rows: string, values: (string | number)[]): Promise<T[]> {
    const statement = this.prepared(await this.open(), `SELECT group_concat(item) AS items FROM (${rows})`);
    const { items } = statement.get(values) as { items: string | null };
    return JSON.parse(`[${items ?? ''}]`);
  }

  private prepared(database: Database.Database, sql: string): Database.Statement {
    const statement = this.statements.get(sql) ?? database.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  private async open(): Promise<Database.Database> {
    const backoff = new Backoff({ firstMs: 5, longestMs: 20, until: Date.now() + BUSY_MS });
    while (!this.database) {
      try {
        this.database = connect(this.path);
      } catch (error) {
        // SQLite does not wait when two processes switch a new file to WAL at once.
        if (!isError(error, 'SQLITE_BUSY') || !(await backoff.wait())) throw error;
      }
    }
    return this.database;
  }
}

/** The order tables as `orders.db` under `stateDir`, opened on first use. Several processes may use it at once. */
export function openEmbeddedTables(stateDir: string): OrderTables {
  return new EmbeddedTables(join(stateDir, 'orders.db'));
}
