import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { probeExport } from '../../core/exports/probe.js';
import { daysToCatchUp } from '../../core/pipeline/catch-up.js';
import { stepNamed } from '../../core/plan/graph.js';
import { servicesOf } from '../support/in-process.js';
import { AWKWARD_TEXT, D1, D2, D3, EVERY_TYPE, FINE, LARGEST, Shop } from './helpers.js';

const DAILY = { daily: { table: 'sales', to: 'out/${bizdate}.csv' } };

test('every type keeps its value in each format, and for a module', async () => {
  const exports = Object.fromEntries(
    ['csv', 'jsonl', 'parquet'].map((to) => [to, { table: 'typed', to: `out/t.${to}` }]),
  );
  const own = `export default async ({ rows, ...call }) => {
    globalThis.exported = { ...call, rows: [] };
    for await (const row of rows) globalThis.exported.rows.push(row);
  };`;
  const shop = Shop.with(
    {
      ...exports,
      own: { table: 'typed', module: 'own.ts', to: 'queue/${yyyy-mm-dd}', parameters: { day: '${bizdate}' } },
    },
    { ...EVERY_TYPE.files, 'own.ts': own },
    EVERY_TYPE.settings,
  );
  expect(await shop.sell(D1, 'a:1')).toMatchObject(FINE);

  const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
  const numbers = `-9223372036854775808,${LARGEST},0.00000001,0.30000000000000004,0.1`;
  expect(shop.read('out/t.csv')).toBe(
    'id,words,blank,big,money,share,ratio,single,yes,day,at,wall,bytes,nested\n' +
      `1,${quoted(AWKWARD_TEXT)},"",${numbers},true,2025-03-01,2025-03-01 00:30:00.123456,2040-01-01 02:03:04,AP8KXCc=,${quoted(EVERY_TYPE.nested)}\n` +
      `2${','.repeat(13)}\n`,
  );
  const [first, second] = shop.read('out/t.jsonl').split('\n');
  expect(first).toBe(
    `{"id":1,"words":${JSON.stringify(AWKWARD_TEXT)},"blank":"","big":-9223372036854775808,"money":${LARGEST},"share":0.00000001,` +
      '"ratio":0.30000000000000004,"single":0.1,"yes":true,"day":"2025-03-01","at":"2025-03-01 00:30:00.123456",' +
      `"wall":"2040-01-01 02:03:04","bytes":"AP8KXCc=","nested":${EVERY_TYPE.nested}}`,
  );
  expect(Object.values(JSON.parse(second))).toEqual([2, ...Array(13).fill(null)]);

  const fromParquet = await withDuckDb({ scratch: shop.dir, timezone: 'UTC' }, async (connection) => {
    const select = `SELECT words, money::VARCHAR, "at"::VARCHAR, hex(bytes), nested.m['a"b'] FROM '${shop.dir}/out/t.parquet'`;
    return (await connection.runAndReadAll(select)).getRows();
  });
  expect(fromParquet).toEqual([
    [AWKWARD_TEXT, LARGEST, '2025-02-28 16:30:00.123456+00', '00FF0A5C27', 9007199254740993n],
    Array(5).fill(null),
  ]);

  expect(globalThis.exported).toMatchObject({
    table: 'typed',
    to: 'queue/2025-03-01',
    bizdate: D1,
    parameters: { day: D1 },
  });
  expect(globalThis.exported.rows).toMatchObject([
    {
      id: 1,
      words: AWKWARD_TEXT,
      big: -(2n ** 63n),
      money: LARGEST,
      ratio: 0.1 + 0.2,
      yes: true,
      bytes: Buffer.from('00FF0A5C27', 'hex'),
    },
    { id: 2, words: null, big: null },
  ]);
});

test('a file follows a rerun and a rollback, and stays when a check fails', async () => {
  const shop = Shop.with(DAILY, { 'checks.yaml': 'sales: [{ check: not_null, column: shop }]' });
  const two = `shop,amount,dt\na,1.00,${D1}\nb,2.00,${D1}\n`;
  await shop.sell(D1, 'a:1', 'b:2');
  expect(shop.read(`out/${D1}.csv`)).toBe(two);
  expect((await shop.sell(D1, ':3')).failures).toContain('check');
  expect(await shop.result(D1, 'daily')).toMatchObject({ status: 'blocked' });
  expect(shop.read(`out/${D1}.csv`)).toBe(two);
  await shop.sell(D1, 'c:3');
  expect(shop.read(`out/${D1}.csv`)).toBe(`shop,amount,dt\nc,3.00,${D1}\n`);
  await shop.run(D1, { rollback: true, select: ['sales'] });
  expect(shop.read(`out/${D1}.csv`)).toBe(two);
  expect(readdirSync(join(shop.dir, 'out'))).toEqual([`${D1}.csv`]);
});

test('a file holds what its day added, and one without a day in its name holds the newest', async () => {
  const ledger = `CREATE TABLE ledger (shop STRING); INSERT INTO ledger SELECT shop FROM raw WHERE dt = '\${bizdate}' AND amount > 0;`;
  const shop = Shop.with(
    { added: { table: 'ledger', to: '${bizdate}.csv' }, latest: { table: 'sales', to: 'latest.jsonl' } },
    { 'models/ledger.sql': ledger },
  );
  await shop.sell(D2, 'b:2');
  await shop.sell(D1, 'a:0');
  expect([shop.read(`${D1}.csv`), shop.read(`${D2}.csv`)]).toEqual(['shop\n', 'shop\nb\n']);
  expect(shop.read('latest.jsonl')).toBe(`{"shop":"b","amount":2.00,"dt":"${D2}"}\n`);
  expect((await shop.result(D1, 'latest')).reason).toContain(`newer rows of ${D2}`);
});

test('"spreadsheet" keeps text from running as a formula, and by default values are exact', async () => {
  const shop = Shop.with({ ...DAILY, people: { table: 'sales', to: 'people.csv', spreadsheet: true } });
  await shop.sell(D1, '=1+1:-1', ' @a,b:2', '-5:3');
  const file = (a, b) => `shop,amount,dt\n${a},-1.00,${D1}\n"${b}",2.00,${D1}\n-5,3.00,${D1}\n`;
  expect(shop.read(`out/${D1}.csv`)).toBe(file('=1+1', ' @a,b'));
  expect(shop.read('people.csv')).toBe(`\ufeff${file("'=1+1", "' @a,b")}`);
});

test('status shows an export that failed or is behind, and --missing fixes just that', async () => {
  const shop = Shop.with({}, { out: 'a file where the folder should be' });
  await shop.sell(D1, 'a:1');
  shop.configure(DAILY);
  expect((await shop.sell(D2, 'b:2')).failures).toMatch(/^daily: .*cannot be written/);
  const services = await servicesOf(shop.dir);
  const probe = () => probeExport(stepNamed(services.plan, 'sink', 'daily'), services);
  await expect(probe()).rejects.toThrow('cannot be written');
  expect(await shop.states()).toMatchObject({
    [`daily/${D1}`]: 'missing',
    [`daily/${D2}`]: 'failed',
    [`sales/${D2}`]: 'published',
  });

  const schedule = { ...services.plan.schedule, catchUp: 5 };
  expect(await daysToCatchUp({ ...services, plan: { ...services.plan, schedule } }, D3)).toEqual([D1, D2]);

  rmSync(join(shop.dir, 'out'));
  expect(await probe()).toBe('the folder can be written');
  const { stdout } = await shop.ok('backfill', '--from', D1, '--to', D2, '--missing');
  expect(stdout).toContain(`${D1} ${D2}\n    daily\n`);
  expect(readdirSync(join(shop.dir, 'out'))).toEqual([`${D1}.csv`, `${D2}.csv`]);
  await shop.ok('status', '--check');
  await shop.run(D1, { missing: true });
  expect(await shop.result(D1, 'daily')).toMatchObject({ status: 'current' });
  expect((await shop.ok('lineage', 'sales.amount')).stdout).toContain('daily.amount  to out/${bizdate}.csv');
});

test("a module's permanent failure is reported without its secret, and leaves the table published", async () => {
  process.env.EXPORT_TOKEN = 'sesame';
  const own = `export default ({ parameters }) => { throw Object.assign(new Error('refused ' + parameters.token), { permanent: true }); };`;
  const parameters = { token: { env: 'EXPORT_TOKEN' } };
  const shop = Shop.with({ own: { table: 'sales', module: 'own.ts', parameters } }, { 'own.ts': own });
  expect((await shop.sell(D1, 'a:1')).failures).toBe('own: own.ts  failed: refused …');
  expect(await shop.select('SELECT shop FROM sales')).toEqual([['a']]);
});

test('any table can fill the order board', async () => {
  const totals = `CREATE TABLE totals AS SELECT count(*) AS count, sum(amount) AS totalPrice FROM raw WHERE dt = '\${bizdate}';`;
  const shop = Shop.with({ board: { table: 'totals', to: 'orders://total' } }, { 'models/totals.sql': totals });
  expect(await shop.stock(D1, 'a:1.25', 'b:2').run(D1)).not.toContain('Nothing fills');
  expect(await shop.json('orders', 'show', 'OrderTotalSink')).toEqual([{ count: 2, totalPrice: 3.25 }]);
});
