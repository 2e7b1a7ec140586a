import { createReadStream } from 'node:fs';

const NEWLINE = 10;

/**
 * A file in blocks of whole lines, each without its last line break. Only a single long line is longer than `bytes`.
 */
export async function* lineBlocks(path: string, bytes: number): AsyncIterable<string> {
  let rest: Buffer[] = [];
  for await (const chunk of createReadStream(path, { highWaterMark: bytes / 2 }) as AsyncIterable<Buffer>) {
    const end = chunk.lastIndexOf(NEWLINE);
    if (end >= 0) yield Buffer.concat([...rest.splice(0), chunk.subarray(0, end)]).toString();
    rest = [...rest, chunk.subarray(end + 1)];
  }
}

/** The rows of a file that has a JSON array of texts on each line. */
export async function* textRows(path: string): AsyncIterable<(string | null)[][]> {
  for await (const block of lineBlocks(path, 1 << 20)) yield JSON.parse(`[${block.replaceAll('\n', ',')}]`);
}
