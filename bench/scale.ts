// How time and memory grow with the day, and how soon short commands answer. npm run bench:scale
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addDays } from '../core/base/days.js';
import { daybook, type Figures, freshProject, HOME, measure, printTable, runDay, summarize } from './measure.js';
import { DAY, workload } from './workload.js';

const rows: (string | number)[][] = [];

function record(name: string, runs: number, run: () => Figures): void {
  const { seconds, peakMb } = summarize(Array.from({ length: runs }, run));
  rows.push([name, seconds.toFixed(2), Math.round(peakMb)]);
}

record('the sample day', 5, () => measure(runDay(freshProject('sample'))));
const sample = join(HOME, 'sample');
record("query 'SELECT 1'", 9, () => measure(daybook(sample, 'query', 'SELECT 1')));

const oneDay = daybook(sample, 'query', `SELECT count(*) FROM ads_user_info_1d_spark WHERE dt = '${DAY}'`);
record('a query of one day, 1 stored', 9, () => measure(oneDay));
// What a query could stumble over is the number of pointers, so the other days share this day's files.
const pointers = join(sample, '.daybook/bucket/pointers/ads_user_info_1d_spark');
const pointer = JSON.parse(readFileSync(join(pointers, `${DAY}.json`), 'utf8'));
for (let back = 1; back < 1000; back++) {
  const day = addDays(DAY, -back);
  writeFileSync(join(pointers, `${day}.json`), JSON.stringify({ ...pointer, current: { ...pointer.current, day } }));
}
record('a query of one day, 1,000 stored', 9, () => measure(oneDay));

for (const lines of [5e5, 5e6, 2e7]) {
  const data = await workload(HOME, lines);
  const files = { log: join(data, 'user_log.txt'), users: join(data, 'users.txt') };
  // Sized as the default Lambda is, so the peak shows whether the day would fit in one.
  record(`${lines / 1e6} million lines`, 3, () =>
    measure(runDay(freshProject('scale', files)), { AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '3008' }),
  );
}
rmSync(join(HOME, 'scale'), { recursive: true });
printTable(['', 'seconds', 'peak MB'], rows);
