import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import { DataError } from '../../base/errors.js';
import { BLOCK_BYTES } from '../chunks.js';

const LARGEST_BLOCK = 900_000;

/** The decoder cannot wait for input, so a block is begun only when this much is at hand. No block is larger. */
const AHEAD_BYTES = 2_500_000;

/** Reads every stream of the file, since pbzip2 and Hadoop write several. */
export async function* bunzip(chunks: AsyncIterable<Buffer>, file: string): AsyncIterable<Buffer> {
  let input = Buffer.alloc(0);
  let position = 0;
  const bits = (count: number | null): number => {
    const end = position + (count ?? -position & 7);
    if (end > input.length * 8) throw new DataError('is a bzip2 file that is cut short.', { file });
    let value = 0;
    for (; position < end; position++)
      value = (value << 1) | (((input[position >> 3] as number) >> (~position & 7)) & 1);
    return value;
  };
  const work = new Int32Array(LARGEST_BLOCK);
  let crc: number | null = null;
  let full: Buffer[] = [];
  let output = Buffer.allocUnsafe(BLOCK_BYTES);
  let size = 0;
  const write = (byte: number): void => {
    output[size++] = byte;
    if (size < BLOCK_BYTES) return;
    full.push(output);
    [output, size] = [Buffer.allocUnsafe(BLOCK_BYTES), 0];
  };
  function* decode(ahead: number): Iterable<Buffer> {
    while (input.length - position / 8 > ahead || (ahead === 0 && crc !== null)) {
      try {
        if (crc === null) bzip2.header(bits);
        crc = bzip2.decompress(bits, write, work, LARGEST_BLOCK, crc ?? 0);
      } catch (error) {
        throw error instanceof DataError ? error : new DataError('is a damaged bzip2 file.', { file });
      }
      yield* full;
      full = [];
    }
  }
  for await (const chunk of chunks) {
    input = Buffer.concat([input.subarray(position >> 3), chunk]);
    position &= 7;
    yield* decode(AHEAD_BYTES);
  }
  yield* decode(0);
  yield output.subarray(0, size);
}
