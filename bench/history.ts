// What a long history costs: a table that is appended to for 400 days, and `status` on 100 tables of 1,000 days.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { addDays, daysBetween } from '../core/base/days.js';
import { loadProject } from '../core/project/load.js';
import { encodeRecord } from '../core/store/records.js';
import { digestOf } from '../core/warehouse/inputs.js';
import type { Layer } from '../core/warehouse/layer.js';
import { daybook, emptyFolder, measure, printTable, summarize } from './measure.js';

const FIRST = '20230101';
const ROWS_A_DAY = 10_000;
const day = (number: number): string => addDays(FIRST, number - 1);

function write(dir: string, file: string, text: string): void {
  mkdirSync(dirname(join(dir, file)), { recursive: true });
  writeFileSync(join(dir, file), text);
}

const median = (command: string[]): number => summarize(Array.from({ length: 7 }, () => measure(command))).seconds;

function bytesUnder(folder: string): number {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.reduce((sum, { parentPath, name }) => sum + statSync(join(parentPath, name)).size, 0);
}

/** Bytes a row, and the seconds of one more day's run and of a small query, with `days` stored. */
function appended(days: number): number[] {
  const dir = emptyFolder('history');
  write(dir, 'daybook.yaml', 'keepReplacedDays: 0');
  write(
    dir,
    'models/payments.sql',
    `INSERT INTO payments SELECT id, '\${bizdate}' AS day, md5(concat(id, '\${bizdate}')) AS note FROM range(${ROWS_A_DAY})`,
  );
  measure(daybook(dir, 'backfill', '--from', FIRST, '--to', day(days)));
  const bytes = ['tables', 'pointers'].map((kind) => bytesUnder(join(dir, '.daybook/bucket', kind, 'payments')));
  return [
    bytes.reduce((sum, each) => sum + each) / (days * ROWS_A_DAY),
    median(daybook(dir, 'run', '--date', day(days + 1))),
    median(daybook(dir, 'query', `SELECT count(*), max(note) FROM payments WHERE day = '${day(2)}'`)),
  ];
}

/**
 * Ten chains of ten daily models. One day really runs, and its pointers are copied to the others with their digests
 * made true, since running 100,000 steps would take hours.
 */
async function status(days: number): Promise<{ first: number; seconds: number; peakMb: number }> {
  const dir = emptyFolder('status');
  write(dir, 'daybook.yaml', '{}');
  for (let at = 0; at < 100; at++) {
    const from =
      at % 10 === 0
        ? ''
        : `FROM t${at - 1} WHERE dt ${at % 10 === 9 ? "BETWEEN '${bizdate-6}' AND" : '='} '\${bizdate}'`;
    write(
      dir,
      `models/t${at}.sql`,
      `INSERT OVERWRITE t${at} PARTITION (dt = '\${bizdate}') SELECT count(*) AS n ${from}`,
    );
  }
  measure(daybook(dir, 'run', '--date', FIRST));
  const bucket = join(dir, '.daybook/bucket');
  const layers = new Map<string, Layer[]>();
  for (const step of (await loadProject(dir)).plan.steps) {
    const pointer = JSON.parse(readFileSync(join(bucket, `pointers/${step.name}/${FIRST}.json`), 'utf8'));
    const own = daysBetween(FIRST, day(days)).map((each, at): Layer => {
      const start = step.name.endsWith('9') ? Math.max(0, at - 6) : at;
      const read = (table: string): string =>
        digestOf((layers.get(table) ?? []).slice(start, at + 1).map((layer) => ({ layer, position: 0 })));
      return {
        ...pointer.current,
        day: each,
        inputs: Object.fromEntries(step.parents.map((table) => [table, read(table)])),
      };
    });
    layers.set(step.name, own);
    for (const current of own)
      write(bucket, `pointers/${step.name}/${current.day}.json`, JSON.stringify({ ...pointer, current }));
  }
  for (const each of daysBetween(day(2), day(days)))
    write(bucket, `days/${each}.json`, encodeRecord({ lastRun: 'copied', failures: {} }));
  const check = daybook(dir, 'status', '--check');
  return { first: measure(check).seconds, ...summarize(Array.from({ length: 5 }, () => measure(check))) };
}

if (!process.argv.includes('status')) {
  const [few, many] = [appended(3), appended(400)];
  printTable(
    ['An appended table', '3 days', '400 days', 'Ratio'],
    ['Bytes a row', "One day's run, s", 'A small query, s'].map((name, at) => {
      const [before = 0, after = 0] = [few[at], many[at]];
      return [name, before.toFixed(2), after.toFixed(2), (after / before).toFixed(2)];
    }),
  );
}
const { first, seconds, peakMb } = await status(1000);
printTable(
  ['status --check', 'Without indexes, s', 'With them, s', 'Peak MB'],
  [['100 tables, 1,000 days', first.toFixed(2), seconds.toFixed(2), peakMb.toFixed(0)]],
);
