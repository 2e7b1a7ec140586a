// A target table in PostgreSQL. Rows go through COPY, in its text format.

import { createReadStream } from 'node:fs';
import { inChunks } from '../../base/lists.js';
import type { Secrets } from '../../base/secrets.js';
import { identifier as quoted } from '../../duckdb/quote.js';
import type { DatabaseTarget } from '../../plan/export-target.js';
import { PostgresConnection } from '../../sources/postgres/connection.js';
import { tableName } from '../../sources/postgres/snapshot.js';
import { type Field, joined } from '../values.js';
import {
  asCount,
  type Count,
  escaped,
  type Family,
  type Fitted,
  type Match,
  type RemoteColumn,
  type RemoteTable,
} from './remote-table.js';

const MATCHES_PER_DELETE = 200;

/** The session's settings. The server's own might change how values are read, or cut a long export short. */
const SETTINGS = { DateStyle: 'ISO', TimeZone: 'UTC', client_encoding: 'UTF8', statement_timeout: '0' };

/** Lists a table's columns. A domain counts as the type that it is made from. */
const COLUMNS = `SELECT attname,
    CASE WHEN coalesce(base.typtype, own.typtype) = 'e' THEN 'enum' ELSE coalesce(base.typname, own.typname) END,
    format_type(coalesce(base.oid, atttypid), greatest(atttypmod, own.typtypmod)),
    NOT attnotnull, atthasdef OR attidentity <> ''
  FROM pg_attribute JOIN pg_type own ON own.oid = atttypid LEFT JOIN pg_type base ON base.oid = own.typbasetype
  WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;

const FAMILIES: [RegExp, Family][] = [
  [/^(text|varchar|bpchar|citext)$/, 'text'],
  [/^int[248]$/, 'integer'],
  [/^numeric$/, 'decimal'],
  [/^float4$/, 'float'],
  [/^float8$/, 'double'],
  [/^bool$/, 'boolean'],
  [/^date$/, 'date'],
  [/^timestamp$/, 'datetime'],
  [/^timestamptz$/, 'instant'],
  [/^bytea$/, 'binary'],
  [/^jsonb?$/, 'json'],
  [/^(enum|uuid|inet)$/, 'other'],
];

const TYPES: Record<string, string> = {
  tinyint: 'smallint',
  smallint: 'smallint',
  int: 'integer',
  bigint: 'bigint',
  float: 'real',
  double: 'double precision',
  boolean: 'boolean',
  date: 'date',
  timestamp: 'timestamptz',
  timestamp_ntz: 'timestamp',
  binary: 'bytea',
};

/** Gives SQL that compares a text column by its bytes. A citext column, for one, takes 'a' and 'A' for one value. */
const exactly = ({ name, family }: RemoteColumn): string =>
  family === 'text' ? `${quoted(name)}::text COLLATE "C"` : quoted(name);

function copyField({ sent, column, isFreeText }: Fitted): string {
  const escapes: [number, string][] = [
    [9, 't'],
    [10, 'n'],
    [13, 'r'],
  ];
  const text = isFreeText ? escaped(sent, escapes) : sent;
  return String.raw`coalesce(${column.family === 'binary' ? String.raw`'\\x' || ` : ''}${text}, '\N')`;
}

class PostgresTable implements RemoteTable {
  readonly lacks = 'NUL';

  constructor(
    private readonly connection: PostgresConnection,
    private readonly table: string,
  ) {}

  async begin(): Promise<void> {
    await this.connection.rows('BEGIN ISOLATION LEVEL READ COMMITTED');
    await this.connection.rows('SELECT set_config(key, value, true) FROM json_each_text($1)', [
      JSON.stringify(SETTINGS),
    ]);
    await this.connection.rows('SELECT pg_advisory_xact_lock(hashtext($1))', [`daybook ${this.table}`]);
  }

  async columns(): Promise<RemoteColumn[] | undefined> {
    const rows = await this.connection.rows(COLUMNS, [this.table]);
    if (rows.length === 0) return undefined;
    return rows.map(([name = '', base = '', type = '', nullable, hasDefault]) => {
      const family = FAMILIES.find(([pattern]) => pattern.test(base))?.[1] ?? 'unknown';
      // The last number in varchar(20), numeric(20,2) or timestamp(3).
      const written = /(-?\d+)\)/.exec(type)?.[1];
      return {
        name,
        type,
        family,
        ...(written && { [family === 'text' ? 'length' : 'scale']: Number(written) }),
        padded: base === 'bpchar',
        nullable: nullable === 't',
        optional: nullable === 't' || hasDefault === 't',
      };
    });
  }

  typeFor({ kind, type }: Field): string {
    if (kind === 'decimal') return type.replace('decimal', 'numeric');
    return kind === 'nested' ? 'jsonb' : (TYPES[type] ?? 'text');
  }

  /** Creates the table, with its columns' names in lower case so that a query finds them without quotes. */
  async create(fields: Field[], keys: Field[]): Promise<void> {
    const nameOf = ({ name }: Field): string => quoted(name.toLowerCase());
    await this.connection.rows(
      `CREATE TABLE ${this.table} (${fields.map((field) => `${nameOf(field)} ${this.typeFor(field)}`)})`,
    );
    if (keys.length > 0) await this.connection.rows(`CREATE INDEX ON ${this.table} (${keys.map(nameOf)})`);
  }

  async count(keys: RemoteColumn[]): Promise<Count[]> {
    const groups = keys.length > 0 ? `GROUP BY ${keys.map((_, at) => at + 1)}` : '';
    const select = `SELECT ${[...keys.map(exactly), 'count(*)']} FROM ${this.table} ${groups}`;
    const found: Count[] = [];
    for await (const { rows } of this.connection.stream(select)) for (const row of rows) found.push(asCount(row));
    return found;
  }

  async recount(keys: RemoteColumn[]): Promise<Count[]> {
    // A deferred trigger would otherwise run at the commit, after the count.
    await this.connection.rows('SET CONSTRAINTS ALL IMMEDIATE');
    return this.count(keys);
  }

  async remove(matches: Match[]): Promise<void> {
    for (const some of inChunks(matches, MATCHES_PER_DELETE)) {
      const values: string[] = [];
      const condition = ([column, value]: Match[number]): string => {
        if (value === null) return `${quoted(column.name)} IS NULL`;
        // The first comparison lets the server use an index.
        const loosely = `${quoted(column.name)} = $${values.push(value)}`;
        return column.family === 'text' ? `${loosely} AND ${exactly(column)} = $${values.push(value)}` : loosely;
      };
      const conditions = some.map((match) => match.map(condition).join(' AND ') || 'TRUE');
      await this.connection.rows(`DELETE FROM ${this.table} WHERE ${conditions.join(' OR ')}`, values);
    }
  }

  line(columns: Fitted[]): string {
    return joined(columns.map(copyField), '\t');
  }

  load(columns: Fitted[], path: string): Promise<void> {
    const copy = `COPY ${this.table} (${columns.map(({ column }) => quoted(column.name))}) FROM STDIN`;
    return this.connection.copyIn(copy, createReadStream(path, { highWaterMark: 1 << 18 }));
  }

  async commit(): Promise<void> {
    await this.connection.rows('COMMIT');
  }

  close(): void {
    this.connection.close();
  }
}

export async function openTable(target: DatabaseTarget, secrets: Secrets, address: string): Promise<RemoteTable> {
  const connection = await PostgresConnection.open(target.address, target, secrets, address, 'written');
  return new PostgresTable(connection, tableName(target.address.table));
}
