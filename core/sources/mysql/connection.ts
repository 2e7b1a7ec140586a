import { isIP } from 'node:net';
import type { Connection, FieldPacket, SslOptions } from 'mysql2';
import { DataError, messageOf } from '../../errors.js';
import type { Secrets } from '../../secrets.js';
import type { SourcePlan } from '../source-plan.js';
import type { MySqlAddress } from './address.js';

export type RawRow = (Buffer | null)[];

/** Too many connections, a shutdown, a lock wait, a deadlock, a killed query or connection, or a network time-out. */
const TRANSIENT = new Set([1040, 1053, 1203, 1205, 1213, 1226, 1317, 1927, 1158, 1159, 1160, 1161, 1412, 4031]);
const BATCH_ROWS = 2000;
const BATCH_BYTES = 1 << 20;

function sslOf({ config: { tls }, authorities }: SourcePlan): SslOptions | string | undefined {
  if (tls === 'rds') return 'Amazon RDS';
  return tls ? { ca: authorities, rejectUnauthorized: true } : undefined;
}

/** A connection that gives each value as the server spelled it, so that nothing is rounded or moved to another zone. */
export class MySqlConnection {
  private fail: (error: Error) => void = () => undefined;

  private constructor(
    private readonly connection: Connection,
    private readonly source: SourcePlan,
    private readonly name: string,
  ) {
    connection.on('error', (error) => this.fail(error));
  }

  static async open(
    address: MySqlAddress,
    source: SourcePlan,
    secrets: Secrets,
    name: string,
  ): Promise<MySqlConnection> {
    const { default: mysql } = await import('mysql2');
    const { host, port, user, database } = address;
    const { password: secret, timeoutSeconds = 20 } = source.config;
    const password = secret ? await secrets(secret) : (process.env.MYSQL_PWD ?? process.env.MYSQL_PASSWORD);
    const connection = mysql.createConnection({
      ...{ host, port, user, password, database, ssl: sslOf(source) },
      charset: 'utf8mb4',
      connectTimeout: Math.min(timeoutSeconds, 20) * 1000,
      // Otherwise a server could ask for any file of this machine.
      flags: ['-LOCAL_FILES'],
    });
    // Left alone, the driver checks who signed a certificate but not whose it is, and a named profile cannot say otherwise.
    // It would compare an IP address with "localhost".
    if (connection.config.ssl) Object.assign(connection.config.ssl, { verifyIdentity: isIP(host) === 0 });
    return new MySqlConnection(connection, source, name);
  }

  async rows(sql: string): Promise<(string | undefined)[][]> {
    const all: RawRow[] = [];
    for await (const { rows } of this.stream(sql)) all.push(...rows);
    return all.map((row) => row.map((value) => value?.toString()));
  }

  /** The server waits while a batch is being worked on. The last batch may be empty. */
  async *stream(sql: string): AsyncIterable<{ fields: FieldPacket[]; rows: RawRow[] }> {
    let fields: FieldPacket[] = [];
    let rows: RawRow[] = [];
    let bytes = 0;
    let outcome: Error | 'ended' | undefined;
    let wake = (): void => undefined;
    const finish = (how: Error | 'ended'): void => {
      outcome ??= how;
      wake();
    };
    const isFull = (): boolean => rows.length >= BATCH_ROWS || bytes >= BATCH_BYTES;
    this.fail = finish;
    this.connection
      .query({ sql, rowsAsArray: true, typeCast: false })
      .on('fields', (found?: FieldPacket[]) => {
        fields = found ?? [];
      })
      .on('result', (row: unknown) => {
        if (!Array.isArray(row)) return;
        rows.push(row);
        for (const value of row) bytes += value?.length ?? 0;
        if (!isFull()) return;
        this.connection.pause();
        wake();
      })
      .on('error', finish)
      .on('end', () => finish('ended'));

    const seconds = this.source.config.timeoutSeconds ?? 600;
    for (;;) {
      if (!outcome && !isFull()) {
        const timer = setTimeout(() => finish(new Error(`nothing came for ${seconds} s`)), seconds * 1000);
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
        clearTimeout(timer);
      }
      if (outcome instanceof Error) throw this.explained(outcome);
      const [batch, last] = [rows, outcome === 'ended'];
      [rows, bytes] = [[], 0];
      yield { fields, rows: batch };
      this.connection.resume();
      if (last) return;
    }
  }

  close(): void {
    // destroy() alone would wait for the rest of a result that is no longer wanted.
    const { stream } = this.connection as unknown as { stream?: { destroy(): void } };
    this.connection.destroy();
    stream?.destroy();
  }

  private explained(error: Error & { errno?: number; code?: string; sqlState?: string }): Error {
    const { errno = 0, code = '' } = error;
    const reason = `cannot be read: ${(messageOf(error) || code).replace(/\.$/, '')}.`;
    const refused = (errno >= 1000 && !TRANSIENT.has(errno)) || /^HANDSHAKE_|AUTH|CERT/.test(code);
    if (!refused) return new Error(`${this.name}  ${reason}`);
    const way =
      'The password comes from "password: { env: NAME, secret: NAME }" in daybook.yaml, or else from MYSQL_PWD.';
    return new DataError(code === 'ER_ACCESS_DENIED_ERROR' ? `${reason} ${way}` : reason, { file: this.name });
  }
}
