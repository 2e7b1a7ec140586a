import { createHash, randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream, readdirSync, readFileSync, statSync } from 'node:fs';
import { copyFile, link, mkdir, open, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { isError } from '../base/errors.js';
import { withLock } from './file-lock.js';
import { PREFIX } from './layout.js';
import type { ListedObject, ObjectStore, StoredObject } from './object-store.js';

/** Lets the producer of a stream work on while earlier blocks are being written. */
const WRITE_AHEAD_BYTES = 16 << 20;

const FLUSH_EVERY_MS = 100;

function ignoreMissing(error: unknown): undefined {
  if (!isError(error, 'ENOENT')) throw error;
}

/** The bucket as the folder `bucket/` under `stateDir`. Several processes may use it at once. */
export class FolderStore implements ObjectStore {
  private readonly root: string;

  constructor(private readonly stateDir: string) {
    this.root = join(stateDir, 'bucket');
  }

  async read(key: string): Promise<StoredObject | undefined> {
    try {
      const body = readFileSync(this.address(key));
      return {
        body,
        // Most readers never ask.
        get etag() {
          return createHash('sha256').update(body).digest('hex');
        },
      };
    } catch (error) {
      return ignoreMissing(error);
    }
  }

  readRange(key: string, start: number, length: number): Promise<Buffer> {
    return buffer(createReadStream(this.address(key), { start, end: start + length - 1 }));
  }

  write(key: string, body: string | Buffer): Promise<void> {
    return this.replace(key, (partial) => writeFile(partial, body));
  }

  swap(key: string, body: string, etag: string | undefined): Promise<boolean> {
    return withLock(join(this.stateDir, 'locks', 'bucket'), async () => {
      if ((await this.read(key))?.etag !== etag) return false;
      await this.write(key, body);
      return true;
    });
  }

  upload(key: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    return this.replace(key, (partial) => {
      const writing = pipeline(chunks, createWriteStream(partial, { highWaterMark: WRITE_AHEAD_BYTES }));
      return isDurable(key) ? flushingDuring(writing, partial) : writing;
    });
  }

  async moveIn(key: string, path: string): Promise<void> {
    await this.replace(key, (partial) => linkOrCopy(path, partial));
    await rm(path);
  }

  async localPath(key: string): Promise<string> {
    await stat(this.address(key));
    return this.address(key);
  }

  compose(keys: string[], target: string): Promise<void> {
    const paths = keys.map((key) => this.address(key));
    const [only] = paths;
    if (only && paths.length === 1) return this.replace(target, (partial) => linkOrCopy(only, partial));
    async function* joined(): AsyncIterable<Buffer> {
      for (const path of paths) yield* createReadStream(path, { highWaterMark: 1 << 20 });
    }
    return this.upload(target, joined());
  }

  async list(prefix: string): Promise<ListedObject[]> {
    return this.walk(prefix, []).sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  async remove(keys: string[]): Promise<void> {
    for (const key of keys) {
      await rm(this.address(key), { force: true });
      // As in S3, a prefix goes with its last object. The folder of partial writes is in use at any moment.
      if (!key.startsWith(PREFIX.partial)) await rmdir(dirname(this.address(key))).catch(() => undefined);
    }
  }

  address(key: string): string {
    if (key.split(/[/\\]/).includes('..')) throw new Error(`The key ${key} leaves the bucket.`);
    return join(this.root, key);
  }

  /**
   * Lists the files under a prefix. It is synchronous, since promises would make a thousand pointers ten times slower.
   */
  private walk(prefix: string, found: ListedObject[]): ListedObject[] {
    const folder = join(this.address(prefix), '/');
    let names: string[] = [];
    try {
      names = readdirSync(folder);
    } catch (error) {
      ignoreMissing(error);
    }
    for (const name of names) {
      const facts = statSync(`${folder}${name}`, { throwIfNoEntry: false });
      if (!facts) continue;
      const { size, mtime, mtimeMs, ino } = facts;
      if (facts.isDirectory()) this.walk(`${prefix}${name}/`, found);
      else
        found.push({
          key: `${prefix}${name}`,
          bytes: size,
          modified: mtime,
          stamp: `${size}-${Math.floor(mtimeMs)}-${ino}`,
        });
    }
    return found;
  }

  private async replace(key: string, fill: (partial: string) => Promise<void>): Promise<void> {
    const partial = this.address(`${PREFIX.partial}${randomUUID()}`);
    const path = this.address(key);
    await mkdir(dirname(partial), { recursive: true });
    try {
      await fill(partial);
      if (isDurable(key)) await flush(partial);
      for (;;) {
        const made = await mkdir(dirname(path), { recursive: true });
        // Another process may remove the folder, still empty, between these two calls.
        const moved = await rename(partial, path).then(() => true, ignoreMissing);
        if (moved) return isDurable(key) ? await flushFolders(dirname(path), made) : undefined;
        await stat(partial);
      }
    } finally {
      await rm(partial, { force: true });
    }
  }
}

/** Makes a hard link, or else a copy. Objects never change in place, so two keys can share one file. */
function linkOrCopy(from: string, to: string): Promise<void> {
  return link(from, to).catch(() => copyFile(from, to));
}

/**
 * Data files and pointers reach the disk before their write returns, so that after a power cut no pointer names a file
 * that is not there. So does the metadata of open tables. The other records can be lost without harm.
 */
const isDurable = (key: string): boolean =>
  [PREFIX.tables, PREFIX.iceberg, PREFIX.paimon].some((prefix) => key.startsWith(prefix)) ||
  (key.startsWith(PREFIX.pointers) && /\d\.json$/.test(key));

async function flush(path: string, mode = 'r+'): Promise<void> {
  const file = await open(path, mode);
  await file.sync().finally(() => file.close());
}

/** Lets the disk work while a large file is still being written, so that little is left for the flush that counts. */
async function flushingDuring(writing: Promise<void>, path: string): Promise<void> {
  let flushing: Promise<void> | undefined;
  let failure: unknown;
  const timer = setInterval(() => {
    // Linux reports a failed write to one flush only, so it must not be lost here.
    flushing ??= flush(path)
      .catch((error: unknown) => {
        if (!isError(error, 'ENOENT')) failure = error;
      })
      .finally(() => {
        flushing = undefined;
      });
  }, FLUSH_EVERY_MS);
  await writing.finally(() => clearInterval(timer));
  await flushing;
  if (failure) throw failure;
}

/**
 * Flushes a folder and its new parents, which makes a file's name durable. `made` is the outermost folder that is new.
 */
async function flushFolders(folder: string, made: string | undefined): Promise<void> {
  // Windows cannot open a folder, and some file systems cannot flush one.
  await flush(folder, 'r').catch((error: unknown) => {
    if (!isError(error, 'EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP', 'ENOENT')) throw error;
  });
  if (made && folder.length >= made.length) await flushFolders(dirname(folder), made);
}
