// What MariaDB and MySQL must both do.
import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { DataError } from '../../core/base/errors.js';
import { freePort } from '../support/services.js';
import { project, USERS } from './helpers.js';

export async function testReading(db, cert, { keepsRepeatedHour }) {
  vi.stubEnv('MYSQL_PWD', db.password);
  await db.sql('CREATE TABLE numbers (seq INT PRIMARY KEY); INSERT INTO numbers VALUES ?', [
    Array.from({ length: 9000 }, (_, at) => [at + 1]),
  ]);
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

  test.each([
    ['control-mysql', {}, ['1|19.99|2025-02-23 02:00:00+00|2025-02-22 18:00:00+00|\\x00\\xFF\\x10']],
    ['mysql-blob-as-string', { columns: { id: 'int', body: 'string', code: 'string' } }, ['1|Grüße|A-17', '2||B-2']],
    ['mysql-float', {}, ['1|1234567.0', '2|123456.75', '3|19.99']],
    [
      'mysql-query-zone',
      {
        query:
          "SELECT id, seen, TIMESTAMPDIFF(HOUR, UTC_TIMESTAMP(), NOW()) AS ahead FROM sample WHERE DATE(seen) = '${bizdate}'",
      },
      ['2|2025-02-22 16:00:00+00|8', '3|2025-02-23 15:59:59+00|8'],
    ],
    ['mysql-zero-dates', {}, ['1|2025-02-23', '2|', '3|', '4|', '5|2025-02-22']],
  ])('%s lands with its rows', async (name, config, rows) => {
    const load = readFileSync(`test/fixtures/sources/mysql/${name}/load.sql`, 'utf8');
    await db.sql(`DROP TABLE IF EXISTS sample; ${load} SET time_zone = DEFAULT`);
    const from = db.address(config.query ? undefined : 'sample');
    const landed = await project({}, { timezone: 'Asia/Shanghai' }).sync('t', { from, ...config });
    expect((await landed.table()).map((row) => row.join('|'))).toEqual(rows);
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
      ['FLOAT', '1234567', 'double', '1234567.0'],
      ['FLOAT', '123456.75', 'double', '123456.75'],
      ['FLOAT', '19.99', 'double', '19.99'],
      ['FLOAT', '1073741824', 'double', '1073741824.0'],
      ['FLOAT(7,2)', '19.99', 'double', '19.99'],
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
    for (const config of [{ from: db.address('kinds') }, { from: db.address(), query: 'SELECT * FROM kinds -- all' }]) {
      const landed = await project({}, { timezone: 'Asia/Shanghai' }).sync('kinds', config);
      expect(Object.values(landed.types)).toEqual(columns.map(([, , type]) => type));
      expect(await landed.table()).toEqual([columns.map((column) => column[3]), columns.map(() => null)]);
    }
  });

  test('a query takes the day, and zero dates are NULL with a count', async () => {
    await db.sql(`SET sql_mode = ''; CREATE TABLE days (k TEXT, d DATE, t TIMESTAMP NULL);
    INSERT INTO days VALUES ('20250223', '0000-00-00', 0), ('20250223', '2025-02-00', NULL), ('20250223', '2025-02-23', NULL), ('x', 0, 0)`);
    const config = { from: db.address(), query: "SELECT d, t FROM days WHERE k = '${bizdate}';", mode: 'FAILFAST' };
    const landed = await project().sync('days', config);
    expect(await landed.table()).toEqual([
      [null, null],
      [null, null],
      ['2025-02-23', null],
    ]);
    expect(landed).toMatchObject({ warnings: [expect.stringContaining('2 in d, 1 in t')], source: { dated: true } });
    const asText = await project().sync('days', { ...config, columns: { d: 'string' } });
    expect((await asText.table()).flat()).toEqual(['0000-00-00', '2025-02-00', '2025-02-23']);
  });

  test('bytes that are declared as a string arrive as text, if they are text', async () => {
    await db.sql("CREATE TABLE notes (body BLOB, word TEXT); INSERT INTO notes VALUES ('Grüße', 'ab'), (X'FF', '')");
    const landed = await project().sync('t', {
      from: db.address('notes'),
      columns: { body: 'string', word: 'binary' },
    });
    expect(await landed.values()).toEqual([
      ['Grüße', '6162'],
      [null, ''],
    ]);
    expect(landed.aside()).toMatchObject([{ line: 2, reason: expect.stringContaining('not UTF-8') }]);
  });

  // New York's clocks went back at 06:00 UTC on 3 November 2024. The server is told of that zone alone.
  await db.sql(`INSERT INTO mysql.time_zone VALUES (1, 'N'); INSERT INTO mysql.time_zone_name VALUES ('America/New_York', 1);
  INSERT INTO mysql.time_zone_transition_type VALUES (1, 0, -18000, 0, 'EST'), (1, 1, -14400, 1, 'EDT');
  INSERT INTO mysql.time_zone_transition VALUES (1, 1710054000, 1), (1, 1730613600, 0);
  CREATE TABLE visits (seen TIMESTAMP(1) NULL); SET time_zone = '+00:00';
  INSERT INTO visits SELECT TIMESTAMP '2024-11-02 00:30:00.5' + INTERVAL seq HOUR FROM numbers WHERE seq < 70;
  SET time_zone = DEFAULT`);

  test.each([
    ['Asia/Shanghai', '2024-11-02T16:30Z', 24, []],
    ['America/New_York', '2024-11-03T04:30Z', 25, keepsRepeatedHour ? [] : [expect.stringContaining('came twice')]],
    ['Europe/Berlin', '2024-11-02T23:30Z', 24, [expect.stringContaining('ran at +01:00')]],
  ])(
    'a query runs in %s, and its instants are exact or come with a warning',
    async (timezone, first, hours, warnings) => {
      const query = "SELECT seen FROM visits WHERE DATE(seen) = '${bizdate}'";
      const landed = await project({}, { timezone, bizdate: '20241103' }).sync('t', { from: db.address(), query });
      const micros = Array.from({ length: hours }, (_, at) =>
        String((Date.parse(first) + at * 3_600_000 + 500) * 1000),
      );
      if (hours === 25 && !keepsRepeatedHour) micros[2] = micros[1];
      expect((await landed.values()).flat().sort()).toEqual(micros);
      expect(landed.warnings).toEqual(warnings);
    },
  );

  test("a query may compare a cast with a column, whatever the server's limit on rows", async () => {
    await db.sql('SET GLOBAL sql_select_limit = 1');
    const query = 'SELECT seq FROM numbers, users WHERE CAST(seq AS CHAR) = uid OR seq = 1';
    const landed = await project()
      .sync('t', { from: db.address(), query })
      .finally(() => db.sql('SET GLOBAL sql_select_limit = DEFAULT'));
    expect((await landed.values()).flat().sort()).toEqual([1, 1, 7]);
  });

  test('an empty table has its columns, and gains one', async () => {
    await db.sql('CREATE TABLE later (id INT)');
    const [shop, config] = [project(), { from: db.address('later') }];
    expect(await shop.sync('later', config)).toMatchObject({ rows: 0, types: { id: 'int' } });
    await db.sql('ALTER TABLE later ADD price DECIMAL(5,2); INSERT INTO later VALUES (1, 2.5)');
    expect(await (await shop.sync('later', config)).table()).toEqual([['1', '2.50']]);
  });

  test.each([
    '',
    'COLLATE utf8mb4_bin',
    'COLLATE utf8mb4_swedish_ci',
    'CHARACTER SET latin1',
    'CHARACTER SET utf16',
    'CHARACTER SET binary',
  ])('a large table goes on in key ranges, with each row once, under the collation "%s"', async (collation) => {
    await db.sql(`DROP TABLE IF EXISTS big; CREATE TABLE big (name VARCHAR(9) ${collation}, id BIGINT, PRIMARY KEY (name, id));
    INSERT INTO big SELECT ELT(seq % 8 + 1, 'a', 'B', 'it''s', 'Ü\\\\', 'A ', 'å', '_z', '€'), 9007199254740000 + seq FROM numbers`);
    const landed = await project().sync('big', { from: db.address('big') }, { pausing: true });
    const ids = (await landed.table()).map(([, id]) => id);
    expect([ids.length, new Set(ids).size]).toEqual([9000, 9000]);
    expect(landed.calls).toBeGreaterThan(3);
    expect(landed.warnings).toEqual([expect.stringContaining('own snapshot')]);
  });

  test('a connection that dies half-way is read again from the start', async () => {
    const query =
      "SELECT seq AS uid, REPEAT('x', 99) AS gender, SLEEP(seq = 5000) AS age_range, '' AS zodiac FROM numbers WHERE seq <= 6000";
    const syncing = project().sync(USERS, { from: db.address(), query });
    const sleeping = "SELECT id AS id FROM information_schema.processlist WHERE state = 'User sleep'";
    const { id } = await vi.waitUntil(async () => (await db.sql(sleeping))[0], { timeout: 20_000 });
    await db.sql(`KILL ${id}`);
    expect((await syncing).rows).toBe(6000);
  });

  test('TLS checks the certificate', async () => {
    const config = { from: db.address(), query: "SHOW STATUS LIKE 'Ssl_cipher'", columns: { value: 'string' } };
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
}
