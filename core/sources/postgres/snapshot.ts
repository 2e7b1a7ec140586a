import type { DatabaseAddress } from '../database/address.js';
import type { Snapshot } from '../database/database.js';
import type { Reading } from '../reading.js';
import { PostgresConnection } from './connection.js';

const quotedName = (name: string): string => `"${name.replaceAll('"', '""')}"`;
/** Quotes a table's name, which is `schema.table` or a table on the user's search path. */
export const tableName = (table: string): string =>
  table
    .split(/\.(.*)/s, 2)
    .map(quotedName)
    .join('.');

/** The session's settings. The server's own might change how values are spelled, or cut a long read short. */
const SETTINGS = {
  DateStyle: 'ISO',
  IntervalStyle: 'postgres',
  client_encoding: 'UTF8',
  bytea_output: 'hex',
  extra_float_digits: '3',
  statement_timeout: '0',
};

const COLUMNS = `SELECT attname FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped
  ORDER BY attnum`;

/** Finds a table's primary key. A table that others inherit from counts as having none, as it shows their rows too. */
const KEY = `SELECT attname FROM pg_constraint
  JOIN pg_class ON pg_class.oid = conrelid AND (relkind = 'p' OR NOT relhassubclass)
  JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY (conkey)
  WHERE conrelid = $1::regclass AND contype = 'p' ORDER BY array_position(conkey, attnum)`;

export async function openPostgres(address: DatabaseAddress, reading: Reading, name: string): Promise<Snapshot> {
  const { source, access } = reading;
  const connection = await PostgresConnection.open(address, source, access.secrets, name);
  try {
    await connection.rows('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    // The server counts a bare offset westwards, as POSIX does.
    const zone = access.timezone.replace(/^[-+](?=\d)/, (sign) => (sign === '+' ? '-' : '+'));
    const settings = JSON.stringify({ ...SETTINGS, TimeZone: zone });
    await connection.rows('SELECT set_config(key, value, true) FROM json_each_text($1)', [settings]);
  } catch (error) {
    connection.close();
    throw error;
  }
  return {
    async outline(table) {
      const namesBy = async (sql: string): Promise<string[]> => (await connection.rows(sql, [tableName(table)])).flat();
      return { columns: await namesBy(COLUMNS), key: await namesBy(KEY) };
    },
    table(table, { columns, key }, after) {
      const order = key.map(quotedName);
      const clauses = [after && `WHERE (${order}) > (${after})`, key.length > 0 && `ORDER BY ${order}`].filter(Boolean);
      return connection.stream(`SELECT ${columns.map(quotedName)} FROM ${tableName(table)} ${clauses.join(' ')}`);
    },
    query: (sql) => connection.stream(sql),
    close: () => connection.close(),
  };
}
