// Times the same queries on several engines, from Parquet to Parquet and without start-up, and compares their rows.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { messageOf } from '../core/base/errors.js';
import { withDuckDb } from '../core/duckdb/duckdb.js';
import { literal } from '../core/duckdb/quote.js';
import { columnOf } from '../core/sql/columns.js';
import { compileQuery } from '../core/sql/compile-query.js';
import { prepareQuery } from '../core/sql/runtime/prepare.js';
import { emptyFolder, HOME, measure } from './measure.js';
import { type Peer, peerCommand } from './peers.js';
import { DAY } from './workload.js';

export interface Table {
  path: string;
  /** Spark's type for each name. */
  columns: Record<string, string>;
}

/** A query, or a text file to be read into typed columns. */
export type Task = { sql: string } | { file: string; format: 'json' | 'csv'; schema: string };

export interface Contest {
  tables: Record<string, Table>;
  tasks: Record<string, Task>;
  runs: number;
}

/** `output` is a pattern for the Parquet files that hold the rows. */
export interface Result {
  seconds: number;
  output: string;
}

/** By the task's name. A task that failed is missing. */
export type Results = Map<string, Result>;

export const withEngine = <T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> =>
  withDuckDb({ scratch: HOME, timezone: 'UTC' }, work);

/** Of two, the lower. */
export const median = (values: number[]): number =>
  [...values].sort((a, b) => a - b)[(values.length - 1) >> 1] ?? Number.NaN;

export const geometricMean = (values: number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

async function compiled(connection: DuckDBConnection, text: string, { tables }: Contest): Promise<string> {
  const schemas = Object.entries(tables).map(([name, { columns }]) => ({
    name,
    columns: Object.entries(columns).map(([column, type]) => columnOf(column, type)),
  }));
  const scope = { timezone: 'UTC', tables: schemas, functions: { sql: [], modules: [] } };
  return prepareQuery(connection, await compileQuery({ file: 'query', text }, scope), {
    bizdate: DAY,
    timezone: 'UTC',
  });
}

/** Daybook's time includes compiling. Plain DuckDB is given the query as it is written. */
export function timeOwn(engine: 'daybook' | 'duckdb', contest: Contest): Promise<Results> {
  const [folder, results] = [emptyFolder(`${engine}-rows`), new Map() as Results];
  return withEngine(async (connection) => {
    await connection.run('SET preserve_insertion_order = false');
    for (const [name, { path }] of Object.entries(contest.tables)) {
      const day = engine === 'daybook' ? `, '${DAY}' AS dt` : '';
      await connection.run(`CREATE VIEW ${name} AS SELECT *${day} FROM read_parquet(${literal(path)})`);
    }
    for (const [name, task] of Object.entries(contest.tasks)) {
      if (!('sql' in task)) continue;
      const [output, times] = [join(folder, `${name}.parquet`), [] as number[]];
      try {
        while (times.length < contest.runs) {
          const startedAt = performance.now();
          const select = engine === 'daybook' ? await compiled(connection, task.sql, contest) : task.sql;
          await connection.run(
            `COPY (${select}) TO ${literal(output)} (COMPRESSION snappy, DICTIONARY_SIZE_LIMIT 2048)`,
          );
          times.push((performance.now() - startedAt) / 1000);
        }
        results.set(name, { seconds: median(times), output });
      } catch (error) {
        console.error(`${engine} failed on ${name}: ${messageOf(error)}`);
        process.exitCode = 1;
      }
    }
    return results;
  });
}

export function timePeer(peer: Peer, { tables, tasks, runs }: Contest): Results {
  const [output, job, results] = [emptyFolder(`${peer}-rows`), join(HOME, 'job.json'), new Map() as Results];
  const paths = Object.fromEntries(Object.entries(tables).map(([name, { path }]) => [name, path]));
  writeFileSync(job, JSON.stringify({ tables: paths, tasks, runs, output }));
  for (const line of measure(...peerCommand(peer, 'queries.py', job)).stdout.match(/^\{"name".*/gm) ?? []) {
    const { name, seconds, error } = JSON.parse(line);
    if (error) console.error(`${peer} failed on ${name}: ${error}`);
    else results.set(name, { seconds, output: join(output, name, '0', '*.parquet') });
  }
  return results;
}

/** `rounded` is for rows that differ only in fractions, by up to two millionths: Sail cuts an average off. */
export type Likeness = 'equal' | 'rounded' | 'DIFFERENT';

/** Compares by position, in any order of rows. */
async function likeness(connection: DuckDBConnection, first: string, second: string): Promise<Likeness> {
  // Sail writes no file for a result without rows.
  if ((await connection.runAndReadAll('FROM glob($1)', [second])).currentRowCount === 0) {
    const own = await connection.runAndReadAll('FROM read_parquet($1) LIMIT 1', [first]);
    return own.currentRowCount === 0 ? 'equal' : 'DIFFERENT';
  }
  const value = async (query: string): Promise<string> => (await connection.runAndReadAll(query)).getRows().join();
  const types = (await connection.run(`FROM read_parquet(${literal(first)}) LIMIT 0`)).columnTypes().map(String);
  const columns = types.map((type, at) => ({
    name: `c${at}`,
    type,
    isFraction: /^(DOUBLE|FLOAT|DECIMAL.*\))$/.test(type),
  }));
  const rows = (files: string): string => `read_parquet(${literal(files)}) AS t(${columns.map(({ name }) => name)})`;

  const texts = columns.map(({ name, type }) => `CAST(TRY_CAST(${name} AS ${type}) AS VARCHAR)`);
  const digest = (files: string) => value(`SELECT count(*), sum(hash([${texts}])) FROM ${rows(files)}`);
  if ((await digest(first)) === (await digest(second))) return 'equal';

  const comparable = columns.map(
    ({ name, isFraction }, at) => `${isFraction ? `${name}::DOUBLE` : texts[at]} AS ${name}`,
  );
  const order = [...columns].sort((a, b) => Number(a.isFraction) - Number(b.isFraction));
  const keys = order.map(({ name, isFraction }) => (isFraction ? `${name}::FLOAT` : name));
  const ranked = (files: string): string =>
    `(SELECT *, row_number() OVER (ORDER BY ${keys}) AS n FROM (SELECT ${comparable} FROM ${rows(files)}))`;
  const alike = columns.map(({ name, isFraction }) => {
    const near = isFraction ? ` OR abs(a.${name} - b.${name}) <= 2e-6 * greatest(abs(a.${name}), 1)` : '';
    return `(a.${name} IS NOT DISTINCT FROM b.${name}${near})`;
  });
  const unlike = await value(`SELECT count(*) FROM ${ranked(first)} a FULL JOIN ${ranked(second)} b ON a.n = b.n
    WHERE (a.n = b.n AND ${alike.join(' AND ')}) IS NOT TRUE`);
  return unlike === '0' ? 'rounded' : 'DIFFERENT';
}

/** How each of the other engines' rows compare with Daybook's. The verdict is empty where either failed. */
export async function verdicts(
  connection: DuckDBConnection,
  ours: Result | undefined,
  theirs: (Result | undefined)[],
): Promise<(Likeness | '')[]> {
  const found: (Likeness | '')[] = [];
  for (const other of theirs) found.push(ours && other ? await likeness(connection, ours.output, other.output) : '');
  return found;
}

export const secondsText = (result: Result | undefined): string => result?.seconds.toFixed(2) ?? 'fails';

/** The entries that a flag such as `--only a,b` names, or all of them without the flag. */
export function chosen<T>(entries: Record<string, T>, names: string | undefined): Record<string, T> {
  const unknown = names?.split(',').find((name) => !Object.hasOwn(entries, name));
  if (unknown !== undefined) {
    console.error(`There is no "${unknown}": choose from ${Object.keys(entries).join(', ')}.`);
    process.exit(2);
  }
  return Object.fromEntries(Object.entries(entries).filter(([name]) => names?.split(',').includes(name) ?? true));
}
