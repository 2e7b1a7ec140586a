// The same requests as a combined log and as a load balancer's, at one size and at ten times that.
// npm run bench:logs -- [--lines N] [--runs N]
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { withDuckDb } from '../core/duckdb/duckdb.js';
import { type Figures, freshProject, HOME, measure, printTable, runDay, summarize, warm } from './measure.js';
import { inBalancerFormat, inCombinedFormat, workload } from './workload.js';

const { values } = parseArgs({
  options: { lines: { type: 'string', default: '500000' }, runs: { type: 'string', default: '3' } },
});
const FORMS = { combined: inCombinedFormat, ALB: inBalancerFormat };

/** The number of requests, and a sum of the hashes of the columns that both forms fill. */
function digestOf(project: string): Promise<string> {
  const files = join(project, '.daybook/bucket/tables/dwd_log_info_di_spark/*/*/*.parquet');
  const query = 'SELECT count(*), sum(hash(ip, tm, status, bytes, method, url, device)) FROM read_parquet($1)';
  return withDuckDb({ scratch: HOME, timezone: 'UTC' }, async (connection) =>
    (await connection.runAndReadAll(query, [files])).getRows().join(),
  );
}

const rows: (string | number)[][] = [];
for (const lines of [Number(values.lines), 10 * Number(values.lines)]) {
  const data = await workload(HOME, lines);
  let combined: { seconds: number; digest: string } | undefined;
  for (const [form, write] of Object.entries(FORMS)) {
    const files = { log: await write(data), users: join(data, 'users.txt') };
    const timed = async (...flags: string[]): Promise<Figures> => {
      const runs: Figures[] = [];
      while (runs.length < Number(values.runs)) {
        await warm(files.log);
        runs.push(measure([...runDay(freshProject('logs', files)), ...flags]));
      }
      return summarize(runs);
    };
    const sync = await timed('--select', 'ods_raw_log_d_spark');
    const day = await timed('--select', 'ods_raw_log_d_spark', '--select', 'dwd_log_info_di_spark');
    const digest = await digestOf(join(HOME, 'logs'));
    combined ??= { seconds: day.seconds, digest };
    if (digest !== combined.digest) process.exitCode = 1;
    rows.push([
      form,
      lines.toLocaleString('en-US'),
      Math.round(statSync(files.log).size / 1e6),
      sync.seconds.toFixed(1),
      Math.round(sync.peakMb),
      day.seconds.toFixed(1),
      Math.round(day.peakMb),
      (day.seconds / combined.seconds).toFixed(2),
      digest === combined.digest ? 'equal' : 'DIFFERENT',
    ]);
  }
}
rmSync(join(HOME, 'logs'), { recursive: true });
printTable(
  ['form', 'lines', 'MB', 'sync, s', 'peak MB', 'with the first model, s', 'peak MB', "times combined's", 'rows'],
  rows,
);
