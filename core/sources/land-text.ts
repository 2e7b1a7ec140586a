import type { Landing } from './landing.js';
import type { BadRecord } from './tally.js';

/** Lines ready to land, with the records that were found malformed on the way. */
export interface TextPiece {
  bytes: Buffer;
  rows: number;
  malformed: BadRecord[];
}

/** Streams lines into one file. */
export async function landText(pieces: AsyncIterable<TextPiece>, { job, tally, content }: Landing): Promise<void> {
  const file = { key: tally.nextKey('txt'), bytes: 0 };
  async function* chunks(): AsyncIterable<Buffer> {
    for await (const { bytes, rows, malformed } of pieces) {
      tally.counts.rows += rows;
      await tally.setAside(malformed);
      file.bytes += bytes.length;
      content.add(bytes);
      if (bytes.length > 0) yield bytes;
    }
  }
  await job.store.upload(file.key, chunks());
  tally.counts.files.push(file);
}
