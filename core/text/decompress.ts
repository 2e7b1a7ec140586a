import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { DataError, isError, messageOf } from '../errors.js';
import { BLOCK_BYTES, peek } from './chunks.js';
import { LIMITS } from './limits.js';

/** A web server may compress a file that is compressed already. */
const MOST_LAYERS = 2;

/** More zeros than the end of a gzip member can have. */
const TRAILER_ZEROS = 16;

async function* gunzip(chunks: AsyncIterable<Buffer>, file: string): AsyncIterable<Buffer> {
  // At a zero after a member, zlib takes the rest for padding and stops. Zeros wait until it is known what follows.
  let dataEnd = 0;
  async function* unpadded(): AsyncIterable<Buffer> {
    let zeros = 0;
    for await (const chunk of chunks) {
      const size = chunk.findLastIndex((byte) => byte !== 0) + 1;
      if (size > 0) {
        dataEnd += zeros + size;
        for (; zeros > 0; zeros -= Math.min(zeros, BLOCK_BYTES)) yield Buffer.alloc(Math.min(zeros, BLOCK_BYTES));
        yield chunk.subarray(0, size);
      }
      zeros += chunk.length - size;
    }
    yield Buffer.alloc(Math.min(zeros, TRAILER_ZEROS));
  }
  const inflater = createGunzip({ chunkSize: BLOCK_BYTES });
  try {
    // A failure on either side ends this stream, so the callback has nothing to add.
    yield* pipeline(unpadded(), inflater, () => undefined);
    if (inflater.bytesWritten < dataEnd)
      throw new DataError('is a damaged gzip file: it has a gap of zeros.', { file });
  } catch (error) {
    if (isError(error, 'Z_BUF_ERROR')) throw new DataError('is a gzip file that is cut short.', { file });
    if (isError(error, 'Z_DATA_ERROR')) throw new DataError(`is a damaged gzip file: ${messageOf(error)}.`, { file });
    throw error;
  }
}

/** A file's bytes once they are no longer compressed. */
export interface Content {
  /** The first 4 KB. */
  head: Buffer;
  all: AsyncIterable<Buffer>;
  compressed: boolean;
}

/** Undoes gzip, which is known by its first bytes and not by the file's name. */
export async function decompress(chunks: AsyncIterable<Buffer>, file: string): Promise<Content> {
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
