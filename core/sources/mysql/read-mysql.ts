import { fillBizdate } from '../../days.js';
import { DataError } from '../../errors.js';
import { nameKey, type Shape } from '../../formats/record.js';
import { LIMITS, RECORD_TOO_LONG } from '../../text/limits.js';
import { BoundedHash } from '../fingerprint.js';
import { safeAddress } from '../inputs/secrecy.js';
import type { Batch, Reading } from '../reading.js';
import { sourceNames } from '../source-plan.js';
import { parseMySqlAddress } from './address.js';
import { MySqlConnection } from './connection.js';
import { fieldOf, type MySqlField } from './fields.js';

interface KeyPosition {
  /** The primary key of the last row that was read, as SQL. */
  after: string[];
  line: number;
}

const backQuoted = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

/** `(a, b) > (1, 2)` spelled out, which MySQL needs to read a range of the index. */
function afterKey([column, ...columns]: string[], [value, ...values]: string[]): string {
  const greater = `${column} > ${value}`;
  return columns.length === 0 ? greater : `(${greater} OR (${column} = ${value} AND ${afterKey(columns, values)}))`;
}

/** Asks for the columns that will land and no others, in the order of the primary key if there is one. */
async function tableQuery(connection: MySqlConnection, table: string, { source, position }: Reading) {
  const name = backQuoted(table);
  const all = (await connection.rows(`SHOW COLUMNS FROM ${name}`)).map(([column = '']) => column);
  const indexed = await connection.rows(`SHOW KEYS FROM ${name} WHERE Key_name = 'PRIMARY'`);
  const key = indexed.map((row) => row[4] ?? '');
  const wanted = sourceNames(source).map(nameKey);
  const isComplete = !source.inferred && wanted.every((each) => all.map(nameKey).includes(each));
  const columns = all.filter((column) => !isComplete || key.includes(column) || wanted.includes(nameKey(column)));
  const order = key.map(backQuoted);
  const after = (position as KeyPosition | undefined)?.after;
  const clauses = [after && `WHERE ${afterKey(order, after)}`, key.length > 0 && `ORDER BY ${order}`].filter(Boolean);
  return { key, sql: `SELECT ${columns.map(backQuoted)} FROM ${name} ${clauses.join(' ')}` };
}

/**
 * Reads a table or query in one snapshot. When time is up, a table with a primary key is left after a row, to go on
 * in a new snapshot. `quick` gives up once the rows are too many to fingerprint.
 */
export async function* readMySql(reading: Reading, quick = false): AsyncIterable<Batch> {
  const { source, access } = reading;
  const from = fillBizdate(source.config.from, access.bizdate);
  const file = safeAddress(from);
  const address = parseMySqlAddress(from);
  const connection = await MySqlConnection.open(address, source, access.secrets, file);
  try {
    await connection.rows("SET time_zone = '+00:00', net_write_timeout = 600");
    await connection.rows('SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ');
    await connection.rows('START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY');
    const { key, sql } = address.table
      ? await tableQuery(connection, address.table, reading)
      : { key: [], sql: fillBizdate(source.config.query ?? '', access.bizdate) };
    const start = reading.position as KeyPosition | undefined;
    reading.position = undefined;
    const fingerprint = new BoundedHash();
    let line = start?.line ?? 0;
    let layout: { shape: Shape; fields: MySqlField[] } | undefined;

    for await (const { fields: packets, rows } of connection.stream(sql)) {
      if (!layout) {
        const fields = packets.map((packet) => fieldOf(packet, source.kind === 'users'));
        const names = packets.map(({ name }) => name);
        layout = { fields, shape: { names, types: fields.map(({ type }) => type), fixed: true } };
      }
      const { shape, fields } = layout;
      const output = rows.map((row) => {
        line++;
        if (row.reduce((size, value) => size + (value?.length ?? 0), 0) > LIMITS.recordBytes) {
          throw new DataError(`row ${line} ${RECORD_TOO_LONG}`, { file });
        }
        return { line, shape, values: fields.map((field, at) => (row[at] ? field.text(row[at]) : null)) };
      });
      if (!fingerprint.full) for (const { values } of output) fingerprint.add(JSON.stringify(values));
      if (quick && fingerprint.full) return;
      yield { file, output, shape };

      const last = rows.at(-1);
      if (!last || key.length === 0 || Date.now() < reading.pauseAt) continue;
      const after = key
        .map((column) => shape.names.indexOf(column))
        .map((at) => fields[at]?.literal?.(last[at] as Buffer));
      if (after.includes(undefined)) continue;
      reading.position = { after: after as string[], line } satisfies KeyPosition;
      reading.warn(`${file} was too large for one call. It was read in ranges of its key, each in its own snapshot.`);
      return;
    }
    if (!start) reading.fingerprint = fingerprint.digest();
  } finally {
    connection.close();
  }
}
