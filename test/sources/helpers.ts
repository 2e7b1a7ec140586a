import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { environmentSecrets } from '../../core/base/secrets.js';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { exactPath } from '../../core/duckdb/quote.js';
import { tableQuery } from '../../core/engine/table-view.js';
import { releasedDefaults } from '../../core/plan/released-names.js';
import { SourceConfig } from '../../core/sources/config.js';
import { planSource } from '../../core/sources/plan.js';
import { fingerprintSource, syncSource } from '../../core/sources/sync.js';
import { FolderStore } from '../../core/store/folder-store.js';
import { scratchFolder } from '../support/scratch.js';

export const LOG = 'ods_raw_log_d_spark';
export const USERS = 'ods_user_info_d_spark';
export const DAY = '20250223';

export const fixture = (name) => readFileSync(new URL(`../fixtures/edge-day/${name}`, import.meta.url), 'utf8');

export const rawLine = (uid = 'u1', agent = 'curl/8') =>
  `192.0.2.1##@@${uid}##@@2025022310:00:00##@@GET / HTTP/1.1##@@200##@@5##@@-##@@${agent}`;

/** A DuckDB value as JSON: a struct as a list, a map as sorted pairs, and a time as microseconds since the epoch. */
function plain(value) {
  if (value === null || typeof value === 'boolean' || typeof value === 'string') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value.items) return value.items.map(plain);
  if (Array.isArray(value.entries)) return value.entries.map((entry) => [plain(entry.key), plain(entry.value)]).sort();
  if (value.entries) return Object.values(value.entries).map(plain);
  if (value.bytes) return Buffer.from(value.bytes).toString('hex');
  return String(value.micros ?? value);
}

/** A project folder with these files, whose sources can be planned and synced. */
export function project(
  files = {},
  { timezone = 'UTC', bizdate = DAY, assets = undefined, declared = undefined } = {},
) {
  const dir = scratchFolder();
  const store = new FolderStore(join(dir, '.daybook'));
  const access = { bizdate, timezone, secrets: environmentSecrets, files: assets ? { assets } : { projectDir: dir } };
  let syncs = 0;
  const write = (name, content) => {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);

  // A plan and a cursor reach a Lambda as JSON.
  const viaJson = (value) => JSON.parse(JSON.stringify(value));
  const plan = async (name, config, day = bizdate) =>
    viaJson(
      await planSource(name, SourceConfig.parse(config), {
        ...access,
        bizdate: day,
        projectDir: dir,
        declared,
        defaults: releasedDefaults(name, config),
      }),
    );

  /** With `pausing`, time is always up, so the sync stops wherever it can. `between` runs at each pause. */
  async function sync(
    name,
    config,
    { pausing = false, between = () => undefined, day = bizdate, planned = undefined, isRead = undefined } = {},
  ) {
    const source = planned ?? (await plan(name, config, day));
    const job = {
      ...access,
      bizdate: day,
      store,
      prefix: `tables/${name}/${day}/v${++syncs}/`,
      pauseAt: pausing ? 0 : Infinity,
    };
    let landed = await syncSource(source, { ...job, scratch: scratchFolder() }, { isRead });
    let calls = 1;
    for (; 'cursor' in landed; calls++) {
      await between();
      landed = await syncSource(
        source,
        { ...job, scratch: scratchFolder(), cursor: viaJson(landed.cursor) },
        { isRead },
      );
    }
    const textOf = (found = []) => found.map(({ key }) => readFileSync(store.address(key), 'utf8')).join('');
    const columns = landed.columns ?? source.columns;
    const paths = landed.files.map(({ key }) => store.address(key));
    return {
      ...landed,
      calls,
      source,
      paths,
      types: Object.fromEntries(columns.map((column) => [column.name, column.type])),
      text: () => textOf(landed.files),
      aside: () =>
        textOf(landed.malformed?.files)
          .split('\n')
          .slice(0, -1)
          .map((line) => JSON.parse(line)),
      /** The rows of the landed Parquet files, as plain values. */
      values: () =>
        withDuckDb({ scratch: dir, timezone: 'UTC' }, async (connection) =>
          (await connection.runAndReadAll(`FROM read_parquet([${paths.map(exactPath)}], hive_partitioning = false)`))
            .getRows()
            .map((row) => row.map(plain)),
        ),
      /** The rows as a query sees them, each value as text. */
      table: () =>
        withDuckDb({ scratch: dir, timezone: 'UTC' }, async (connection) => {
          const rows = landed.rows > 0 ? [{ ...landed, values: {}, storage: source.storage, columns, paths }] : [];
          const table = { name, columns, partitioning: { keys: [], writes: [] } };
          const query = `SELECT COLUMNS(*)::VARCHAR FROM (${await tableQuery(connection, table, rows, { bizdate, timezone: 'UTC' })})`;
          return (await connection.runAndReadAll(query)).getRowsJS();
        }),
    };
  }
  const fingerprint = async (name, config) => fingerprintSource(await plan(name, config), access);
  return { dir, write, plan, sync, fingerprint };
}

/** Syncs one file. */
export function syncFile(name, content, config = {}, options = {}) {
  return project({ 'in.txt': content }, options).sync(name, { from: 'in.txt', ...config });
}
