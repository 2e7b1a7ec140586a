// Locks between the processes of one computer. The proper-lockfile library is not used, since its lock is a lease: it
// outlasts a killed holder, and can be taken from a busy one.
import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { Backoff } from '../base/backoff.js';
import { isError } from '../base/errors.js';

export type Unlock = () => void;

/**
 * Takes a lock that the operating system frees when its process ends, however it ends. Node.js has no flock(), so the
 * lock is an open transaction on an empty SQLite file. Gives undefined if another holder has it.
 */
export function tryLock(path: string): Unlock | undefined {
  const Database: typeof import('libsql') = createRequire(import.meta.url)('libsql');
  mkdirSync(dirname(path), { recursive: true });
  const database = new Database(path, { timeout: 0 });
  try {
    database.exec('PRAGMA journal_mode = OFF; BEGIN IMMEDIATE');
  } catch (error) {
    database.close();
    if (isError(error, 'SQLITE_BUSY')) return undefined;
    throw error;
  }
  return () => {
    database.exec('COMMIT');
    database.close();
  };
}

export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const backoff = new Backoff({ firstMs: 2, longestMs: 5 });
  for (;;) {
    const unlock = tryLock(path);
    if (unlock) return work().finally(unlock);
    await backoff.wait();
  }
}
