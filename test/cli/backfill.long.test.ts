import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ADS, configWith, DWD, logLines, model, RAW, TestProject } from '../support/cli.js';

const DAYS = ['20250227', '20250228', '20250301'];
const RANGE = ['--from', DAYS[0], '--to', DAYS[2]];
const logOf = (day, lines) => ({ [`logs/${day}.txt`]: logLines(day, Array(lines).fill('a')) });
const dated = (files) => TestProject.sample({ 'daybook.yaml': configWith({ log: 'logs/${bizdate}.txt' }), ...files });

test('--dry-run prints the days and tables, and runs nothing', async () => {
  const project = dated({});
  const { stdout } = await project.ok('backfill', ...RANGE, '--select', `${DWD}+`, '--dry-run');
  expect(stdout).toContain(DAYS.join(' '));
  expect(stdout).toContain(ADS);
  expect(stdout).not.toContain(RAW);
  expect(existsSync(join(project.dir, '.daybook/bucket'))).toBe(false);
});

test('a failed day stops no other, and --missing then runs that day alone', async () => {
  const project = dated({ ...logOf(DAYS[0], 1), ...logOf(DAYS[2], 3) });
  const first = await project.call('backfill', ...RANGE);
  expect(first.code).toBe(1);
  expect(first.stdout).toContain(`1 of 3 days failed: ${DAYS[1]}`);
  expect(first.stderr).toContain('only shows the present');

  const versions = () => [DAYS[0], DAYS[2]].map((day) => project.pointer(ADS, day).current.version);
  const before = versions();
  expect((await project.write(logOf(DAYS[1], 2)).ok('backfill', ...RANGE, '--missing')).stdout).toContain(
    '1 day to run',
  );
  expect(versions()).toEqual(before);
  expect(await project.json('query', `SELECT dt, pv FROM ${ADS} ORDER BY dt`)).toEqual(
    DAYS.map((dt, at) => ({ dt, pv: at + 1 })),
  );
  expect((await project.ok('backfill', ...RANGE, '--missing')).stdout).toContain('Nothing to run');
});

test('a model that reads its own day before runs in order, and a change makes later days stale', async () => {
  const running = (factor) =>
    model(
      'running',
      'total BIGINT',
      `SELECT sum(n) FROM (
      SELECT pv * ${factor} AS n FROM ${ADS} WHERE dt = '\${bizdate}' UNION ALL SELECT total FROM running WHERE dt = '\${bizdate-1}') days`,
    );
  const project = dated({ ...logOf(DAYS[0], 1), ...logOf(DAYS[1], 2), ...logOf(DAYS[2], 3), ...running(1) });
  const totals = async () =>
    (await project.json('query', 'SELECT total FROM running ORDER BY dt')).map(({ total }) => total);
  const states = async () =>
    Object.entries(await project.states()).flatMap(([key, state]) => (key.startsWith('running') ? state : []));

  expect((await project.ok('backfill', ...RANGE)).stdout).toContain('in order');
  expect(await totals()).toEqual([1, 3, 6]);

  await project.write(logOf(DAYS[0], 5)).ok('run', '--date', DAYS[0]);
  expect(await states()).toEqual(['published', 'stale', 'stale']);
  await project.ok('backfill', ...RANGE, '--missing');
  expect(await totals()).toEqual([5, 7, 10]);

  project.write(running(10));
  expect(await states()).toEqual(['stale', 'stale', 'stale']);
  await project.ok('backfill', ...RANGE, '--missing');
  expect(await totals()).toEqual([50, 70, 100]);
});

test('an old day never overwrites newer order totals', async () => {
  const project = dated({ 'one.csv': 'UserId,OrderId,price,timestamp\nu,1,2.50,1740268800000\n' });
  const orders = ['--select', 'order_source+'];
  await project.ok('run', '--date', DAYS[0], ...orders);
  await project.ok('orders', 'import', join(project.dir, 'one.csv'));
  await project.ok('run', '--date', DAYS[2], ...orders);
  expect((await project.ok('run', '--date', DAYS[0], ...orders)).stdout).toContain(`newer totals of ${DAYS[2]}`);
  expect(await project.json('orders', 'show', 'OrderTotalSink')).toEqual([{ count: 1, totalPrice: 2.5 }]);
});
