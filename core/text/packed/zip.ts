import { randomUUID } from 'node:crypto';
import { closeSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { DataError, messageOf } from '../../base/errors.js';
import { inBlocks } from '../chunks.js';
import { LIMITS } from '../limits.js';

export interface ZipEntry {
  /** The entry's name, for matching and for messages. It is never used as a path. */
  name: string;
  /** The unpacked size. An entry that turns out to have another size fails. */
  size: number;
  open(): AsyncIterable<Buffer>;
}

export interface Zip {
  /** The archive's files, without its folders, in the order of their names. */
  entries: ZipEntry[];
  close(): void;
}

/**
 * Writes an archive to a temporary file, as it is read from its end. The file has no name, and goes when it is closed.
 */
async function spooled(chunks: AsyncIterable<Buffer>): Promise<number> {
  const path = join(tmpdir(), `daybook-${randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  try {
    rmSync(path);
    for await (const chunk of chunks) writeFileSync(descriptor, chunk);
    return descriptor;
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}

export async function openZip(chunks: AsyncIterable<Buffer>, file: string): Promise<Zip> {
  const damaged = (error: unknown): unknown =>
    error instanceof DataError || (error as NodeJS.ErrnoException).syscall
      ? error
      : new DataError(`is a zip archive or workbook that is cut short or damaged: ${messageOf(error)}`, { file });
  const descriptor = await spooled(chunks);
  const zip = await yauzl.fromFdPromise(descriptor, { decodeStrings: false }).catch((error: unknown) => {
    closeSync(descriptor);
    throw damaged(error);
  });
  async function* bytesOf(entry: yauzl.Entry, name: string): AsyncIterable<Buffer> {
    if (!entry.canDecodeFileData()) {
      const how = entry.isEncrypted() ? 'has a password' : 'is not compressed with Deflate';
      throw new DataError(`holds ${name}, which ${how} and cannot be read.`, { file });
    }
    try {
      let checksum = 0;
      for await (const chunk of inBlocks(await zip.openReadStreamPromise(entry))) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error(`${name} has a wrong checksum.`);
    } catch (error) {
      throw damaged(error);
    }
  }
  try {
    if (zip.entryCount > LIMITS.archiveEntries) {
      throw new DataError(`holds more than the limit of ${LIMITS.archiveEntries} files.`, { file });
    }
    const entries: ZipEntry[] = [];
    for await (const entry of zip.eachEntry()) {
      const name = entry.fileNameRaw
        .toString('utf8', 0, 1000)
        .replaceAll('\\', '/')
        .replace(/\p{Cc}/gu, '\uFFFD');
      if (!name.endsWith('/')) entries.push({ name, size: entry.uncompressedSize, open: () => bytesOf(entry, name) });
    }
    return { entries: entries.sort((a, b) => (a.name < b.name ? -1 : 1)), close: () => zip.close() };
  } catch (error) {
    zip.close();
    throw damaged(error);
  }
}
