import { afterAll, expect, test, vi } from 'vitest';
import { DataError } from '../../core/base/errors.js';
import { startPostgres } from '../support/postgres.js';
import { freePort } from '../support/services.js';
import { project, USERS } from './helpers.js';

// None of these may change what lands.
const db = await startPostgres([
  'timezone=Europe/Moscow',
  'datestyle=German',
  'bytea_output=escape',
  'extra_float_digits=-5',
]);
afterAll(db.stop);
vi.stubEnv('PGPASSWORD', db.password);

test('each type keeps its values exactly', async () => {
  const columns = [
    ['smallint', '-32768', 'int', '-32768'],
    ['bigint', '-9223372036854775808', 'bigint', '-9223372036854775808'],
    ['numeric(30,10)', '-12345678901234567890.0123456789', 'decimal(30,10)', '-12345678901234567890.0123456789'],
    ['numeric(6,3)', '1.234', 'decimal(6,3)', '1.234'],
    ['numeric(2,-3)', '12000', 'decimal(5,0)', '12000'],
    ['numeric', '1.5', 'decimal(38,18)', '1.500000000000000000'],
    ['numeric(65,0)', '9'.repeat(65), 'string', '9'.repeat(65)],
    ['double precision', '0.1::float8 + 0.2', 'double', '0.30000000000000004'],
    ['double precision', "'-Infinity'", 'double', '-inf'],
    ['real', '123456.75', 'double', '123456.75'],
    ['real', '19.99', 'double', '19.99'],
    ['boolean', 'false', 'boolean', 'false'],
    ['date', "'1000-01-02'", 'date', '1000-01-02'],
    ['timestamp', "'2025-02-23 10:00:00.000001'", 'timestamp', '2025-02-23 02:00:00.000001+00'],
    ['timestamptz', "'2025-02-23 10:00:00.25+01'", 'timestamp', '2025-02-23 09:00:00.25+00'],
    ['timestamptz', "'1880-01-01 00:00:00+00'", 'timestamp', '1880-01-01 00:00:00+00'],
    ['interval', "'1 day 2 hours'", 'string', '1 day 02:00:00'],
    ['bytea', "'\\x00ff'", 'binary', '\\x00\\xFF'],
    ['text', "' o''brien\\ 😀 007'", 'string', " o'brien\\ 😀 007"],
    ['text', "''", 'string', ''],
    ['jsonb', `'{"a":1.0}'`, 'string', '{"a": 1.0}'],
    ['bigint[]', "'{9007199254740993,NULL}'", 'array<bigint>', '[9007199254740993, NULL]'],
    ['text[]', `'{"a,b",c}'`, 'array<string>', "['a,b', c]"],
  ];
  await db.sql(`CREATE TABLE kinds (${columns.map(([type], at) => `c${at} ${type}`)})`);
  await db.sql(`INSERT INTO kinds VALUES (${columns.map(([, value]) => value)}), (${columns.map(() => 'NULL')})`);
  const landed = await project({}, { timezone: 'Asia/Shanghai' }).sync('kinds', { from: db.address('kinds') });
  expect(Object.values(landed.types)).toEqual(columns.map(([, , type]) => type));
  expect(await landed.table()).toEqual([columns.map((column) => column[3]), columns.map(() => null)]);
});

test.each(["'infinity'::date", "'0044-03-15 BC'::timestamptz", "'NaN'::numeric", '1 / 3.0', "'{{a},{b}}'::text[]"])(
  'a value that its column cannot hold is malformed, and never rounded: %s',
  async (value) => {
    const landed = await project().sync('t', { from: db.address(), query: `SELECT ${value} AS v`, maxMalformed: 1 });
    expect(await landed.table()).toEqual([[null]]);
    expect(landed.malformed.count).toBe(1);
  },
);

test('users come back whole from a schema of their own, and a change shows in the fingerprint', async () => {
  const user = ['007', 'a|b', 'line\nbreak', null];
  await db.sql(
    'CREATE SCHEMA "Crm"; CREATE TABLE "Crm"."a ""b" ("UID" text, gender text, age_range text, zodiac text)',
  );
  await db.sql('INSERT INTO "Crm"."a ""b" VALUES ($1, $2, $3, $4)', user);
  const [shop, config] = [project(), { from: db.address('Crm.a%20%22b') }];
  const landed = await shop.sync(USERS, config);
  expect(await landed.table()).toEqual([user]);
  expect(await shop.fingerprint(USERS, config)).toBe(landed.fingerprint);
  await db.sql(`UPDATE "Crm"."a ""b" SET zodiac = ''`);
  expect(await shop.fingerprint(USERS, config)).toSatisfy((now) => now && now !== landed.fingerprint);
});

test("a query takes the day, and runs in the project's zone", async () => {
  const query = `SELECT seen FROM generate_series('2024-11-02 00:30+00'::timestamptz, '2024-11-05', '1 hour') seen
    WHERE seen::date = '\${bizdate}';`;
  const options = { timezone: 'America/New_York', bizdate: '20241103' };
  const landed = await project({}, options).sync('t', { from: db.address(), query });
  const hours = Array.from({ length: 25 }, (_, at) =>
    String((Date.parse('2024-11-03T04:30Z') + at * 3_600_000) * 1000),
  );
  expect((await landed.values()).flat()).toEqual(hours);
});

test('an empty table has its columns, and gains one', async () => {
  await db.sql('CREATE TABLE later (id int, gone int); ALTER TABLE later DROP gone');
  const [shop, config] = [project(), { from: db.address('later') }];
  const empty = await shop.sync('later', config);
  expect([empty.rows, empty.types]).toEqual([0, { id: 'int' }]);
  await db.sql('ALTER TABLE later ADD price numeric(5,2); INSERT INTO later VALUES (1, 2.5)');
  expect(await (await shop.sync('later', config)).table()).toEqual([['1', '2.50']]);
});

test('a large table goes on in key ranges, with each row once', async () => {
  await db.sql(`CREATE TABLE big (id bigint, name text COLLATE "sv-x-icu", at timestamptz, PRIMARY KEY (name, at, id));
    INSERT INTO big SELECT 9007199254740000 + n, (ARRAY['a', 'B', 'it''s', 'å\\', '座'])[n % 5 + 1],
      '2025-01-01'::timestamptz + n % 3 * interval '1 microsecond' FROM generate_series(1, 20000) n`);
  const landed = await project().sync('big', { from: db.address('big') }, { pausing: true });
  const ids = (await landed.table()).map(([id]) => id);
  expect([ids.length, new Set(ids).size]).toEqual([20_000, 20_000]);
  expect(landed.calls).toBeGreaterThan(3);
  expect(landed.warnings).toEqual([expect.stringContaining('own snapshot')]);
});

test('a table whose heirs repeat its keys is read in one call', async () => {
  await db.sql(`CREATE TABLE parent (id int PRIMARY KEY); CREATE TABLE heir () INHERITS (parent);
    INSERT INTO heir SELECT n / 7 FROM generate_series(1, 9000) n`);
  expect(await project().sync('t', { from: db.address('parent') }, { pausing: true })).toMatchObject({
    rows: 9000,
    calls: 1,
  });
});

test('a connection that dies half-way is read again from the start', async () => {
  const query = `SELECT n, repeat('x', 99) AS x, pg_sleep((n = 5000)::int)::text AS wait FROM generate_series(1, 6000) n`;
  const syncing = project().sync('t', { from: db.address(), query, columns: { n: 'int' } });
  const kill = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
  await vi.waitUntil(async () => (await db.sql(kill))[0], { timeout: 20_000 });
  expect((await syncing).rows).toBe(6000);
});

test('TLS checks the certificate', async () => {
  const query = 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()';
  const config = { from: db.address(), query, columns: { ssl: 'boolean' } };
  expect(await (await project().sync('t', { ...config, tls: { ca: db.cert } })).values()).toEqual([[true]]);
  for (const tls of [true, 'rds']) await expect(project().sync('t', { ...config, tls })).rejects.toThrow(DataError);
  const misnamed = { ...config, from: config.from.replace('127.0.0.1', 'localhost'), tls: { ca: db.cert } };
  await expect(project().sync('t', misnamed)).rejects.toThrow(/altnames/);
});

test.each([
  [{ from: db.address('absent') }, '"absent" does not exist'],
  [{ from: db.address('kinds'), password: { env: 'AWS_REGION' } }, 'PGPASSWORD'],
  [{ from: db.address(), query: 'SELECT 1 AS uid' }, 'has no column "gender"'],
  [{ from: db.address(), query: 'CREATE TEMP TABLE t (n int)' }, 'read-only transaction'],
  [{ from: db.address(), query: 'COMMIT; SELECT 1' }, 'multiple commands'],
])('%j fails for good', async (config, message) => {
  const error = await project()
    .sync(USERS, config)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(DataError);
  expect(error.message).toContain(message);
});

test('a server that is down is a transient fault', async () => {
  const config = { from: `postgresql://reader@127.0.0.1:${await freePort()}/shop/users` };
  const error = await project()
    .sync(USERS, config, { pausing: true })
    .catch((thrown) => thrown);
  expect(error).not.toBeInstanceOf(DataError);
  expect(error.message).toContain('ECONNREFUSED');
});
