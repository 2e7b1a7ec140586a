// A day that should never have run, such as one with a mistyped year: the warnings, and taking it back.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { D1, D2, D3, Shop } from '../exports/helpers.js';
import { Lab } from '../support/lab.js';
import { icebergMetadata } from '../table-formats/readers.js';

const FUTURE = '29620301';
const REMOVE = { rollback: true, remove: true };
const LATEST = "INSERT OVERWRITE latest SELECT shop FROM raw WHERE dt = '${bizdate}'";
const TOTAL = `CREATE TABLE total (n INT);
  INSERT OVERWRITE total SELECT CAST(coalesce(sum(n), 0) + \${dd} AS INT) FROM total`;
const stored = (lab, path) => join(lab.dir, '.daybook/bucket', path);

test('a future day is warned of until it is removed, and then tables and exports show the present', async () => {
  const exports = {
    newest: { table: 'sales', to: 'out/newest.csv' },
    dated: { table: 'sales', to: 'out/${bizdate}.csv' },
    own: { table: 'sales', module: 'own.ts' },
  };
  const shop = Shop.with(exports, { 'models/latest.sql': LATEST }, { models: { sales: { format: 'iceberg' } } });
  shop.write({
    'own.ts': `import { appendFileSync } from 'node:fs';
      export default async ({ rows, bizdate }) => {
        let count = 0;
        for await (const _ of rows) count++;
        appendFileSync(${JSON.stringify(join(shop.dir, 'calls'))}, bizdate + ':' + count + ' ');
      };`,
  });
  const { stderr } = await shop.stock(FUTURE, 'wrong:1').ok('run', '--date', FUTURE);
  expect(stderr).toContain(`${FUTURE} is in the future`);

  const { warnings } = await shop.sell(D1, 'right:2');
  expect(warnings.match(/^\w+(?=: It holds 29620301)/gm).sort()).toEqual(['latest', 'newest']);
  const status = await shop.call('status', '--check', '--to', D1);
  expect([status.code, status.stderr]).toEqual([1, expect.stringContaining('hides the present days of')]);
  expect(status.stdout).not.toContain('all in order');

  await shop.follow(stderr);
  expect(await shop.select('SELECT shop FROM latest')).toEqual([['right']]);
  expect(await shop.select('SELECT dt FROM raw UNION SELECT dt FROM sales')).toEqual([[D1]]);
  expect(icebergMetadata(shop, 'sales').snapshots.at(-1).summary['total-records']).toBe('1');
  expect(shop.read('out/newest.csv')).toContain('right,2.00');
  expect(readdirSync(join(shop.dir, 'out')).sort()).toEqual([`${D1}.csv`, 'newest.csv']);
  expect(shop.read('calls')).toBe(`${FUTURE}:1 ${D1}:1 ${FUTURE}:0 `);
  expect((await shop.ok('status', '--check')).stdout).toContain(`1 day since ${D1}: all in order.`);
  expect((await shop.sell(D2, 'next:3')).warnings).not.toContain(FUTURE);
});

test('a future day that failed is never answered with a backfill', async () => {
  const lab = Lab.of({ 'daybook.yaml': '{}', 'models/total.sql': TOTAL });
  await lab.run(D1);
  expect((await lab.attempt('20991231')).failures).toMatch(/has not run for .* 20991231 is in the future/);
  const { code, stdout, stderr } = await lab.call('status', '--check');
  expect([code, stdout + stderr]).toEqual([1, expect.not.stringContaining('backfill')]);
  expect(stderr).toContain('"daybook rollback --date 20991231 --remove"');
  await lab.run('20991231', REMOVE);
  expect(existsSync(stored(lab, 'days/20991231.json'))).toBe(false);
});

test('a removed day is missing, makes later days stale, loses its files and can run again', async () => {
  const lab = Lab.of({ 'daybook.yaml': 'keepReplacedDays: 0\norders: false', 'models/total.sql': TOTAL });
  await lab.run([D1, D2, D3]);
  await lab.run([D2, D2], REMOVE);
  expect(Object.values(await lab.cells([D1, D2, D3]))).toEqual(['published', 'missing', 'stale: total has changed']);
  expect(readdirSync(stored(lab, 'tables/total'), { recursive: true }).join()).not.toMatch(/20250302\/.*parquet/);
  expect((await lab.attempt(D2, { rollback: true, select: ['total'] })).failures).toContain('has no partition');
  // This run writes the index, which must remember that the day was removed.
  await lab.run(D1);
  expect((await lab.cells([D2]))[`total/${D2}`]).toBe('missing');
  await lab.run([D2, D3], { missing: true });
  expect(await lab.select('SELECT n FROM total')).toEqual([[1 + 2 + 3]]);
});

test('a first load can be undone, and a file that the export did not write stays', async () => {
  const lab = Lab.of({
    'daybook.yaml': 'exports: { out: { table: total, to: "out/${bizdate}.csv" } }',
    'models/total.sql': TOTAL,
    'old/part-0': '100\n',
    [`out/${FUTURE}.csv`]: 'theirs',
  });
  const { stderr } = await lab.ok('load', 'total', '--from', 'old', '--as-of', FUTURE);
  expect(stderr).toContain(`${FUTURE} is in the future`);
  expect((await lab.attempt(D1)).warnings).toContain(`total: It holds ${FUTURE}`);
  await lab.run(FUTURE, { ...REMOVE, select: ['total'] });
  await lab.run(D1);
  expect([await lab.select('SELECT n FROM total'), lab.read(`out/${FUTURE}.csv`)]).toEqual([[[1]], 'theirs']);
});

test("a removed day's raw copy goes too", async () => {
  const lab = Lab.of({
    'daybook.yaml': 'sources: { log: { from: a.log, kind: log, copyTo: raw/log } }',
    'a.log': '1.2.3.4 - - [01/Mar/2025:10:00:00 +0000] "GET / HTTP/1.1" 200 5 "-" "curl"\n',
  });
  await lab.run(D1);
  const copy = stored(lab, `raw/log_${D1}/log_${D1}.txt`);
  expect(existsSync(copy)).toBe(true);
  await lab.run(D1, REMOVE);
  expect(existsSync(copy)).toBe(false);
});
