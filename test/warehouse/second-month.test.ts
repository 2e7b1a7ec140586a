// The faults that show only once a project has history: after an edit, a gap or a backfill.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { daysBetween } from '../../core/base/days.js';
import { Lab } from '../support/lab.js';

const [D1, D2, D3] = daysBetween('20250401', '20250403');
const CONFIG =
  "sources:\n  trips: { from: 'data/trips-${bizdate}.csv' }\n  fleet: { from: data/fleet.csv }\nbackfill: { concurrency: 1 }\n";
const daily = (name, query) => ({
  [`models/${name}.sql`]: `INSERT OVERWRITE TABLE ${name} PARTITION (dt = '\${bizdate}') ${query}`,
});
const trips = (day, text) => ({ [`data/trips-${day}.csv`]: text });
const fleetOf = (files = {}) =>
  Lab.of({
    'daybook.yaml': CONFIG,
    ...trips(D1, 'id,km\n1,3\n'),
    ...trips(D2, 'id,km\n2,8\n'),
    ...trips(D3, 'id,km\n3,40\n'),
    'data/fleet.csv': 'cars\n12\n',
    ...files,
  });

const ODOMETER = {
  'models/odometer.sql': `CREATE TABLE odometer (km BIGINT) PARTITIONED BY (dt STRING);
    INSERT OVERWRITE TABLE odometer PARTITION (dt = '\${bizdate}') SELECT sum(km) FROM (
      SELECT km FROM odometer WHERE dt = '\${bizdate-1}' UNION ALL SELECT km FROM trips WHERE dt = '\${bizdate}')`,
};

afterEach(() => vi.useRealTimers());

describe('columns that change', () => {
  test.each([
    [1.5, 6],
    [6, 1.5],
  ])('a column that a source gains in a backfill keeps its fraction: %d, then %d', async (first, second) => {
    const lab = fleetOf({ ...trips(D2, `id,km,tip\n2,8,${first}\n`), ...trips(D3, `id,km,tip\n3,40,${second}\n`) });
    await lab.run(D1);
    await lab.ok('backfill', '--from', D2, '--to', D3);
    expect(await lab.select('SELECT id, tip FROM trips')).toEqual([
      [1, null],
      [2, first],
      [3, second],
    ]);
  });

  test('a model is not built from a column that the same run has widened', async () => {
    const lab = fleetOf({
      ...trips(D2, 'id,km\n2,8.5\n'),
      ...daily('far', "SELECT km * 2 AS km FROM trips WHERE dt = '${bizdate}'"),
    });
    await lab.run(D1);
    await lab.ok('backfill', '--from', D2, '--to', D2);
    expect(await lab.select(`SELECT km FROM far WHERE dt = '${D2}'`)).toEqual([[17]]);
    await lab.ok('backfill', '--from', D1, '--to', D2, '--missing');
    expect(await lab.select('SELECT km FROM far')).toEqual([[17], [6]]);
  });

  test('a read of a stale day under a narrower type names the day and the column', async () => {
    const legs = (value) => daily('legs', `SELECT ${value} AS n FROM trips WHERE dt = '\${bizdate}'`);
    const lab = fleetOf({
      ...legs('km / 5'),
      ...daily('legs_before', "SELECT max(n) AS n FROM legs WHERE dt = '${bizdate-1}'"),
    });
    await lab.run([D1, D2, D3]);
    const warnings = await lab.write(legs('km div 2')).run(D3);
    expect(warnings).toContain(`It reads legs for ${D2}, which is stale: the SQL changed.`);
    expect(warnings).toContain(`legs.n is stored as double on ${D2}, and reading it as bigint can lose values.`);
    await lab.follow(warnings);
    expect(await lab.select(`SELECT n FROM legs_before WHERE dt = '${D3}'`)).toEqual([[4]]);
  });

  test('a renamed column is read again', async () => {
    const lab = fleetOf();
    await lab.run(D1);
    lab.write({
      ...trips(D1, 'id,mi\n1,3\n'),
      'schemas/trips.json': lab.read('schemas/trips.json').replace('"km"', '"mi"'),
    });
    expect((await lab.cells([D1]))[`trips/${D1}`]).toBe('stale: the column km was renamed or dropped');
    await lab.run(D1, { select: ['trips'], resync: true });
    expect(await lab.select('SELECT mi FROM trips')).toEqual([[3]]);
  });

  test('two days that gain different columns lose neither', async () => {
    const lab = fleetOf();
    await lab.run([D1, D2, D3]);
    lab.write({ ...trips(D2, 'id,km,driver\n2,8,ann\n'), ...trips(D3, 'id,km,zone\n3,40,north\n') });
    const { code, stderr } = await lab.call('backfill', '--from', D2, '--to', D3, '--resync');
    expect(await lab.select(`SELECT driver FROM trips WHERE dt = '${D2}'`)).toEqual([['ann']]);
    if (code === 0) expect(await lab.select(`SELECT zone FROM trips WHERE dt = '${D3}'`)).toEqual([['north']]);
    else expect(stderr).toContain('driver');
  });

  // The values are those of Spark 3.5.6.
  test("an old day of a retyped column gets Spark's casts", async () => {
    const lab = fleetOf(daily('readings', "SELECT '8.9' AS a, '1_000' AS b, 70000 AS c, 2.5e7D AS d, array(1) AS e"));
    await lab.run(D1);
    lab.write(daily('readings', "SELECT 1 AS a, 1 AS b, 1S AS c, '' AS d, 1 AS e"));
    expect(await lab.select('SELECT a, b, c, d FROM readings')).toEqual([[8, null, 4464, '2.5E7']]);
    await expect(lab.select('SELECT e FROM readings')).rejects.toThrow('readings.e is stored as array<int>');
  });
});

describe("a source's settings", () => {
  const declared = (columns, from = 'trips', more = '') => ({
    'daybook.yaml': `${more}sources:\n  trips: { from: 'data/${from}-\${bizdate}.csv', columns: { ${columns} } }\n`,
  });
  test.each([
    ['address', declared('km: int'), declared('km: int', 'fixed'), 'km', 4],
    ['columns', declared('id: int'), declared('id: int, km: int'), 'km', 3],
    [
      'zone',
      declared('at: timestamp'),
      declared('at: timestamp', 'trips', 'timezone: America/Lima\n'),
      'at',
      '2025-04-01 02:00:00',
    ],
  ])('a change of its %s makes a day stale', async (_, before, after, column, value) => {
    const lab = fleetOf({
      ...before,
      ...trips(D1, 'id,km,at\n1,3,2025-04-01 02:00:00\n'),
      [`data/fixed-${D1}.csv`]: 'id,km\n1,4\n',
    });
    await lab.run(D1);
    expect((await lab.write(after).cells([D1]))[`trips/${D1}`]).toBe("stale: the source's settings changed");
    await lab.ok('backfill', '--from', D1, '--to', D1, '--missing');
    expect(await lab.select(`SELECT ${column} FROM trips`)).toEqual([[value]]);
  });

  test('a day of a source that shows only the present is marked, and never replaced', async () => {
    const lab = fleetOf();
    await lab.run(D1);
    lab.write({ 'daybook.yaml': CONFIG.replace('fleet.csv', 'cars.csv'), 'data/cars.csv': 'cars\n15\n' });
    expect((await lab.cells([D1]))[`fleet/${D1}`]).toBe("published: since it landed, the source's settings changed");
    await lab.run(D1, { missing: true });
    expect(await lab.select('SELECT cars FROM fleet')).toEqual([[12]]);
  });
});

describe('gaps', () => {
  test('status tells of trouble before the days that it draws', async () => {
    const lab = fleetOf(
      Object.fromEntries(daysBetween(D3, '20250418').map((day) => [`data/trips-${day}.csv`, 'id,km\n1,1\n'])),
    );
    await lab.run([D1, ...daysBetween(D3, '20250418')]);
    const { code, stdout } = await lab.call('status', '--check');
    expect(code).toBe(1);
    expect(stdout).toContain(`18 days since ${D1}: 1 day missing (${D2}).`);
    await lab.follow(stdout.slice(stdout.indexOf('shows the earliest')));
    expect((await lab.ok('status', '--check')).stdout).toContain('all in order');
  });

  test.each(["dt <= '${bizdate}'", "dt BETWEEN '${bizdate-364}' AND '${bizdate}'", 'true'])(
    'a sum where %s',
    async (range) => {
      const lab = fleetOf(daily('mileage', `SELECT sum(km) AS km FROM trips WHERE ${range}`));
      expect(await lab.run(D1)).not.toContain('mileage');
      expect((await lab.attempt(D3, { select: ['mileage'] })).failures).toContain(`trips has no partition for ${D3}`);
      expect(await lab.run(D3)).toContain(`trips has no partition for ${D2}`);
      expect((await lab.cells([D3]))[`mileage/${D3}`]).toBe(`published: built without trips for ${D2}`);
      await lab.run(D2);
      expect((await lab.cells([D3]))[`mileage/${D3}`]).toBe(`stale: trips ${D2} was published since`);
      await lab.run(D3, { missing: true });
      expect(await lab.select(`SELECT km FROM mileage WHERE dt = '${D3}'`)).toEqual([[51]]);
      expect((await lab.cells([D3]))[`mileage/${D3}`]).toBe('published');
    },
  );

  test('a running total fails over a gap, and the command that it names fixes it', async () => {
    const lab = fleetOf(ODOMETER);
    await lab.run(D1);
    const { failures } = await lab.attempt(D3);
    expect(failures).toContain(`odometer has not run for ${D2}`);
    await lab.follow(failures);
    expect(await lab.select('SELECT km FROM odometer')).toEqual([[11], [3], [51]]);
  });

  test('a running total that goes through another table fails too', async () => {
    const lab = fleetOf({
      'models/odometer.sql': ODOMETER['models/odometer.sql'].replace('FROM odometer', 'FROM copy'),
      ...daily('copy', "SELECT km FROM odometer WHERE dt = '${bizdate}'"),
    });
    await lab.run(D1);
    expect((await lab.attempt(D3)).failures).toContain(`copy has not run for ${D2}`);
  });

  test('a team may accept gaps for a table', async () => {
    const lab = fleetOf({ ...ODOMETER, 'daybook.yaml': `${CONFIG}models: { odometer: { acceptGaps: true } }` });
    expect(await lab.run([D1, D3])).toContain(`odometer has no partition for ${D2}`);
  });

  test('a scheduled run first fills the days before it', async () => {
    const lab = fleetOf({ ...ODOMETER, 'daybook.yaml': `${CONFIG}schedule: { catchUp: 2 }` });
    await lab.run(D1);
    await lab.run(D3, { scheduledTime: '2025-04-04T00:30:00Z' });
    expect(await lab.select('SELECT km FROM odometer')).toEqual([[11], [3], [51]]);
  });
});

test('a day that has not ended is provisional, and is read again once it has', async () => {
  const lab = fleetOf(daily('cars', "SELECT cars FROM fleet WHERE dt = '${bizdate}'"));
  vi.useFakeTimers({ now: new Date('2025-04-01T12:00:00Z'), toFake: ['Date'], shouldAdvanceTime: true });
  expect(await lab.run(D1)).toContain('provisional');
  expect((await lab.cells([D1]))[`cars/${D1}`]).toBe('provisional');
  vi.setSystemTime(new Date('2025-04-02T00:30:00Z'));
  expect((await lab.cells([D1]))[`fleet/${D1}`]).toBe('stale: it ran before the day had ended');
  await lab.write({ 'data/fleet.csv': 'cars\n15\n' }).run(D1);
  expect(await lab.select('SELECT cars FROM cars')).toEqual([[15]]);
  expect((await lab.cells([D1]))[`cars/${D1}`]).toBe('published');
});

test('advice about one source touches that source alone, and a bare --resync names the others', async () => {
  const lab = fleetOf({ 'daybook.yaml': CONFIG.replace('backfill', '  depots: { from: data/fleet.csv }\nbackfill') });
  await lab.run(D2);
  const warnings = await lab.write({ 'data/fleet.csv': 'cars\n15\n' }).run(D2);
  await lab.follow(warnings.slice(warnings.indexOf('depots:')));
  expect([await lab.select('SELECT cars FROM depots'), await lab.select('SELECT cars FROM fleet')]).toEqual([
    [[15]],
    [[12]],
  ]);
  expect((await lab.ok('run', '--date', D2, '--resync')).stderr).toContain(`fleet (${D2})`);
});

test('a run warns when nothing fills an order table any more', async () => {
  const total = (name) =>
    daily(name, "SELECT count(*) AS count, sum(price) AS totalPrice FROM order_source WHERE dt = '${bizdate}'");
  const lab = fleetOf(total('order_total_sink'));
  expect(await lab.run(D1)).not.toContain('OrderTotalSink');
  rmSync(join(lab.dir, 'models/order_total_sink.sql'));
  const warnings = await lab.write(total('revenue')).run(D2);
  expect(warnings).toContain('Nothing fills OrderTotalSink any more');
  expect(warnings).not.toContain('OrderBatchSink');
});
