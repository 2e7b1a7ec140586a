import { isIP } from 'node:net';
import type { Connection, FieldPacket, SslOptions } from 'mysql2';
import type { Secrets } from '../../base/secrets.js';
import type { DatabaseAddress } from '../database/address.js';
import { type DatabaseAccess, databaseFault, passwordAdvice, type RawRow, type Subject } from '../database/database.js';
import { RowQueue } from '../database/row-queue.js';

/** Too many connections, a shutdown, a lock wait, a deadlock, a killed query or connection, or a network time-out. */
const TRANSIENT = new Set([1040, 1053, 1203, 1205, 1213, 1226, 1317, 1927, 1158, 1159, 1160, 1161, 1412, 4031]);
const NEEDS_TLS = 3159;

function sslOf({ config: { tls }, authorities }: DatabaseAccess): SslOptions | string | undefined {
  if (tls === 'rds') return 'Amazon RDS';
  return tls ? { ca: authorities, rejectUnauthorized: true } : undefined;
}

export class MySqlConnection {
  private queue: RowQueue | undefined;

  private constructor(
    private readonly connection: Connection,
    private readonly access: DatabaseAccess,
    private readonly subject: Subject,
  ) {
    connection.on('error', (error) => this.queue?.finish(error));
  }

  static async open(
    address: DatabaseAddress,
    access: DatabaseAccess,
    secrets: Secrets,
    file: string,
    cannotBe: Subject['cannotBe'] = 'read',
  ): Promise<MySqlConnection> {
    const { default: mysql } = await import('mysql2');
    const { host, port, user, database } = address;
    const { password: secret, timeoutSeconds = 20 } = access.config;
    const password = secret ? await secrets(secret) : (process.env.MYSQL_PWD ?? process.env.MYSQL_PASSWORD);
    const connection = mysql.createConnection({
      ...{ host, port, user, password, database, ssl: sslOf(access) },
      charset: 'utf8mb4',
      connectTimeout: Math.min(timeoutSeconds, 20) * 1000,
      // Without TLS, MySQL 8 takes a user's first password after each restart only under its own public key.
      allowPublicKeyRetrieval: true,
      // Otherwise a server could ask for any file of this machine.
      flags: ['-LOCAL_FILES'],
    });
    // Left alone, the driver checks who signed a certificate but not whose it is, and a named profile cannot say
    // otherwise. It would compare an IP address with "localhost".
    if (connection.config.ssl) Object.assign(connection.config.ssl, { verifyIdentity: isIP(host) === 0 });
    return new MySqlConnection(connection, access, { file, cannotBe });
  }

  async rows(sql: string): Promise<(string | undefined)[][]> {
    const all: RawRow[] = [];
    for await (const { rows } of this.stream(sql)) all.push(...rows);
    return all.map((row) => row.map((value) => value?.toString()));
  }

  /** The columns of a SELECT, without its rows. */
  async fieldsOf(select: string): Promise<FieldPacket[]> {
    let found: FieldPacket[] = [];
    for await (const { fields } of this.stream(`${select} LIMIT 0`)) found = fields;
    return found;
  }

  async *stream(sql: string): AsyncIterable<{ fields: FieldPacket[]; rows: RawRow[] }> {
    const queue = new RowQueue(this.connection, this.access.config.timeoutSeconds);
    this.queue = queue;
    let fields: FieldPacket[] = [];
    this.connection
      .query({ sql, rowsAsArray: true, typeCast: false })
      .on('fields', (found?: FieldPacket[]) => {
        fields = found ?? [];
      })
      .on('result', (row: unknown) => Array.isArray(row) && queue.add(row))
      .on('error', (error) => queue.finish(error))
      .on('end', () => queue.finish('ended'));
    for await (const rows of queue.batches((error) => this.explained(error))) yield { fields, rows };
  }

  close(): void {
    // destroy() alone would wait for the rest of a result that is no longer wanted.
    const { stream } = this.connection as unknown as { stream?: { destroy(): void } };
    this.connection.destroy();
    stream?.destroy();
  }

  private explained(error: Error & { errno?: number; code?: string; sqlState?: string }): Error {
    const { errno = 0, code = '' } = error;
    const isLasting = (errno >= 1000 && !TRANSIENT.has(errno)) || /^HANDSHAKE_|AUTH|CERT/.test(code);
    if (errno === NEEDS_TLS) return databaseFault(error, this.subject, true, 'The server needs "tls".');
    return databaseFault(
      error,
      this.subject,
      isLasting,
      code === 'ER_ACCESS_DENIED_ERROR' ? passwordAdvice('MYSQL_PWD') : '',
    );
  }
}
