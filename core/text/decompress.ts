import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { DataError, isError, messageOf } from '../errors.js';
import { BLOCK_BYTES, peek } from './chunks.js';
import { LIMITS } from './limits.js';

/** A web server may compress a file that is compressed already. */
const MOST_LAYERS = 2;

async function* gunzip(chunks: AsyncIterable<Buffer>, file: string): AsyncIterable<Buffer> {
  try {
    // A failure on either side ends the loop below, so the callback has nothing to add.
    yield* pipeline(chunks, createGunzip({ chunkSize: BLOCK_BYTES }), () => undefined);
  } catch (error) {
    if (isError(error, 'Z_BUF_ERROR')) throw new DataError('is a gzip file that is cut short.', { file });
    if (isError(error, 'Z_DATA_ERROR')) throw new DataError(`is a damaged gzip file: ${messageOf(error)}.`, { file });
    throw error;
  }
}

/** Undoes gzip, which is known by its first bytes and not by the file's name. */
export async function decompress(
  chunks: AsyncIterable<Buffer>,
  file: string,
): Promise<{ head: Buffer; all: AsyncIterable<Buffer>; compressed: boolean }> {
  let bytesRead = 0;
  async function* counted(): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      bytesRead += chunk.length;
      yield chunk;
    }
  }
  async function* limited(expanded: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    let size = 0;
    for await (const chunk of expanded) {
      size += chunk.length;
      if (size > Math.max(LIMITS.freeExpansionBytes, bytesRead * LIMITS.expansion)) {
        throw new DataError(`expands beyond the limit of ${LIMITS.expansion} times its compressed size.`, { file });
      }
      yield chunk;
    }
  }
  let stream = counted();
  for (let layers = 0; ; layers++) {
    const { head, all } = await peek(stream, 4096, (chunk) => chunk);
    if (head[0] !== 0x1f || head[1] !== 0x8b || layers === MOST_LAYERS) return { head, all, compressed: layers > 0 };
    stream = limited(gunzip(all, file));
  }
}
