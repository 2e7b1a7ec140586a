// Everyday SQL, and the loading of its table, on Daybook, Sail and Spark, with the rows compared.
// npm run bench:sql -- [--rows N] [--runs N] [--only load_csv,json_tuple,…] [--peers sail,spark]
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { literal } from '../core/duckdb/quote.js';
import { columnOf } from '../core/sql/columns.js';
import * as contest from './contest.js';
import { EVENT_COLUMNS, eventFiles } from './events.js';
import { emptyFolder, HOME, measure, printTable, runDay, warm } from './measure.js';

const { values } = parseArgs({
  options: {
    rows: { type: 'string', default: '1000000' },
    runs: { type: 'string', default: '3' },
    only: { type: 'string' },
    peers: { type: 'string' },
  },
});
const runs = Number(values.runs);
const [files, oneRow] = [await eventFiles(HOME, Number(values.rows)), await eventFiles(HOME, 1)];
const columns = Object.entries(EVENT_COLUMNS);

/** Each line of the file is `name: query`. */
function queriesIn(file: string): Record<string, contest.Task> {
  const lines = readFileSync(join('bench', file), 'utf8').matchAll(/^(\w+): (.*)$/gm);
  return Object.fromEntries([...lines].map(([, name, sql]) => [name, { sql }]));
}

const schema = columns.map((column) => column.join(' ')).join();
const GROUPS: Record<string, Record<string, contest.Task>> = {
  Loading: {
    load_json: { file: files.json, format: 'json', schema },
    load_csv: { file: files.csv, format: 'csv', schema },
  },
  'Everyday queries': queriesIn('idioms.txt'),
  'Other functions': queriesIn('functions.txt'),
};
const tasks = contest.chosen<contest.Task>(Object.assign({}, ...Object.values(GROUPS)), values.only);
const peers = Object.values(contest.chosen({ sail: 'sail', spark: 'spark' } as const, values.peers));

/** A whole `daybook run` of a project that has this one source and no model. */
function load(name: string, from: string): contest.Result {
  const project = emptyFolder(name);
  writeFileSync(
    join(project, 'daybook.yaml'),
    JSON.stringify({ sources: { events: { from, columns: EVENT_COLUMNS } } }),
  );
  const { seconds } = measure(runDay(project));
  return { seconds, output: join(project, '.daybook/bucket/tables/events/*/*/[!_]*.parquet') };
}

const path = files.json.replace(/jsonl$/, 'parquet');
const types = columns.map(([name, type]) => `${name}: '${columnOf(name, type).duckdbType}'`);
await contest.withEngine((connection) =>
  connection.run(`COPY (FROM read_json(${literal(files.json)}, columns = {${types}})) TO ${literal(path)}`),
);
for (const file of [files.json, files.csv, path]) await warm(file);

const job = { tables: { events: { path, columns: EVENT_COLUMNS } }, tasks, runs };
const own = await contest.timeOwn('daybook', job);
for (const [name, task] of Object.entries(tasks)) {
  if ('sql' in task) continue;
  const timed = (from: string): contest.Result[] => Array.from({ length: runs }, () => load(name, from));
  const [startUp, whole] = [timed(oneRow[task.format]), timed(task.file)];
  const [spent = 0, all = 0] = [startUp, whole].map((each) => contest.median(each.map(({ seconds }) => seconds)));
  own.set(name, { seconds: Math.max(all - spent, 0.01), output: whole[0]?.output ?? '' });
}
// Spark runs each task once, as three rounds would take ten minutes.
const others = peers.map((peer) => contest.timePeer(peer, { ...job, runs: peer === 'spark' ? 1 : runs }));

await contest.withEngine(async (connection) => {
  for (const [group, members] of Object.entries(GROUPS)) {
    const [rows, ratios] = [[] as string[][], [] as number[]];
    for (const name of Object.keys(members).filter((each) => each in tasks)) {
      const [ours, theirs] = [own.get(name), others.map((results) => results.get(name))];
      const verdicts = await contest.verdicts(connection, ours, theirs);
      // Spark's rows are the right ones. Sail is itself a copy of Spark, and sometimes departs from it.
      if (/rounded|DIFFERENT/.test(verdicts[peers.indexOf('spark')] ?? '')) process.exitCode = 1;
      const ratio = (ours?.seconds ?? Number.NaN) / Math.min(...theirs.flatMap((result) => result?.seconds ?? []));
      if (ratio > 0) ratios.push(ratio);
      rows.push([
        `\`${name}\``,
        ...[ours, ...theirs].map(contest.secondsText),
        ratio > 0 ? ratio.toFixed(2) : '',
        ...verdicts,
      ]);
    }
    if (rows.length === 0) continue;
    const [names, blanks] = [peers.map((peer) => peer.replace('s', 'S')), peers.map(() => '')];
    printTable(
      [group, 'Daybook', ...names, 'Times the better peer', ...names.map((peer) => `${peer}'s rows`)],
      [...rows, ['**Geometric mean**', '', ...blanks, `**${contest.geometricMean(ratios).toFixed(2)}**`, ...blanks]],
    );
  }
});
