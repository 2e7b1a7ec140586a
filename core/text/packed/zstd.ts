import { ZSTDDecoder } from 'zstddec/stream';
import { DataError } from '../../base/errors.js';

const PIECE_BYTES = 16 << 10;

/** The smallest frame has eight bytes, so a sound piece cannot take more steps than this without giving any. */
const MOST_EMPTY_STEPS = PIECE_BYTES / 8 + 2;

export async function* unzstd(chunks: AsyncIterable<Buffer>, file: string): AsyncIterable<Buffer> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  // The decoder cannot wait for input. It takes at most one piece in a step, so one is always kept ready.
  const ready: Buffer[] = [];
  let emptySteps = 0;
  function* pieces(): Iterable<Buffer> {
    for (let piece = ready.shift(); piece; piece = ready.shift()) {
      emptySteps = 0;
      yield piece;
    }
  }
  const steps = decoder.decodeStreaming(pieces());
  function* decode(keep: number): Iterable<Buffer> {
    while (ready.length >= keep) {
      let step: IteratorResult<Uint8Array>;
      try {
        step = steps.next();
      } catch {
        throw new DataError('is a Zstandard file that is cut short.', { file });
      }
      if (step.done) return;
      const { buffer, byteOffset, length } = step.value;
      if (length > 0) yield Buffer.from(buffer, byteOffset, length);
      // The library reports no fault within a frame. It only stops moving.
      else if (++emptySteps > MOST_EMPTY_STEPS) {
        throw new DataError('is a damaged Zstandard file, or needs a window of more than 128 MB.', { file });
      }
    }
  }
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) ready.push(chunk.subarray(at, at + PIECE_BYTES));
    yield* decode(1);
  }
  yield* decode(0);
}
