// TPC-H on Daybook, Sail and plain DuckDB, with the rows compared.
// npm run bench:tpc -- [--scale N] [--runs N] [--only q1,q18,…]
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import * as contest from './contest.js';
import { HOME, measure, printTable, warm } from './measure.js';

const { values } = parseArgs({
  options: {
    scale: { type: 'string', default: '3' },
    runs: { type: 'string', default: '3' },
    only: { type: 'string' },
  },
});

const folder = join(HOME, `tpch-${Number(values.scale)}`);
if (!existsSync(join(folder, 'tpch.json'))) {
  mkdirSync(folder, { recursive: true });
  measure([resolve('.tools/tpch/bin/python'), resolve('bench/tpch.py'), values.scale, folder]);
}
const suite: { tables: Record<string, Record<string, string>>; queries: Record<string, string> } = JSON.parse(
  readFileSync(join(folder, 'tpch.json'), 'utf8'),
);

const job: contest.Contest = { tables: {}, tasks: {}, runs: Number(values.runs) };
for (const [name, sql] of Object.entries(contest.chosen(suite.queries, values.only))) job.tasks[name] = { sql };
for (const [name, columns] of Object.entries(suite.tables)) {
  const path = join(folder, `${name}.parquet`);
  job.tables[name] = { path, columns };
  await warm(path);
}

const own = await contest.timeOwn('daybook', job);
const others = [await contest.timeOwn('duckdb', job), contest.timePeer('sail', job)];

const rows: string[][] = [];
await contest.withEngine(async (connection) => {
  for (const name of Object.keys(job.tasks)) {
    const [ours, theirs] = [own.get(name), others.map((results) => results.get(name))];
    const verdicts = await contest.verdicts(connection, ours, theirs);
    if (verdicts.some((verdict) => verdict === 'DIFFERENT' || verdict === '')) process.exitCode = 1;
    rows.push([name, ...[ours, ...theirs].map(contest.secondsText), ...verdicts]);
  }
});
const totals = [own, ...others].map((results) => [...results.values()].reduce((sum, { seconds }) => sum + seconds, 0));
printTable(
  ['', 'Daybook', 'Plain DuckDB', 'Sail', "DuckDB's rows", "Sail's rows"],
  [
    ...rows,
    ['**Total**', ...totals.map((total) => `**${total.toFixed(2)}**`), '', ''],
    ["Times Daybook's", ...totals.map((total) => (total / (totals[0] ?? Number.NaN)).toFixed(2)), '', ''],
  ],
);
