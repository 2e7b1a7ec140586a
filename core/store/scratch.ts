import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isError } from '../base/errors.js';

const inUse = new Set<string>();

function isAbandoned(name: string): boolean {
  const pid = Number.parseInt(name, 10);
  if (pid === process.pid) return !inUse.has(name);
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return isError(error, 'ESRCH');
  }
}

/**
 * Lends `work` an empty folder under `root`. What dead processes left there is removed first: a Lambda's /tmp outlives
 * a call that timed out.
 */
export async function withScratch<T>(root: string, work: (folder: string) => Promise<T>): Promise<T> {
  const remove = (name: string): Promise<void> => rm(join(root, name), { recursive: true, force: true });
  const name = `${process.pid}-${randomUUID()}`;
  inUse.add(name);
  try {
    await mkdir(join(root, name), { recursive: true });
    await Promise.allSettled((await readdir(root)).filter(isAbandoned).map(remove));
    return await work(join(root, name));
  } finally {
    await remove(name);
    inUse.delete(name);
  }
}
