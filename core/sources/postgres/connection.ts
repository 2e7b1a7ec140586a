import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ConnectionOptions } from 'node:tls';
import type { Client, FieldDef, QueryArrayConfig } from 'pg';
import type { Secrets } from '../../base/secrets.js';
import type { DatabaseAddress } from '../database/address.js';
import {
  type DatabaseAccess,
  databaseFault,
  passwordAdvice,
  type RawRow,
  type RowBatches,
  type Subject,
} from '../database/database.js';
import { RowQueue } from '../database/row-queue.js';
import { fieldOf } from './fields.js';

type Driver = Pick<typeof import('pg'), 'Query' | 'types'>;

/** A lost connection, a conflict or deadlock, a lack of resources, a lock, a cancelled query or a shutdown. */
const TRANSIENT = /^(?:08(?!P01)|40|53|55P03|57(?!P04)|58)/;
const TEXT_ARRAY = 1009;

async function sslOf(
  { config: { tls }, authorities }: DatabaseAccess,
  host: string,
): Promise<ConnectionOptions | false> {
  if (!tls) return false;
  const ca = tls === 'rds' ? (await import('aws-ssl-profiles')).default.ca : authorities;
  return { ca, host, rejectUnauthorized: true };
}

function explained(error: Error & { code?: string; severity?: string; where?: string }, subject: Subject): Error {
  const { code = '', severity, message, where } = error;
  if (code === '28P01' || /^SASL.*password/.test(message))
    return databaseFault(error, subject, true, passwordAdvice('PGPASSWORD'));
  if (/no encryption|SSL off/.test(message)) return databaseFault(error, subject, true, 'The server may need "tls".');
  const isLasting = severity ? !TRANSIENT.test(code) : /CERT|SIGNATURE/.test(code) || /support SSL|^SASL/.test(message);
  // Only the context of a value that COPY refuses names its column.
  const column = /^COPY .*?, column (.*?):/.exec(where ?? '')?.[1];
  return databaseFault(error, subject, isLasting, column && `That is in the column ${column}.`);
}

export class PostgresConnection {
  private queue: RowQueue | undefined;

  private constructor(
    private readonly driver: Driver,
    private readonly client: Client,
    private readonly access: DatabaseAccess,
    private readonly subject: Subject,
  ) {
    client.on('error', (error) => this.queue?.finish(error));
  }

  static async open(
    { host, port, user, database }: DatabaseAddress,
    access: DatabaseAccess,
    secrets: Secrets,
    file: string,
    cannotBe: Subject['cannotBe'] = 'read',
  ): Promise<PostgresConnection> {
    const { default: driver } = await import('pg');
    const { password: secret, timeoutSeconds = 20 } = access.config;
    const password = secret ? await secrets(secret) : (process.env.PGPASSWORD ?? '');
    const client = new driver.Client({
      ...{ host, port, user, database, ssl: await sslOf(access, host) },
      // Given no text, the driver would look for a password in the user's home.
      password: () => password,
      application_name: 'daybook',
      connectionTimeoutMillis: Math.min(timeoutSeconds, 20) * 1000,
      types: { getTypeParser: () => String },
    });
    const connection = new PostgresConnection(driver, client, access, { file, cannotBe });
    await client.connect().catch((error) => {
      connection.close();
      throw explained(error, connection.subject);
    });
    return connection;
  }

  async rows(sql: string, values: string[] = []): Promise<string[][]> {
    const all: RawRow[] = [];
    for await (const { rows } of this.stream(sql, values)) all.push(...rows);
    return all.map((row) => row.map(String));
  }

  async *stream(text: string, values: string[] = []): RowBatches {
    const { driver, client } = this;
    const queue = new RowQueue(client.connection.stream, this.access.config.timeoutSeconds);
    this.queue = queue;
    let fields: FieldDef[] = [];
    // The extended protocol takes one statement, so a query cannot end the read-only transaction and go on.
    const query = new driver.Query({ text, values, rowMode: 'array', queryMode: 'extended' } as QueryArrayConfig)
      .on('row', (row, result) => {
        fields = result?.fields ?? fields;
        queue.add(row);
      })
      .on('error', (error) => queue.finish(error))
      .on('end', (result) => {
        fields = result.fields;
        queue.finish('ended');
      });
    client.query(query);
    const parseArray = driver.types.getTypeParser(TEXT_ARRAY as number);
    for await (const rows of queue.batches((error) => explained(error, this.subject))) {
      yield { fields: fields.map((field) => fieldOf(field, parseArray)), rows };
    }
  }

  /** Runs a `COPY … FROM STDIN` on these bytes. */
  async copyIn(sql: string, bytes: Readable): Promise<void> {
    const { from } = (await import('pg-copy-streams')).default;
    const socket = this.client.connection.stream as Socket;
    const seconds = this.access.config.timeoutSeconds ?? 600;
    const giveUp = (): unknown => socket.destroy(new Error(`nothing was taken for ${seconds} s`));
    socket.setTimeout(seconds * 1000, giveUp);
    try {
      await pipeline(bytes, this.client.query(from(sql)));
    } catch (error) {
      throw explained(error as Error, this.subject);
    } finally {
      socket.setTimeout(0, giveUp);
    }
  }

  close(): void {
    // end() alone would wait for the rest of a result that is no longer wanted.
    this.client.end().catch(() => undefined);
    this.client.connection.stream.destroy();
  }
}
