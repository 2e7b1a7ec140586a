import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { makeCertificate } from './certificate.js';
import { freePort, startService } from './services.js';

const VERSIONS = '/usr/lib/postgresql';

/** PostgreSQL refuses to run as root. */
function account(): { uid?: number; gid?: number } {
  if (process.getuid?.() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
  return { uid, gid };
}

/**
 * Starts PostgreSQL on loopback with the database `shop`, which the user `reader` may read, with TLS or without. `sql`
 * runs statements as the administrator, and `address(table)` is what a source's `from` takes.
 */
export async function startPostgres(settings: string[] = []) {
  const newest = String(Math.max(...readdirSync(VERSIONS).map(Number)));
  const [bin, folder, as] = [
    join(VERSIONS, newest, 'bin'),
    mkdtempSync(join(tmpdir(), 'daybook-postgres-')),
    account(),
  ];
  const [port, data, password] = [await freePort(), join(folder, 'data'), 'p@ss:w/rd'];
  const { key, cert } = makeCertificate(folder);
  chmodSync(key, 0o600);
  if (as.uid && as.gid) for (const path of [folder, key, cert]) chownSync(path, as.uid, as.gid);
  execFileSync(join(bin, 'initdb'), ['-D', data, '-U', 'admin', '-E', 'UTF8', '--no-locale', '--no-sync'], {
    ...as,
    cwd: folder,
    stdio: 'pipe',
  });
  writeFileSync(join(data, 'pg_hba.conf'), 'local all admin trust\nhost all all 127.0.0.1/32 scram-sha-256\n');
  const all = [`port=${port}`, 'listen_addresses=127.0.0.1', `unix_socket_directories=${folder}`, 'fsync=off'];
  all.push('ssl=on', `ssl_key_file=${key}`, `ssl_cert_file=${cert}`, ...settings);
  const connect = async (database: string) => {
    const client = new pg.Client({ host: folder, port, user: 'admin', database });
    await client.connect();
    return client;
  };
  const server = await startService(join(bin, 'postgres'), ['-D', data, ...all.map((each) => `--${each}`)], {
    ...as,
    cwd: folder,
    ready: async () => {
      const first = await connect('postgres');
      await first.query('CREATE DATABASE shop');
      await first.end();
      return true;
    },
  });
  const admin = await connect('shop');
  await admin.query(`CREATE USER reader PASSWORD '${password}' IN ROLE pg_read_all_data`);
  return {
    port,
    password,
    cert,
    sql: async (text: string, values?: unknown[]) => (await admin.query(text, values)).rows,
    address: (table = '') => `postgres://reader@127.0.0.1:${port}/shop${table && `/${table}`}`,
    stop: async () => {
      await admin.end();
      await server.stop();
      rmSync(folder, { recursive: true });
    },
  };
}
