import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { DataError } from '../../core/errors.js';
import { startMariaDb } from '../support/mariadb.js';
import { scratchFolder } from '../support/scratch.js';
import { freePort } from '../support/services.js';
import { project, USERS } from './helpers.js';

const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(scratchFolder(), name));
const request =
  'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=db.example -addext subjectAltName=DNS:db.example,IP:127.0.0.1';
execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
const db = await startMariaDb([`--ssl-key=${key}`, `--ssl-cert=${cert}`, '--default-time-zone=+03:00']);
afterAll(db.stop);
vi.stubEnv('MYSQL_PWD', db.password);

const users = [
  ['007', 'a|b', 'line\nbreak\r\n', '\\N'],
  ['7', null, '', '白羊座 😀 \\'],
];
await db.sql('CREATE TABLE users (zodiac TEXT, UID VARCHAR(9) PRIMARY KEY, gender TEXT, age_range TEXT, note TEXT)');
await db.sql('INSERT INTO users (uid, gender, age_range, zodiac) VALUES ?', [users]);

test('users come back whole, and a change shows in the fingerprint', async () => {
  const [shop, config] = [project(), { from: db.address('users') }];
  const landed = await shop.sync(USERS, config);
  expect(await landed.table()).toEqual(users);
  await db.sql("UPDATE users SET note = 'not synced'");
  expect(await shop.fingerprint(USERS, config)).toBe(landed.fingerprint);
  await db.sql("INSERT INTO users (uid) VALUES ('8')");
  expect(await shop.fingerprint(USERS, config)).toSatisfy((now) => now && now !== landed.fingerprint);
  await db.sql("DELETE FROM users WHERE uid = '8'");
});

test('each type keeps its values exactly', async () => {
  const columns = [
    ['INT(5) UNSIGNED ZEROFILL', '42', 'string', '00042'],
    ['BIGINT', '-9223372036854775808', 'bigint', '-9223372036854775808'],
    ['BIGINT UNSIGNED', '18446744073709551615', 'decimal(20,0)', '18446744073709551615'],
    ['DECIMAL(30,10)', '-12345678901234567890.0123456789', 'decimal(30,10)', '-12345678901234567890.0123456789'],
    ['DECIMAL(6,3)', '1.234', 'decimal(6,3)', '1.234'],
    ['DECIMAL(65,0)', '9'.repeat(65), 'string', '9'.repeat(65)],
    ['DOUBLE', '0.1e0 + 0.2e0', 'double', '0.30000000000000004'],
    ['BOOLEAN', '2', 'int', '2'],
    ['BIT(9)', "b'100000001'", 'bigint', '257'],
    ['DATE', "'1000-01-01'", 'date', '1000-01-01'],
    ['DATETIME(6)', "'2025-02-23 10:00:00.000001'", 'timestamp', '2025-02-23 02:00:00.000001+00'],
    ['TIMESTAMP NULL', "'2025-02-23 10:00:00'", 'timestamp', '2025-02-23 07:00:00+00'],
    ['TIME', "'-838:59:59'", 'string', '-838:59:59'],
    ['VARBINARY(4)', "X'00FF'", 'binary', '\\x00\\xFF'],
    ['VARCHAR(9) CHARACTER SET latin1', "' é 007'", 'string', ' é 007'],
    ['JSON', `'{"a": 1.0}'`, 'string', '{"a": 1.0}'],
  ];
  await db.sql(`CREATE TABLE kinds (${columns.map(([type], at) => `c${at} ${type}`)})`);
  await db.sql(`INSERT INTO kinds VALUES (${columns.map(([, value]) => value)}), (${columns.map(() => 'NULL')})`);
  const landed = await project({}, { timezone: 'Asia/Shanghai' }).sync('kinds', { from: db.address('kinds') });
  expect(Object.values(landed.types)).toEqual(columns.map(([, , type]) => type));
  expect(await landed.table()).toEqual([columns.map((column) => column[3]), columns.map(() => null)]);
});

test('a query takes the day, and a zero date is malformed', async () => {
  await db.sql(
    "CREATE TABLE days (k TEXT, d DATE); INSERT INTO days VALUES ('20250223', '0000-00-00'), ('20250223', '2025-02-23'), ('x', NULL)",
  );
  const landed = await project().sync('days', {
    from: db.address(),
    query: "SELECT d FROM days WHERE k = '${bizdate}'",
  });
  expect(await landed.table()).toEqual([[null], ['2025-02-23']]);
  expect(landed).toMatchObject({ malformed: { count: 1 }, source: { dated: true } });
});

test('an empty table has its columns, and gains one', async () => {
  await db.sql('CREATE TABLE later (id INT)');
  const [shop, config] = [project(), { from: db.address('later') }];
  expect(await shop.sync('later', config)).toMatchObject({ rows: 0, types: { id: 'int' } });
  await db.sql('ALTER TABLE later ADD price DECIMAL(5,2); INSERT INTO later VALUES (1, 2.5)');
  expect(await (await shop.sync('later', config)).table()).toEqual([['1', '2.50']]);
});

test('a large table goes on in key ranges, with each row once', async () => {
  await db.sql(`CREATE TABLE big (name VARCHAR(9), id BIGINT, PRIMARY KEY (name, id));
    INSERT INTO big SELECT ELT(seq % 4 + 1, 'a', 'B', 'it''s', '座\\\\'), 9007199254740000 + seq FROM seq_1_to_9000`);
  const landed = await project().sync('big', { from: db.address('big') }, { pausing: true });
  const ids = (await landed.table()).map(([, id]) => id);
  expect([ids.length, new Set(ids).size]).toEqual([9000, 9000]);
  expect(landed.calls).toBeGreaterThan(3);
  expect(landed.warnings).toEqual([expect.stringContaining('own snapshot')]);
});

test('a connection that dies half-way is read again from the start', async () => {
  const query =
    "SELECT seq AS uid, REPEAT('x', 99) AS gender, SLEEP(seq = 5000) AS age_range, '' AS zodiac FROM seq_1_to_6000";
  const syncing = project().sync(USERS, { from: db.address(), query });
  const sleeping = "SELECT id FROM information_schema.processlist WHERE state = 'User sleep'";
  const { id } = await vi.waitUntil(async () => (await db.sql(sleeping))[0], { timeout: 20_000 });
  await db.sql(`KILL ${id}`);
  expect((await syncing).rows).toBe(6000);
});

test('TLS checks the certificate', async () => {
  const query =
    "SELECT variable_value AS cipher FROM information_schema.session_status WHERE variable_name = 'SSL_CIPHER'";
  const config = { from: db.address(), query, columns: { cipher: 'string' } };
  const [[cipher]] = await (await project().sync('t', { ...config, tls: { ca: cert } })).table();
  expect(cipher).toMatch(/AES|CHACHA/);
  await expect(project().sync('t', { ...config, tls: true })).rejects.toThrow(DataError);
  const misnamed = { ...config, from: config.from.replace('127.0.0.1', 'localhost'), tls: { ca: cert } };
  await expect(project().sync('t', misnamed)).rejects.toThrow(/altnames/);
});

test.each([
  [{ from: db.address('absent') }, "doesn't exist"],
  [{ from: db.address('users'), password: { env: 'AWS_REGION' } }, 'MYSQL_PWD'],
  [{ from: db.address(), query: 'SELECT 1 AS uid' }, 'has no column "gender"'],
  [{ from: db.address(), query: 'DELETE FROM users' }, 'cannot be read'],
])('%j fails for good', async (config, message) => {
  const error = await project()
    .sync(USERS, config)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(DataError);
  expect(error.message).toContain(message);
});

test('a server that is down is a transient fault', async () => {
  const config = { from: `mysql://reader@127.0.0.1:${await freePort()}/shop/users` };
  const error = await project()
    .sync(USERS, config, { pausing: true })
    .catch((thrown) => thrown);
  expect(error).not.toBeInstanceOf(DataError);
  expect(error.message).toContain('ECONNREFUSED');
  expect(await project().fingerprint(USERS, config)).toBeUndefined();
});
