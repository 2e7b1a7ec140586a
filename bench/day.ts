// One day through Daybook, Spark, Sail and the floor, in turns, with their outputs compared.
// npm run bench -- [--lines N | --data DIR] [--runs N] [--only daybook,combined,floor,sail,spark]
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { fillBizdate } from '../core/base/days.js';
import { withDuckDb } from '../core/duckdb/duckdb.js';
import { stepNamed } from '../core/plan/graph.js';
import { loadProject } from '../core/project/load.js';
import {
  emptyFolder,
  type Figures,
  freshProject,
  HOME,
  measure,
  printTable,
  runDay,
  summarize,
  warm,
} from './measure.js';
import { type Peer, peerCommand } from './peers.js';
import { DAY, inCombinedFormat, workload } from './workload.js';

const TABLES = ['dwd_log_info_di_spark', 'dws_user_info_all_di_spark', 'ads_user_info_1d_spark'];

const text = { type: 'string' } as const;
const { values } = parseArgs({ options: { lines: text, data: text, runs: text, only: text } });
const data = values.data ? resolve(values.data) : await workload(HOME, Number(values.lines ?? 5e6));
const files = { log: join(data, 'user_log.txt'), users: join(data, 'users.txt') };
const { plan } = await loadProject('project');

function peer(engine: Peer): Figures {
  const models = TABLES.map((name) => {
    const { statements, columns } = stepNamed(plan, 'model', name);
    return {
      name,
      query: fillBizdate(statements.at(-1)?.write?.spark?.query ?? '', DAY),
      columns: columns.map((column) => column.name),
    };
  });
  const job = join(HOME, 'job.json');
  writeFileSync(job, JSON.stringify({ ...files, day: DAY, models, output: emptyFolder(engine) }));
  return measure(...peerCommand(engine, 'peer.py', job));
}

const published = (name: string) => (table: string) =>
  join(HOME, name, '.daybook/bucket/tables', table, '*/*/*.parquet');
const written = (name: string) => (table: string) => join(HOME, name, table, '*.parquet');

const CONTENDERS: Record<string, { run(): Figures | Promise<Figures>; output?(table: string): string }> = {
  daybook: { run: () => measure(runDay(freshProject('daybook', files))), output: published('daybook') },
  combined: {
    run: async () => measure(runDay(freshProject('combined', { ...files, log: await inCombinedFormat(data) }))),
    output: published('combined'),
  },
  floor: {
    run: () =>
      measure([process.execPath, resolve('bench/floor.mjs'), files.log, join(emptyFolder('floor'), 'lines.parquet')]),
  },
  sail: { run: () => peer('sail'), output: written('sail') },
  spark: { run: () => peer('spark'), output: written('spark') },
};

/** Each table's row count and a sum of its rows' hashes, which no order of rows changes. */
function digestOf(output: (table: string) => string): Promise<string> {
  return withDuckDb({ scratch: HOME, timezone: 'UTC' }, async (connection) => {
    const digests: string[] = [];
    for (const table of TABLES) {
      const result = await connection.runAndReadAll('SELECT count(*), sum(hash(t::VARCHAR)) FROM read_parquet($1) t', [
        output(table),
      ]);
      digests.push(result.getRows().join());
    }
    return digests.join(' ');
  });
}

const chosen = Object.entries(CONTENDERS).filter(
  ([name]) => name === 'daybook' || (values.only?.split(',').includes(name) ?? true),
);
const runs = chosen.map((): Figures[] => []);
for (let round = 0; round < Number(values.runs ?? 3); round++) {
  for (const [index, [name, { run }]] of chosen.entries()) {
    // Otherwise the first in a round would fetch the input from disk, and the rest would find it in memory.
    await warm(name === 'combined' ? await inCombinedFormat(data) : files.log);
    const figures = await run();
    runs[index]?.push(figures);
    console.error(`${name}: ${figures.seconds.toFixed(1)} s, ${Math.round(figures.peakMb)} MB`);
  }
}

const [ours, digest] = [summarize(runs[0] ?? []), await digestOf(published('daybook'))];
const rows: (string | number)[][] = [];
for (const [index, [name, { output }]] of chosen.entries()) {
  const { seconds, peakMb } = summarize(runs[index] ?? []);
  const same = output && (await digestOf(output)) === digest;
  if (same === false) process.exitCode = 1;
  rows.push([
    name,
    seconds.toFixed(1),
    (seconds / ours.seconds).toFixed(2),
    Math.round(peakMb),
    same === undefined ? '' : same ? 'equal' : 'DIFFERENT',
  ]);
}
printTable(['', 'seconds', "times Daybook's", 'peak MB', 'rows'], rows);
