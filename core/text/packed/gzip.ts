import { pipeline } from 'node:stream';
import { createUnzip } from 'node:zlib';
import { DataError, isError, messageOf } from '../../base/errors.js';
import { BLOCK_BYTES } from '../chunks.js';

/** More zeros than the end of a gzip member can have. */
const TRAILER_ZEROS = 16;

/** Decompresses gzip. It also reads zlib's own framing, which Hadoop writes into `.deflate` files. */
export async function* gunzip(chunks: AsyncIterable<Buffer>, file: string): AsyncIterable<Buffer> {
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
  const inflater = createUnzip({ chunkSize: BLOCK_BYTES });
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
