import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { openTable } from '../../core/exports/database/mysql.js';
import { stepNamed } from '../../core/plan/graph.js';
import { servicesOf } from '../support/in-process.js';
import { describeDatabaseExports } from './database-behaviour.js';
import { D1, EVERY_TYPE, FINE } from './helpers.js';

/** Settings under which a careless client would cut values, misread backslashes and shift times. */
const CARELESS = ['--sql-mode=NO_BACKSLASH_ESCAPES', '--default-time-zone=-05:00'];

export function describeMySqlExports(start) {
  let server: Awaited<ReturnType<typeof start>>;
  const sql = (text) => server.sql(text);
  beforeAll(async () => {
    server = await start(CARELESS);
    await sql(`CREATE USER writer@'127.0.0.1' IDENTIFIED BY '${server.password}';
      GRANT SELECT, INSERT, DELETE, CREATE ON shop.* TO writer@'127.0.0.1'`);
  });
  afterAll(() => server?.stop());

  const exporting = describeDatabaseExports(() => server, {
    text: (column) => `CAST(${column} AS CHAR)`,
    seconds: (column) => `UNIX_TIMESTAMP(${column})`,
    grant: () => 'DO 0',
    oddName: '`Odd ``"\'; name`',
    looseText: 'VARCHAR(20) COLLATE utf8mb4_general_ci',
    times: 'zoned TIMESTAMP NULL, wall DATETIME',
    typed: {
      yes: '1',
      at: '2025-03-01 00:30:00.123456',
      wall: '2040-01-01 02:03:04.000000',
      'hex(bytes)': '00FF0A5C27',
      nested: EVERY_TYPE.nested,
    },
    lowering: (table, columns) => `CREATE TRIGGER lower_${table} BEFORE INSERT ON ${table}
      FOR EACH ROW SET ${columns.map((column) => `NEW.${column} = lower(NEW.${column})`)}`,
    async hold(table) {
      await sql(`DO GET_LOCK('hold', 0); CREATE TRIGGER hold BEFORE INSERT ON ${table}
        FOR EACH ROW SET @held = IF(NEW.shop = 'hold', GET_LOCK('hold', 100), 0)`);
      return {
        waiting: async () => (await sql('SHOW PROCESSLIST')).some(({ State }) => State === 'User lock'),
        release: () => sql("DO RELEASE_LOCK('hold')"),
      };
    },
  });

  test('a table without transactions is refused', async () => {
    const { shop, name } = exporting();
    await sql(`CREATE TABLE ${name} (shop TEXT, amount DECIMAL(20,2), dt TEXT) ENGINE = MyISAM`);
    expect((await shop.sell(D1, 'a:1')).failures).toContain('Make it an InnoDB table');
  });

  test.each([
    // The server would take '1' for the first member, and cut the spaces that pass TINYTEXT's 255 bytes.
    ["ENUM('b', 'it''s')", "it's", '1', 'has no such member'],
    ['TINYTEXT', '杭'.repeat(85), `${'杭'.repeat(85)} `, 'is too short'],
  ])('a column of type %s takes only what it keeps unchanged', async (type, fitting, unfit, words) => {
    const { shop, lines, create } = exporting();
    await create(`shop ${type}, amount DECIMAL(20,2), dt TEXT`);
    expect(await shop.sell(D1, `${fitting}:1`)).toMatchObject(FINE);
    expect((await shop.sell(D1, `${unfit}:1`)).failures).toContain(words);
    expect(await lines(['shop'])).toEqual([fitting]);
  });

  test('right counts are confirmed by their checksum, without the slow grouping', async () => {
    const { shop, name, create } = exporting();
    await create('shop VARCHAR(9) CHARACTER SET latin1, n INT, day DATE');
    await sql(`INSERT INTO ${name} VALUES ('é', -1, '2025-03-01'), ('é', -1, '2025-03-01'), ('', NULL, NULL)`);
    const { plan, secrets } = await servicesOf(shop.dir);
    const remote = await openTable(stepNamed(plan, 'sink', 'out').target, secrets, name);
    onTestFinished(() => remote.close());
    const expected = [
      { values: ['é', '-1', '2025-03-01'], rows: 2 },
      { values: ['', null, null], rows: 1 },
    ];
    expect(await remote.recount(await remote.columns(), expected)).toBe(expected);
  });

  test('rows span many statements, and NaN is refused', async () => {
    const many = (value) => ({
      'models/many.sql': String.raw`CREATE TABLE many (words STRING, ratio DOUBLE); INSERT OVERWRITE TABLE many
        SELECT concat(repeat('杭\n', IF(id = 7, 400000, 20)), chr(0)), ${value} FROM range(30000);`,
    });
    const { shop, lines } = exporting('many', many('1.5D'));
    expect(await shop.sell(D1, 'a:1')).toMatchObject(FINE);
    expect(await lines(['count(*)', 'sum(char_length(words))'])).toEqual([`30000 ${29_999 * 41 + 800_001}`]);
    expect((await shop.write(many("double('NaN')")).attempt(D1)).failures).toContain('the column ratio holds "NaN"');
  });
}
