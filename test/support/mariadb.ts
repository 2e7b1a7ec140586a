import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import mysql from 'mysql2/promise';
import { freePort, startService } from './services.js';

type Command = [program: string, ...options: string[]];

const MYSQLD = resolve('.tools/mysql/bin/mysqld');
export const hasMySql = existsSync(MYSQLD);

export function startMariaDb(options: string[] = []) {
  return start(
    ['mariadb-install-db', '--skip-test-db', '--auth-root-authentication-method=normal'],
    ['mariadbd', ...options],
  );
}

export function startMySql(options: string[] = []) {
  return start([MYSQLD, '--initialize-insecure'], [MYSQLD, '--mysqlx=OFF', '--skip-log-bin', ...options]);
}

/**
 * Starts a server on loopback with the database `shop`, which the user `reader` may read. `sql` runs statements as the
 * administrator, and `address(table)` is what a source's `from` takes.
 */
async function start([installer, ...installOptions]: Command, [program, ...serverOptions]: Command) {
  const folder = mkdtempSync(join(tmpdir(), 'daybook-mysql-'));
  const [port, socketPath, password] = [await freePort(), join(folder, 's.sock'), 'p@ss:w/rd'];
  const env = { PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  const common = ['--no-defaults', `--user=${userInfo().username}`, `--datadir=${join(folder, 'data')}`];
  execFileSync(installer, [...common, ...installOptions], { stdio: 'pipe' });
  let admin: mysql.Connection;
  const listen = [`--socket=${socketPath}`, '--bind-address=127.0.0.1', `--port=${port}`, '--skip-name-resolve'];
  const server = await startService(program, [...common, ...listen, ...serverOptions], {
    env,
    ready: async () => {
      admin = await mysql.createConnection({ socketPath, user: 'root', multipleStatements: true, charset: 'utf8mb4' });
      return true;
    },
  });
  const sql = async (text: string, values?: unknown[]) => (await admin.query(text, values))[0];
  await sql(
    `CREATE DATABASE shop CHARACTER SET utf8mb4; USE shop;
     CREATE USER reader@'127.0.0.1' IDENTIFIED BY ?; GRANT SELECT ON shop.* TO reader@'127.0.0.1'`,
    [password],
  );
  return {
    port,
    password,
    sql,
    address: (table = '') => `mysql://reader@127.0.0.1:${port}/shop${table && `/${table}`}`,
    stop: async () => {
      admin.destroy();
      await server.stop();
      rmSync(folder, { recursive: true });
    },
  };
}
