import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { ADS, configWith, DAY, DWD, DWS, logLines, model, RAW, TestProject, USERS } from '../support/cli.js';

const LOG = 'data/user_log.txt';
const visitors = async (project) => (await project.rows(ADS)).map(({ uid }) => uid);

async function published(files = {}) {
  const project = TestProject.sample({ [LOG]: logLines(DAY, ['a', 'b']), ...files });
  await project.ok('run', '--date', DAY);
  return project;
}

describe('a source that only shows the present', () => {
  test('keeps its landed day, says that it has changed, and is read again with --resync', async () => {
    const project = await published();
    expect((await project.ok('run', '--date', DAY)).stderr).not.toContain('has changed');

    const kept = await project.write({ [LOG]: logLines(DAY, ['c']) }).ok('run', '--date', DAY);
    expect(kept.stdout).toMatch(/ods_raw_log_d_spark.*kept/);
    expect(kept.stderr).toMatch(/user_log.txt has changed since this day landed/);
    expect(await visitors(project)).toEqual(['a', 'b']);

    const again = await project.ok('run', '--date', DAY, '--resync');
    expect(again.stderr).toContain('only shows the present');
    expect(await visitors(project)).toEqual(['c']);
  });

  test('keeps its version when it gives the same rows again', async () => {
    const project = await published();
    const { version } = project.pointer(RAW).current;
    await project.ok('run', '--date', DAY, '--resync', '--select', RAW);
    expect(project.pointer(RAW)).toMatchObject({ current: { version }, replaced: [] });
    expect((await project.states())[`${DWD}/${DAY}`]).toBe('published');
  });
});

describe('a bad log under --resync', async () => {
  const config = configWith().replace('user_log.txt', 'user_log.txt\n    mode: FAILFAST');
  const cutShort = gzipSync(
    logLines(
      DAY,
      Array.from({ length: 500 }, (_, at) => at),
    ),
  ).subarray(0, 400);
  let project: TestProject;

  test.each([
    ['an empty file', '', /has rows.*empty/],
    ['a sign-in page', '<!DOCTYPE html>\n<html>\n<body>Sign in</body>\n</html>\n', /HTML|web page/],
    ['a cut-off gzip', cutShort, /cut short/],
    ['a bad line under FAILFAST', `${logLines(DAY, ['c', 'd'])}oops\n`, /user_log.txt:3|line 3/],
  ])('%s exits 1, names the cause and changes no table', async (_, content, cause) => {
    project ??= await published({ 'daybook.yaml': config });
    const state = () => [
      [RAW, USERS, DWD, DWS, ADS].map((table) => project.pointer(table).current.version),
      project.read(`.daybook/bucket/ods_raw_log_d/log_${DAY}/log_${DAY}.txt`),
    ];
    const before = state();
    const { code, stderr } = await project.write({ [LOG]: content }).call('run', '--date', DAY, '--resync');
    expect(code).toBe(1);
    expect(stderr).toMatch(cause);
    expect(state()).toEqual(before);
  });
});

test('a failed step stops its descendants only, and status says why', async () => {
  const project = TestProject.sample({ 'daybook.yaml': configWith({ users: 'data/absent.txt' }) });
  const run = await project.call('run', '--date', DAY);
  expect(run.code).toBe(1);
  expect(run.stdout).toMatch(/ads_user_info_1d_spark +not run, as ods_user_info_d_spark failed/);
  expect(await project.states()).toMatchObject({
    [`${USERS}/${DAY}`]: 'failed',
    [`${DWD}/${DAY}`]: 'published',
    [`${DWS}/${DAY}`]: 'missing',
    [`order_total_sink/${DAY}`]: 'published',
  });
  expect((await project.ok('status')).stdout).toContain('absent.txt');
  expect(await project.json('orders', 'show', 'OrderTotalSink')).toEqual([{ count: 0, totalPrice: 0 }]);
});

test('a new file is a new step, and --select rebuilds from what has landed', async () => {
  const project = await published();
  project.write({
    [LOG]: '',
    ...model('views', 'total BIGINT', `SELECT sum(pv) FROM ${ADS} WHERE dt = '\${bizdate}'`),
  });
  const { stdout } = await project.ok('run', '--date', DAY, '--select', `${DWS}+`);
  expect(stdout.match(/✓ \w+/g)).toEqual([`✓ ${DWS}`, `✓ ${ADS}`, '✓ views']);
  expect(await project.rows('views')).toEqual([{ total: 2 }]);

  const early = await project.call('run', '--date', '20250101', '--select', 'views');
  expect(early).toMatchObject({ code: 1, stderr: expect.stringContaining(`${ADS} has no partition for 20250101`) });
});

test('a rerun takes back what it wrote to another partition', async () => {
  const dynamic = (dt) => ({
    'models/days.sql': `CREATE TABLE days (n INT, dt STRING) PARTITIONED BY (dt);\nINSERT OVERWRITE TABLE days PARTITION (dt) SELECT 1, ${dt}`,
  });
  const project = TestProject.sample(dynamic("'${bizdate}'"));
  await project.ok('run', '--date', DAY, '--select', 'days');
  await project.write(dynamic("'20200101'")).ok('run', '--date', DAY, '--select', 'days');
  expect(await project.json('query', 'SELECT * FROM days')).toEqual([{ n: 1, dt: '20200101' }]);
});

test('a column added to a model reads as NULL on older days, and a changed one is cast as Spark casts', async () => {
  const project = TestProject.sample(model('wide', 'a DOUBLE', 'SELECT 1.7'));
  await project.ok('backfill', '--from', '20250221', '--to', '20250222', '--select', 'wide');
  await project
    .write(model('wide', 'b STRING, a BIGINT', "SELECT 'x', 2"))
    .ok('run', '--date', DAY, '--select', 'wide');
  expect(await project.json('query', 'SELECT * FROM wide ORDER BY dt')).toEqual([
    { b: null, a: 1, dt: '20250221' },
    { b: null, a: 1, dt: '20250222' },
    { b: 'x', a: 2, dt: DAY },
  ]);
});

test('a frozen table holds itself and its descendants', async () => {
  const project = await published();
  project.write({ [LOG]: logLines(DAY, ['c']), 'daybook.yaml': configWith({ more: `frozen: [${DWS}]` }) });
  expect((await project.ok('run', '--date', DAY, '--resync')).stdout).toContain(`held, as ${DWS} is frozen`);
  expect((await project.rows(DWD)).map(({ uid }) => uid)).toEqual(['c']);
  expect(await visitors(project)).toEqual(['a', 'b']);
  expect(await project.states()).toMatchObject({ [`${DWS}/${DAY}`]: 'stale', [`${ADS}/${DAY}`]: 'stale' });
});

test('rollback goes back one version at a time, the raw file too', async () => {
  const project = await published();
  await project.write({ [LOG]: logLines(DAY, ['c']) }).ok('run', '--date', DAY, '--resync');

  await project.ok('rollback', ADS, '--date', DAY);
  expect(await visitors(project)).toEqual(['a', 'b']);
  expect(await project.call('rollback', ADS, '--date', DAY)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no earlier version'),
  });
  expect((await project.states())[`${ADS}/${DAY}`]).toBe('stale');

  expect((await project.ok('rollback', RAW, '--date', DAY)).stderr).toContain(`--select ${DWD}+`);
  expect(project.read(`.daybook/bucket/ods_raw_log_d/log_${DAY}/log_${DAY}.txt`)).toBe(logLines(DAY, ['a', 'b']));
  expect((await project.states())[`${DWD}/${DAY}`]).toBe('stale');
});

test('rolling back with descendants takes each to the version that was built from its parent', async () => {
  const project = await published();
  await project.write({ [LOG]: logLines(DAY, ['c']) }).ok('run', '--date', DAY, '--resync');
  await project.ok('run', '--date', DAY);
  await project.ok('rollback', `${RAW}+`, '--date', DAY);
  expect(await visitors(project)).toEqual(['a', 'b']);
  expect(new Set(Object.values(await project.states()))).toEqual(new Set(['published']));
});

test('--missing reads a dated source again when its last sync failed', async () => {
  const file = `logs/${DAY}.txt`;
  const project = await published({
    'daybook.yaml': configWith({ log: 'logs/${bizdate}.txt' }),
    [file]: logLines(DAY, ['a']),
  });
  expect(await project.write({ [file]: '' }).call('run', '--date', DAY)).toMatchObject({ code: 1 });
  await project.write({ [file]: logLines(DAY, ['c']) }).ok('run', '--date', DAY, '--missing');
  expect(await visitors(project)).toEqual(['c']);
});

test('a bad row late in the totals leaves the order table as it was', async () => {
  const totals = model(
    'order_batch_sink',
    'UserId STRING, count BIGINT, totalPrice DECIMAL(38,4)',
    'SELECT string(least(id, 4998)), 1, 1 FROM range(5000)',
  );
  const project = TestProject.sample({ 'models/orders/order_batch_sink.sql': Object.values(totals)[0] });
  expect(await project.call('run', '--date', DAY, '--select', 'order_batch_sink')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('two rows'),
  });
  expect(await project.json('orders', 'show', 'OrderBatchSink')).toEqual([]);
});

test('a second run of a day is told who holds it, until Ctrl-C ends the first', async () => {
  let stall = true;
  const server = createServer((_, response) => stall || response.end(logLines(DAY, ['a']))).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const project = TestProject.sample({
      'daybook.yaml': configWith({ log: `http://127.0.0.1:${server.address().port}/log` }),
    });
    const first = project.start('run', '--date', DAY);
    await once(server, 'request');
    expect(await project.call('run', '--date', DAY)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/20250223 is held by the run 20250223-/),
    });

    first.child.kill('SIGINT');
    expect(await first.ended).toMatchObject({ signal: 'SIGINT', stderr: expect.stringContaining('Stopped.') });
    expect((await project.ok('status')).stdout).toContain('stopped before it finished');
    stall = false;
    const fixed = await project.ok('backfill', '--from', DAY, '--to', DAY, '--missing');
    expect(fixed.stdout).toContain('    OrderBatchSink');
  } finally {
    server.closeAllConnections();
    server.close();
  }
});
