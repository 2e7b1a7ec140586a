// A target table in MySQL or MariaDB. Rows go as large INSERT statements: LOAD DATA LOCAL is off in MySQL by default,
// and it turns every error in a row into a warning.

import { hash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { DataError } from '../../base/errors.js';
import { inChunks } from '../../base/lists.js';
import type { Secrets } from '../../base/secrets.js';
import type { DatabaseTarget } from '../../plan/export-target.js';
import { MySqlConnection } from '../../sources/mysql/connection.js';
import { lineBlocks } from '../lines.js';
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

/** The size of an INSERT statement. It is well below the 4 MB that the oldest servers in use take by default. */
const STATEMENT_BYTES = 1 << 20;
const MATCHES_PER_DELETE = 200;

/**
 * Sets the session so that a value that does not fit is an error and a backslash escapes, whatever the server's
 * defaults.
 */
const SESSION = `SET time_zone = '+00:00', autocommit = 0,
  sql_mode = 'STRICT_ALL_TABLES,NO_ZERO_DATE,NO_ZERO_IN_DATE,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION'`;

const FAMILIES: [RegExp, Family][] = [
  [/char$|text$/, 'text'],
  [/^(tiny|small|medium|big)?int$/, 'integer'],
  [/^decimal$/, 'decimal'],
  [/^float$/, 'float'],
  [/^double$/, 'double'],
  [/^date$/, 'date'],
  [/^datetime$/, 'datetime'],
  [/^timestamp$/, 'instant'],
  [/binary$|blob$/, 'binary'],
  [/^json$/, 'json'],
  [/^(enum|uuid|inet[46])$/, 'other'],
];

/**
 * FLOAT would show only six digits, TIMESTAMP ends in 2038, and MySQL's JSON turns decimals into doubles. So those
 * values get DOUBLE, DATETIME and text.
 */
const TYPES: Partial<Record<Field['kind'], string>> = {
  floating: 'DOUBLE',
  boolean: 'BOOLEAN',
  date: 'DATE',
  timestamp: 'DATETIME(6)',
  timestamp_ntz: 'DATETIME(6)',
  binary: 'LONGBLOB',
};

/** `enum('a','it''s')` has the members `a` and `it's`. */
const membersOf = (type: string): string[] =>
  [...type.matchAll(/'((?:[^']|'')*)'/g)].map(([, member = '']) =>
    member.replaceAll("''", "'").replaceAll('\\\\', '\\'),
  );

const quoted = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
const bytesLiteral = (text: string): string => `X'${Buffer.from(text).toString('hex')}'`;
const textLiteral = (text: string): string => `_utf8mb4 ${bytesLiteral(text)}`;

const bytesOf = ({ name }: RemoteColumn): string => `CAST(CONVERT(${quoted(name)} USING utf8mb4) AS BINARY)`;

/** Gives SQL that compares a text column by its bytes. Most collations take 'a', 'A' and 'a ' for one value. */
const exactly = (column: RemoteColumn): string => (column.family === 'text' ? bytesOf(column) : quoted(column.name));

function condition([column, value]: Match[number]): string {
  const name = quoted(column.name);
  if (value === null) return `${name} IS NULL`;
  if (column.family === 'integer') return `${name} = ${BigInt(value)}`;
  // The first comparison lets the server use an index.
  const loosely = `${name} = ${textLiteral(value)}`;
  return column.family === 'text' ? `${loosely} AND ${exactly(column)} = ${bytesLiteral(value)}` : loosely;
}

function valueLiteral({ sent, column: { family }, isFreeText }: Fitted): string {
  if (['integer', 'decimal', 'float', 'double'].includes(family)) return `coalesce(${sent}, 'NULL')`;
  const escapes: [number, string][] = [
    [39, "'"],
    [10, 'n'],
    [0, '0'],
  ];
  const text = isFreeText ? escaped(sent, escapes) : sent;
  return `coalesce('${family === 'binary' ? 'X' : ''}''' || ${text} || '''', 'NULL')`;
}

class MySqlTable implements RemoteTable {
  readonly lacks = 'NaN';
  private readonly table: string;

  constructor(
    private readonly connection: MySqlConnection,
    private readonly target: DatabaseTarget,
    private readonly address: string,
  ) {
    this.table = quoted(target.address.table);
  }

  async begin(): Promise<void> {
    const { database, table } = this.target.address;
    const lock = `daybook ${hash('sha1', `${database}/${table}`)}`;
    const taken = await this.connection.rows(`SELECT GET_LOCK('${lock}', ${this.target.config.timeoutSeconds ?? 600})`);
    if (String(taken) !== '1') throw new Error(`${this.address}  is being written by another export.`);
    await this.connection.rows(SESSION);
  }

  async columns(): Promise<RemoteColumn[] | undefined> {
    // Where the server tells tables apart by case, so must this.
    const name = textLiteral(this.target.address.table);
    const where = `WHERE table_schema = DATABASE() AND table_name = ${name}
      AND (@@lower_case_table_names > 0 OR CAST(table_name AS BINARY) = CAST(${name} AS BINARY))`;
    const [found] = await this.connection.rows(
      `SELECT engine, transactions FROM information_schema.tables LEFT JOIN information_schema.engines USING (engine) ${where}`,
    );
    if (!found) return undefined;
    const [engine = 'a view', hasTransactions] = found;
    if (hasTransactions !== 'YES') {
      const why = `is ${engine}, where a failed export could not be undone. Make it an InnoDB table.`;
      throw new DataError(why, { file: this.address });
    }
    const rows = await this.connection.rows(
      `SELECT column_name, data_type, column_type, character_maximum_length, coalesce(numeric_scale, datetime_precision),
         is_nullable = 'YES', column_default IS NOT NULL OR extra <> ''
       FROM information_schema.columns ${where} ORDER BY ordinal_position`,
    );
    return rows.map(([name = '', base = '', type = '', length, scale, nullable, hasDefault]) => ({
      name,
      type,
      family: FAMILIES.find(([pattern]) => pattern.test(base))?.[1] ?? 'unknown',
      length: length && base !== 'longtext' ? Number(length) : undefined,
      inBytes: base.endsWith('text'),
      members: base === 'enum' ? membersOf(type) : undefined,
      padded: base === 'char' || base === 'binary',
      scale: scale ? Number(scale) : undefined,
      nullable: nullable === '1',
      optional: nullable === '1' || hasDefault === '1',
    }));
  }

  typeFor({ kind, type }: Field, isPartitionKey: boolean): string {
    if (kind === 'integer' || kind === 'decimal') return type.toUpperCase();
    return TYPES[kind] ?? (isPartitionKey ? 'VARCHAR(255)' : 'LONGTEXT');
  }

  async create(fields: Field[], keys: Field[]): Promise<void> {
    const isKey = (field: Field): boolean => keys.some(({ name }) => name === field.name);
    const items = fields.map((field) => `${quoted(field.name)} ${this.typeFor(field, isKey(field))}`);
    // An index has room for three such texts.
    if (keys.length > 0) items.push(`INDEX (${keys.slice(0, 3).map(({ name }) => quoted(name))})`);
    await this.connection.rows(
      `CREATE TABLE ${this.table} (${items.join(', ')}) ENGINE = InnoDB CHARACTER SET utf8mb4 COLLATE utf8mb4_bin`,
    );
  }

  async count(keys: RemoteColumn[]): Promise<Count[]> {
    const groups = keys.length > 0 ? `GROUP BY ${keys.map((_, at) => at + 1)}` : '';
    const rows = await this.connection.rows(
      `SELECT ${[...keys.map(exactly), 'count(*)']} FROM ${this.table} ${groups}`,
    );
    return rows.map(asCount);
  }

  /**
   * Grouping a million new rows would add a third to the export's time. So this first sums a checksum of each row's
   * partition values, and groups only if the sum is not the expected one. It reads no index, since InnoDB would look up
   * each uncommitted entry of one in the table.
   */
  async recount(keys: RemoteColumn[], expected: Count[]): Promise<Count[]> {
    const parts = ["'row'", ...keys.map((key) => `coalesce(${bytesOf(key)}, X'01')`)];
    const found = await this.connection.rows(
      `SELECT coalesce(sum(crc32(concat_ws(X'00', ${parts}))), 0) FROM ${this.table} USE INDEX ()`,
    );
    const checksumOf = ({ values }: Count): number =>
      crc32(['row', ...values.map((value) => value ?? '\x01')].join('\0'));
    const sum = expected.reduce((total, each) => total + BigInt(checksumOf(each)) * BigInt(each.rows), 0n);
    return String(found) === String(sum) ? expected : this.count(keys);
  }

  async remove(matches: Match[]): Promise<void> {
    for (const some of inChunks(matches, MATCHES_PER_DELETE)) {
      const conditions = some.map((match) => match.map(condition).join(' AND ') || 'TRUE');
      await this.connection.rows(`DELETE FROM ${this.table} WHERE ${conditions.join(' OR ')}`);
    }
  }

  line(columns: Fitted[]): string {
    return joined(columns.map(valueLiteral), ',', '(', '),');
  }

  async load(columns: Fitted[], path: string): Promise<void> {
    const insert = `INSERT INTO ${this.table} (${columns.map(({ column }) => quoted(column.name))}) VALUES `;
    // The next statement is read while the server works on this one.
    let running: Promise<unknown> = Promise.resolve();
    for await (const block of lineBlocks(path, STATEMENT_BYTES)) {
      await running;
      running = this.connection.rows(insert + block.slice(0, -1));
      running.catch(() => undefined); // It is thrown where it is awaited.
    }
    await running;
  }

  async commit(): Promise<void> {
    await this.connection.rows('COMMIT');
  }

  close(): void {
    this.connection.close();
  }
}

export async function openTable(target: DatabaseTarget, secrets: Secrets, address: string): Promise<RemoteTable> {
  const connection = await MySqlConnection.open(target.address, target, secrets, address, 'written');
  return new MySqlTable(connection, target, address);
}
