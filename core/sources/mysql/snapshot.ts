import type { FieldPacket } from 'mysql2';
import { DataError } from '../../base/errors.js';
import type { DatabaseAddress } from '../database/address.js';
import type { RowBatches, Snapshot, TableOutline } from '../database/database.js';
import type { Reading } from '../reading.js';
import { MySqlConnection } from './connection.js';
import { detourOf, fieldOf, type Showing } from './fields.js';
import { enterProjectZone } from './session-zone.js';

const backQuoted = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

/** `(a, b) > (1, 2)` spelled out, which MySQL needs to read a range of the index. */
function afterKey([column, ...columns]: string[], [value, ...values]: string[]): string {
  const greater = `${column} > ${value}`;
  return columns.length === 0 ? greater : `(${greater} OR (${column} = ${value} AND ${afterKey(columns, values)}))`;
}

/** Gives a statement's result, or undefined if this server or this user is unable to run it. */
function ifAble<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => {
    if (error instanceof DataError) return undefined;
    throw error;
  });
}

class MySqlSnapshot implements Snapshot {
  constructor(
    private readonly connection: MySqlConnection,
    private readonly showing: Showing,
  ) {}

  async outline(table: string): Promise<TableOutline> {
    const { connection } = this;
    // MySQL may be set to give a table without a primary key an invisible one, and to say nothing of it.
    await ifAble(connection.rows('SET show_gipk_in_create_table_and_information_schema = ON'));
    const described = await connection.rows(`SHOW COLUMNS FROM ${backQuoted(table)}`);
    const indexed = await connection.rows(`SHOW KEYS FROM ${backQuoted(table)} WHERE Key_name = 'PRIMARY'`);
    return {
      columns: described.map(([column = '']) => column),
      key: indexed.map((row) => row[4] ?? ''),
      hidden: described.find((row) => row[0] === 'my_row_id' && row[5]?.includes('INVISIBLE'))?.[0],
    };
  }

  async *table(table: string, { columns, key }: TableOutline, after?: string[]): RowBatches {
    const order = key.map(backQuoted);
    const clauses = [after && `WHERE ${afterKey(order, after)}`, key.length > 0 && `ORDER BY ${order}`].filter(Boolean);
    const from = `FROM ${backQuoted(table)} ${clauses.join(' ')}`;
    const sql = `SELECT ${columns.map(backQuoted)} ${from}`;
    yield* this.exactly(sql, await this.connection.fieldsOf(sql), from);
  }

  async *query(sql: string): RowBatches {
    const from = `FROM (${sql.replace(/;\s*$/, '')}\n) AS source_query`;
    // A statement such as SHOW cannot stand in FROM, and is read as the server spells it.
    yield* this.exactly(sql, (await ifAble(this.connection.fieldsOf(`SELECT * ${from}`))) ?? [], from);
  }

  close(): void {
    this.connection.close();
  }

  /** Runs the statement or, if the server would round some of its columns, one that asks for those in another way. */
  private async *exactly(sql: string, columns: FieldPacket[], from: string): RowBatches {
    const detours = columns.map((column) => detourOf(column, this.showing));
    const items = columns.map(({ name }, at) => detours[at]?.select(backQuoted(name)) ?? backQuoted(name));
    const batches = this.connection.stream(detours.some(Boolean) ? `SELECT ${items} ${from}` : sql);
    for await (const { fields, rows } of batches) {
      yield { fields: fields.map((packet, at) => detours[at]?.field ?? fieldOf(packet, this.showing)), rows };
    }
  }
}

export async function openMySql(address: DatabaseAddress, reading: Reading, name: string): Promise<Snapshot> {
  const { source, access } = reading;
  const connection = await MySqlConnection.open(address, source, access.secrets, name);
  try {
    // SET NAMES takes the server's own collation. With the driver's, MySQL 8 refuses to compare a CAST with a column.
    await connection.rows('SET NAMES utf8mb4');
    await connection.rows("SET time_zone = '+00:00', net_write_timeout = 600, sql_select_limit = 18446744073709551615");
    const zone = address.table ? { offset: '+00:00' } : await enterProjectZone(connection, reading);
    await connection.rows('SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ');
    await connection.rows('START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY');
    return new MySqlSnapshot(connection, { ...zone, asWritten: source.kind === 'text' });
  } catch (error) {
    connection.close();
    throw error;
  }
}
