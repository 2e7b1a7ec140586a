export const LF = 0x0a;
export const CR = 0x0d;

/** The size of a block: large enough that a call's cost vanishes, and small enough to stay in the processor's cache. */
export const BLOCK_BYTES = 1 << 20;

/** The first items of a stream, `bytes` of them if there are so many, and the whole stream again. */
export async function peek<T>(
  items: AsyncIterable<T>,
  bytes: number,
  bytesOf: (item: T) => Buffer,
): Promise<{ head: Buffer; all: AsyncIterable<T> }> {
  const iterator = items[Symbol.asyncIterator]();
  const held: T[] = [];
  for (let size = 0; size < bytes; ) {
    const next = await iterator.next();
    if (next.done) break;
    held.push(next.value);
    size += bytesOf(next.value).length;
  }
  const all: AsyncIterator<T> = {
    next: async () => (held.length > 0 ? { value: held.shift() as T } : iterator.next()),
    return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
  };
  const pieces = held.map(bytesOf);
  const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
  return { head: Buffer.concat(pieces, Math.min(size, bytes)), all: { [Symbol.asyncIterator]: () => all } };
}

/** Runs `work`, and lets go of a stream that it may not have read to its end, with the file or socket behind it. */
export async function* closing<T>(stream: AsyncIterable<unknown>, work: () => AsyncIterable<T>): AsyncIterable<T> {
  try {
    yield* work();
  } finally {
    await stream[Symbol.asyncIterator]().return?.();
  }
}

/** Joins the small pieces that a network gives into blocks. */
export async function* inBlocks(pieces: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let held: Buffer[] = [];
  let size = 0;
  for await (const piece of pieces) {
    held.push(piece);
    size += piece.length;
    if (size < BLOCK_BYTES) continue;
    yield held.length === 1 ? piece : Buffer.concat(held);
    [held, size] = [[], 0];
  }
  if (size > 0) yield Buffer.concat(held);
}

export function countOf(wanted: number | Buffer, bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(wanted); at >= 0; at = bytes.indexOf(wanted, at + 1)) count++;
  return count;
}
