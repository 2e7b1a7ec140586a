// Whatever goes wrong, and whenever, each table is wholly old or wholly new, and the next run succeeds.
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { localTarget } from '../../cli/targets/local.js';
import { seeded } from '../../core/base/seeded.js';
import { withSession } from '../../core/engine/session.js';
import { scanAll } from '../../core/orders/tables.js';
import { tablesOf } from '../../core/plan/graph.js';
import { loadProject } from '../../core/project/load.js';
import { DAY, logLines, TestProject } from '../support/cli.js';
import { faultyTarget, runInProcess } from '../support/in-process.js';
import { scratchFolder } from '../support/scratch.js';

const RESYNC = { bizdate: DAY, resync: true };
const FIXED_KEYS = [`ods_raw_log_d/log_${DAY}/log_${DAY}.txt`, `ods_user_info_d/user_${DAY}/user_${DAY}.txt`];
const ORDERS = 'UserId,OrderId,price,timestamp\n';

const project = TestProject.sample({
  'data/user_log.txt': logLines(DAY, ['a', 'b']),
  'data/users.txt': 'a|f|1|x\n',
  'orders.csv': `${ORDERS}a,1,1,1740268800000\n`,
});
const state = join(project.dir, '.daybook');
const saved = scratchFolder();
const scratch = scratchFolder();
let before: Record<string, string>;
let after: Record<string, string>;

/** Everything that a reader can see, as text by name. */
async function visible() {
  const { warehouse, orders } = localTarget(project.dir);
  const tables = tablesOf((await loadProject(project.dir)).plan);
  const seen = Object.fromEntries(FIXED_KEYS.map((key) => [key, readFileSync(join(state, 'bucket', key), 'utf8')]));
  await withSession({ store: warehouse.store, timezone: 'UTC', bizdate: DAY, scratch }, async (session) => {
    for (const table of tables) {
      const { name } = table;
      await session.attach(table, (await warehouse.history(table)).select());
      seen[name] = JSON.stringify((await session.connection.runAndReadAll(`FROM ${name} ORDER BY ALL`)).getRowsJson());
    }
  });
  for (const name of ['OrderTotalSink', 'OrderBatchSink']) {
    seen[name] = '';
    for await (const items of scanAll(orders, name)) seen[name] += items.map((item) => JSON.stringify(item)).join();
  }
  orders.close();
  return seen;
}

function restore() {
  rmSync(state, { recursive: true });
  cpSync(saved, state, { recursive: true });
}

async function expectWholeThenMended(what) {
  for (const [name, rows] of Object.entries(await visible()))
    expect([before[name], after[name]], `${name} after ${what}`).toContain(rows);
  expect(await runInProcess(project.dir, RESYNC), what).toMatchObject({ succeeded: true });
  expect(await visible(), what).toEqual(after);
}

beforeAll(async () => {
  await project.ok('orders', 'import', join(project.dir, 'orders.csv'));
  await project.ok('run', '--date', DAY);
  before = await visible();
  project.write({
    'data/user_log.txt': logLines(DAY, ['a', 'c', 'c']),
    'data/users.txt': 'c|m|2|y\n',
    'orders.csv': `${ORDERS}b,2,5,1740268800000\n`,
  });
  await project.ok('orders', 'import', join(project.dir, 'orders.csv'));
  cpSync(state, saved, { recursive: true });
  await project.ok('run', '--date', DAY, '--resync');
  after = await visible();
  for (const name of Object.keys(before)) expect(after[name], name).not.toBe(before[name]);
});

afterEach(() => vi.restoreAllMocks());

test('each write of a run fails in turn', { timeout: 600_000 }, async () => {
  const random = seeded(4);
  vi.spyOn(Math, 'random').mockReturnValue(0); // The retries' jitter then waits no time.
  let nth = 1;
  let failedRuns = 0;
  for (; ; nth++) {
    restore();
    const fault = { takesEffect: random() < 0.5, lasts: random() < 0.5 };
    const { target, reached } = faultyTarget(project.dir, nth, fault);
    const { succeeded } = await runInProcess(project.dir, RESYNC, target);
    if (!reached()) break;
    // A lasting fault may leave a success too: the last write of all can take effect before it fails.
    if (!fault.lasts) expect(succeeded, `write ${nth}: a retry fixes a passing fault`).toBe(true);
    if (!succeeded) failedRuns++;
    if (succeeded) expect(await visible()).toEqual(after);
    else await expectWholeThenMended(`write ${nth}`);
  }
  expect(nth).toBeGreaterThan(30);
  expect(failedRuns).toBeGreaterThan(10);
});

test('a real run is killed at seeded moments', { timeout: 600_000 }, async () => {
  const random = seeded(9);
  const lock = join(state, 'bucket', 'locks', `${DAY}.json`);
  const lockIsHeld = () => existsSync(lock) && readFileSync(lock, 'utf8').includes('holder');
  const startHolding = async () => {
    restore();
    const run = project.start('run', '--date', DAY, '--resync');
    while (!lockIsHeld() && run.child.exitCode === null) await sleep(2);
    return run;
  };
  const whole = await startHolding();
  const startedAt = Date.now();
  await whole.ended;
  const length = Date.now() - startedAt;

  let killed = 0;
  for (let round = 0; round < 8; round++) {
    const { child, ended } = await startHolding();
    await sleep(((round + random()) / 8) * length);
    child.kill('SIGKILL');
    if ((await ended).signal === 'SIGKILL') killed++;
    await expectWholeThenMended(`kill ${round}`);
  }
  expect(killed).toBeGreaterThan(0);
});
