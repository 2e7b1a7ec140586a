import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startPostgres } from '../support/postgres.js';
import { describeDatabaseExports } from './database-behaviour.js';
import { D1, FINE, LARGEST, Shop } from './helpers.js';

let server: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  server = await startPostgres(['timezone=America/New_York', 'datestyle=SQL,DMY']);
  await server.sql(`CREATE USER writer PASSWORD '${server.password}'; GRANT CREATE ON SCHEMA public TO writer;
    CREATE EXTENSION citext; SET datestyle = ISO; SET timezone = UTC`);
});
afterAll(() => server?.stop());

const exporting = describeDatabaseExports(() => server, {
  text: (column) => `(${column})::text`,
  seconds: (column) => `extract(epoch FROM ${column})::bigint`,
  grant: (table) => `GRANT SELECT, INSERT, DELETE ON ${table} TO writer`,
  oddName: '"Odd `""\'; name"',
  looseText: 'citext',
  times: 'zoned timestamptz(0), wall timestamp(0)',
  typed: {
    yes: 'true',
    at: '2025-02-28 16:30:00.123456+00',
    wall: '2040-01-01 02:03:04',
    bytes: '\\x00ff0a5c27',
    nested: `{"m": {"a\\"b": 9007199254740993}, "n": [${LARGEST}, null], "at": "2025-03-01 00:30:00.123456", "none": null}`,
  },
  lowering: (table, columns) => `CREATE FUNCTION lower_${table}() RETURNS trigger LANGUAGE plpgsql
      AS 'BEGIN ${columns.map((column) => `NEW.${column} = lower(NEW.${column});`).join(' ')} RETURN NEW; END';
    CREATE TRIGGER lower BEFORE INSERT ON ${table} FOR EACH ROW EXECUTE FUNCTION lower_${table}()`,
  async hold(table) {
    await server.sql(`SELECT pg_advisory_lock(1);
      CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END';
      CREATE TRIGGER hold BEFORE INSERT ON ${table} FOR EACH ROW WHEN (NEW.shop = 'hold') EXECUTE FUNCTION hold()`);
    return {
      waiting: async () => (await server.sql('SELECT 1 FROM pg_locks WHERE NOT granted')).length > 0,
      release: () => server.sql('SELECT pg_advisory_unlock(1)'),
    };
  },
});

test.each([
  ['keeps deleted rows', 'TRIGGER t BEFORE DELETE ON %s', 'RETURN NULL', 2],
  [
    'waits for the commit to move rows',
    'CONSTRAINT TRIGGER t AFTER INSERT ON %s INITIALLY DEFERRED',
    'UPDATE %s SET dt = NULL; RETURN NULL',
    0,
  ],
])('a trigger that %s fails the export', async (_, trigger, body, held) => {
  const { shop, name, lines } = exporting();
  await shop.sell(D1, 'old:1');
  const statements = `CREATE FUNCTION on_%s() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN ${body}; END';
    CREATE ${trigger} FOR EACH ROW EXECUTE FUNCTION on_%s()`;
  await server.sql(statements.replaceAll('%s', name));
  expect((await shop.sell(D1, 'new:1')).failures).toContain(`would hold ${held} rows for dt=${D1}, and sales has 1`);
  expect(await lines(['shop', 'dt'])).toEqual([`old ${D1}`]);
});

test('a table in a schema is written over TLS, and a NUL in text is refused', async () => {
  await server.sql('CREATE SCHEMA bi AUTHORIZATION writer');
  process.env.BI_PASSWORD = server.password;
  const to = server.address('bi.sales').replace('reader', 'writer');
  const out = { table: 'sales', to, password: { env: 'BI_PASSWORD' }, tls: { ca: 'ca.pem' } };
  const shop = Shop.with({ out }, { 'ca.pem': readFileSync(server.cert) });
  expect(await shop.sell(D1, 'a:1')).toMatchObject(FINE);
  expect((await shop.sell(D1, 'a\0b:1')).failures).toContain('the NUL character');
  expect(await server.sql('SELECT * FROM bi.sales')).toEqual([{ shop: 'a', amount: '1.00', dt: D1 }]);
});
