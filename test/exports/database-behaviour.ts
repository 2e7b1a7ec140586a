// What an export to a database does, on every kind of server.
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { localTarget } from '../../cli/targets/local.js';
import { DataError } from '../../core/base/errors.js';
import { probeExport } from '../../core/exports/probe.js';
import { stepNamed } from '../../core/plan/graph.js';
import { FolderStore } from '../../core/store/folder-store.js';
import { sorted } from '../support/cli.js';
import { servicesOf } from '../support/in-process.js';
import { freePort } from '../support/services.js';
import { AWKWARD_TEXT, D1, D2, D3, D4, EVERY_TYPE, FINE, LARGEST, Shop } from './helpers.js';

/**
 * `server()` is a running server, with the user `writer`. `dialect` has what differs between servers: `text(sql)` casts to
 * text, `hold(table)` makes an insert of the shop "hold" wait and gives `{ waiting, release }`, and so on.
 */
export function describeDatabaseExports(server, dialect) {
  let tables = 0;
  const sql = (text) => server().sql(text);

  /** A project whose export `out` goes to a new table. */
  function exporting(table = 'sales', files = {}, settings = {}) {
    process.env.BI_PASSWORD = server().password;
    const name = `report_${++tables}`;
    const entry = (to) => ({
      out: { table, to: server().address(to).replace('reader', 'writer'), password: { env: 'BI_PASSWORD' } },
    });
    const shop = Shop.with(entry(name), files, settings);
    const rows = async (columns = ['shop', 'amount', 'dt'], from = name) => {
      const found = await sql(
        `SELECT ${columns.map((column, at) => `${dialect.text(column)} AS c${at}`)} FROM ${from}`,
      );
      return sorted(found.map(Object.values));
    };
    const lines = async (...args) => (await rows(...args)).map((row) => row.join(' '));
    const create = (columns) => sql(`CREATE TABLE ${name} (${columns}); ${dialect.grant(name)}`);
    const probe = async () => {
      const services = await servicesOf(shop.dir);
      return probeExport(stepNamed(services.plan, 'sink', 'out'), services);
    };
    return { shop, name, rows, lines, create, probe, moveTo: (to) => shop.configure(entry(to), settings) };
  }

  test('an absent table is created, and every type keeps its value', async () => {
    const { shop, rows, probe } = exporting('typed', EVERY_TYPE.files, EVERY_TYPE.settings);
    expect(await probe()).toContain('absent');
    expect(await shop.sell(D1, 'a:1')).toMatchObject(FINE);
    expect(await probe()).toContain('its columns fit');
    const wanted = {
      words: AWKWARD_TEXT,
      blank: '',
      big: '-9223372036854775808',
      money: LARGEST,
      share: '0.00000001',
      ratio: '0.30000000000000004',
      single: '0.1',
      day: '2025-03-01',
      ...dialect.typed,
    };
    expect(await rows(Object.keys(wanted))).toEqual([Object.values(wanted), Object.values(wanted).map(() => null)]);
  });

  test('reruns, a failed check, a rollback and an earlier day are mirrored', async () => {
    const { shop, lines } = exporting('sales', { 'checks.yaml': 'sales: [{ check: not_null, column: shop }]' });
    const both = [`a 1.00 ${D2}`, `b -${LARGEST} ${D2}`];
    await shop.sell(D2, 'a:1', `b:-${LARGEST}`);
    await shop.sell(D2, 'c:3');
    expect(await lines()).toEqual([`c 3.00 ${D2}`]);
    expect((await shop.sell(D2, ':4')).failures).toContain('check');
    expect(await lines()).toEqual([`c 3.00 ${D2}`]);
    await shop.run(D2, { rollback: true, select: ['sales'] });
    expect(await lines()).toEqual(both);
    await shop.sell(D1, 'd:5');
    expect(await shop.result(D1, 'out')).toMatchObject({ status: 'published', rows: 1 });
    expect(await lines()).toEqual([...both, `d 5.00 ${D1}`]);
    await shop.run(D2, { rollback: true, remove: true });
    expect(await lines()).toEqual([`d 5.00 ${D1}`]);
    await shop.run(D1, { rollback: true, remove: true });
    expect(await lines()).toEqual([]);
  });

  test('partitions that differ by case or a space, or are NULL, stay apart through any order of days', async () => {
    const model = `CREATE TABLE shops (amount DECIMAL(20,2)) PARTITIONED BY (shop STRING);
      ALTER TABLE shops DROP IF EXISTS PARTITION (shop = 'A');
      INSERT OVERWRITE TABLE shops PARTITION (shop) SELECT amount, shop FROM raw WHERE dt = '\${bizdate}' AND amount < 5;
      INSERT INTO shops PARTITION (shop) SELECT amount, shop FROM raw WHERE dt = '\${bizdate}' AND amount >= 5;`;
    const { shop, rows, create } = exporting('shops', { 'models/shops.sql': model });
    await create(`amount DECIMAL(20,2), shop ${dialect.looseText}`);
    const sale = fc.tuple(fc.constantFrom('a', 'A', 'a ', 'á', '', "o'brien\\", '😀', '😁'), fc.nat(9));
    const run = fc.tuple(fc.constantFrom(D1, D2, D3), fc.array(sale, { minLength: 3, maxLength: 6 }), fc.boolean());
    for (const [day, sales, rollsBack] of fc.sample(run, { seed: 18, numRuns: 8 })) {
      expect(await shop.sell(day, ...sales.map((each) => each.join(':')))).toMatchObject(FINE);
      if (rollsBack) await shop.attempt(day, { rollback: true, select: ['shops'] });
      expect(await rows(['amount', 'shop'])).toEqual(
        await shop.select('SELECT CAST(amount AS STRING), shop FROM shops'),
      );
    }
    // Were partitions counted together, they would be written again on each run.
    await shop.run(D1, { select: ['out'], missing: true });
    expect(await shop.result(D1, 'out')).toMatchObject({ status: 'current' });
  });

  test('a table without partitions is replaced whole, by its newest day', async () => {
    const latest = `CREATE TABLE latest (shop STRING); INSERT OVERWRITE TABLE latest SELECT shop FROM raw WHERE dt = '\${bizdate}';`;
    const { shop, lines } = exporting('latest', { 'models/latest.sql': latest });
    for (const day of [D1, D3, D2]) await shop.sell(day, `${day}:1`);
    expect(await lines(['shop'])).toEqual([D3]);
  });

  test('a row of nothing but an empty text or a NULL arrives as that', async () => {
    const lone = String.raw`CREATE TABLE lone (shop STRING); INSERT OVERWRITE TABLE lone VALUES (''), (NULL), ('\\.'), ('"');`;
    const { shop, rows } = exporting('lone', { 'models/lone.sql': lone });
    expect(await shop.sell(D1, 'a:1')).toMatchObject(FINE);
    expect(await rows(['shop'])).toEqual(sorted([[''], [null], ['\\.'], ['"']]));
  });

  test('an expired day leaves in the same run, and rows that were never ours stay', async () => {
    const { shop, name, lines, create } = exporting('sales', {}, { keepDays: 2 });
    await create('dt DATE, amount DECIMAL(30,4), shop VARCHAR(5), note INT DEFAULT 7 NOT NULL');
    await sql(`INSERT INTO ${name} (shop, dt) VALUES ('old', '2020-01-01'), ('stale', '2025-03-02')`);
    for (const day of [D1, D2, D3]) expect(await shop.sell(day, 'a:1')).toMatchObject(FINE);
    expect(await lines(['shop', 'dt'])).toEqual(['a 2025-03-02', 'a 2025-03-03', 'old 2020-01-01']);
    expect((await shop.result(D3, 'out')).reason).toBe(
      '1 partition removed; the target keeps 1 partition that sales never had',
    );
    await shop.ok('status', '--check');
  });

  test('a target that was emptied, dropped or moved is filled again', async () => {
    const { shop, name, lines, moveTo } = exporting();
    for (const day of [D1, D2]) await shop.sell(day, 'a:1');
    const all = [`a 1.00 ${D1}`, `a 1.00 ${D2}`];
    for (const damage of [`DELETE FROM ${name}`, `INSERT INTO ${name} SELECT * FROM ${name}`, `DROP TABLE ${name}`]) {
      await sql(damage);
      await shop.run(D2, { missing: true });
      expect(await lines(), damage).toEqual(all);
    }
    await shop.configure({ out: { table: 'sales', to: 'sales.csv' } }).run(D2);
    moveTo(name);
    await shop.run(D2);
    moveTo(encodeURIComponent('Odd `"\'; name'));
    expect(await shop.states()).toMatchObject({ [`out/${D1}`]: 'stale' });
    await shop.run(D2, { missing: true });
    expect(await lines(undefined, dialect.oddName)).toEqual(all);
  });

  test('days that run at once all arrive, once each', async () => {
    const { shop, lines } = exporting();
    const results = await Promise.all([D1, D2, D3].map((day) => shop.sell(day, 'a:1')));
    expect(results).toMatchObject([FINE, FINE, FINE]);
    expect(await lines(['dt'])).toEqual([D1, D2, D3]);
  });

  test.each([
    ['had before', 2, [D1, D2], D3, [D3, D4]],
    ['brings', 1, [D1], D3, [D4]],
  ])('a day that overlaps a later one sends no expiring partition that it %s', async (_, keepDays, ran, day, kept) => {
    const { shop, lines } = exporting('sales', {}, { keepDays });
    for (const each of ran) await shop.sell(each, 'a:1');
    let overlapping: Promise<unknown> | undefined;
    // The sweep comes after the later day's export, and before its retention.
    class Slow extends FolderStore {
      async list(prefix, ...rest) {
        if (prefix === 'sweeps/') {
          overlapping ??= shop.sell(day, 'a:1');
          await overlapping;
        }
        return super.list(prefix, ...rest);
      }
    }
    const target = localTarget(shop.dir, new Slow(join(shop.dir, '.daybook')));
    expect([await shop.stock(D4, 'a:1').attempt(D4, {}, target), await overlapping]).toMatchObject([FINE, FINE]);
    expect([await lines(['dt']), (await shop.select('SELECT dt FROM sales')).flat()]).toEqual([kept, kept]);
    // An expired day that is built again is in the table until the next retention, and so in the target too.
    await shop.sell(D1, 'a:1');
    expect(await lines(['dt'])).toEqual([D1, ...kept]);
  });

  test('a trigger that moves rows to another partition fails the export, and one on another column does not', async () => {
    const model = `CREATE TABLE shops (note STRING) PARTITIONED BY (dt STRING, shop STRING);
      INSERT OVERWRITE shops PARTITION (dt = '\${bizdate}', shop) SELECT 'NEW', shop FROM raw WHERE dt = '\${bizdate}';`;
    const { shop, name, lines, create } = exporting('shops', { 'models/shops.sql': model });
    await create('note TEXT, dt TEXT, shop TEXT');
    await sql(`INSERT INTO ${name} VALUES ('other', '${D1}', 'z'); ${dialect.lowering(name, ['note', 'shop'])}`);
    expect(await shop.sell(D1, 'a:1')).toMatchObject(FINE);
    // In the second case the total is right, as the row moves to a partition that is written too.
    for (const sales of [['B:1'], ['B:1', 'b:1']]) {
      expect((await shop.sell(D1, ...sales)).failures).toContain(
        `would hold 0 rows for dt=${D1}/shop=B, and shops has 1, so it is left unchanged`,
      );
      expect(await lines(['note', 'shop'])).toEqual(['new a', 'other z']);
    }
  });

  test.each([
    ['shop TEXT, dt TEXT', 'a:1', 'it has no column amount'],
    ['shop TEXT, amount DATE, dt TEXT', 'a:1', 'its column amount is date'],
    ['shop TEXT, amount DECIMAL(20,2), dt TEXT, more INT NOT NULL', 'a:1', 'its column more needs a value'],
    ['shop VARCHAR(3), amount DECIMAL(20,2), dt TEXT', 'abcd:1', 'the column shop holds "abcd"'],
    ['shop VARCHAR(3), amount DECIMAL(20,2), dt TEXT', 'abc :1', 'is too short'],
    ['shop TEXT NOT NULL, amount DECIMAL(20,2), dt TEXT', ':1', 'the column shop holds NULL'],
    ['shop TEXT, amount DECIMAL(20,1), dt TEXT', 'a:1.25', 'the column amount holds "1.25"'],
    ['shop TEXT, amount INT, dt TEXT', 'a:1.50', 'would change it'],
    ['shop TEXT, amount DOUBLE PRECISION, dt TEXT', `a:${LARGEST}`, 'would change it'],
    ['shop TEXT, amount DECIMAL(4,2), dt TEXT', 'a:100', /column '?amount/],
  ])('a target of (%s) refuses %j, and keeps its rows', async (columns, sale, words) => {
    const { shop, name, lines, create } = exporting();
    await create(columns);
    const more = columns.includes('more') ? [', more', ', 1'] : ['', ''];
    await sql(`INSERT INTO ${name} (shop, dt${more[0]}) VALUES ('old', '${D1}'${more[1]})`);
    expect((await shop.sell(D1, 'ok:1', sale)).failures).toMatch(words);
    expect(await lines(['shop'])).toEqual(['old']);
  });

  test.each([
    ['TIME(0)', '10:00:00.7', 'its column v is time'],
    ['INT', '007', 'takes plain whole numbers'],
  ])('a column of type %s, which would change the text %s, refuses it', async (type, value, words) => {
    const { shop, create } = exporting('one', { 'models/one.sql': `CREATE TABLE one AS SELECT '${value}' AS v` });
    await create(`v ${type}`);
    expect((await shop.sell(D1, 'a:1')).failures).toContain(words);
  });

  test('a partition whose value is not plain under its new type is refused, and never sent twice', async () => {
    const script = (type, value) => ({
      'models/parts.sql': `CREATE TABLE parts (n INT) PARTITIONED BY (dt STRING, m ${type});
        INSERT OVERWRITE parts PARTITION (dt = '\${bizdate}', m) SELECT 1, ${value}`,
    });
    const { shop, lines } = exporting('parts', script('STRING', "'1.5'"));
    await shop.sell(D1, 'a:1');
    expect((await shop.write(script('INT', '7')).sell(D2, 'a:1')).failures).toContain(`stored m=1.5 on ${D1}`);
    expect(await lines(['m'])).toEqual(['1.5']);
    // Spark's cast cuts the fraction off.
    expect(await shop.select('SELECT m FROM parts')).toEqual([[1], [7]]);
  });

  test('times go to columns with and without a zone, and never lose their fraction', async () => {
    const times = (at) => ({
      'models/times.sql': `CREATE TABLE times (zoned TIMESTAMP, wall TIMESTAMP);
        INSERT OVERWRITE TABLE times SELECT TIMESTAMP '${at}', TIMESTAMP '${at}';`,
    });
    const { shop, lines, create } = exporting('times', times('2025-03-01 08:00:00'), EVERY_TYPE.settings);
    await create(dialect.times);
    expect(await shop.sell(D1, 'a:1')).toMatchObject(FINE);
    expect(await lines([dialect.seconds('zoned'), 'wall'])).toEqual([
      `${Date.UTC(2025, 2, 1) / 1000} 2025-03-01 08:00:00`,
    ]);
    expect((await shop.write(times('2025-03-01 08:00:00.5')).attempt(D1)).failures).toContain('would change it');
  });

  test('a kill half-way leaves the old rows, and --missing brings the new', async () => {
    const { shop, name, lines } = exporting();
    await shop.sell(D1, 'old:1');
    const { waiting, release } = await dialect.hold(name);
    const { child, ended } = shop.stock(D1, 'new:2', 'hold:3').start('run', '--date', D1, '--resync');
    await expect.poll(waiting, { timeout: 60_000 }).toBe(true);
    child.kill('SIGKILL');
    await ended;
    await release();
    expect(await lines(['shop'])).toEqual(['old']);
    expect(await shop.states()).toMatchObject({ [`sales/${D1}`]: 'published', [`out/${D1}`]: 'stale' });
    await shop.ok('backfill', '--from', D1, '--to', D1, '--missing');
    expect(await lines(['shop'])).toEqual(['hold', 'new']);
  });

  test('a rollback is mirrored after a commit that was never recorded', async () => {
    const { shop, lines } = exporting();
    await shop.sell(D1, 'old:1');
    let saves = 0;
    class CutOff extends FolderStore {
      swap(key, body, etag) {
        if (key.startsWith('exports/') && ++saves > 1) throw new DataError('cut off');
        return super.swap(key, body, etag);
      }
    }
    const target = localTarget(shop.dir, new CutOff(join(shop.dir, '.daybook')));
    expect((await shop.stock(D1, 'new:1').attempt(D1, { resync: true }, target)).failures).toBe('out: cut off');
    expect(await lines(['shop'])).toEqual(['new']);
    await shop.run(D1, { rollback: true, missing: true, select: ['sales'] });
    expect(await lines(['shop'])).toEqual(['old']);
  });

  test('a wrong password fails at once, and a server that is away is left for a retry', async () => {
    const { shop, probe } = exporting();
    process.env.BI_PASSWORD = 'wrong';
    expect((await shop.sell(D1, 'a:1')).failures).toMatch(/^out: .*cannot be written.*The password comes from/);
    expect(await shop.select('SELECT shop FROM sales')).toEqual([['a']]);
    shop.write({ 'daybook.yaml': shop.read('daybook.yaml').replace(`:${server().port}/`, `:${await freePort()}/`) });
    const error = await probe().catch((thrown) => thrown);
    expect(error.message).toContain('ECONNREFUSED');
    expect(error).not.toBeInstanceOf(DataError);
  });

  return exporting;
}
