import type { SyncJob } from './contract.js';
import type { BoundedHash } from './fingerprint.js';
import type { BadRecord, Tally } from './tally.js';

/** Lines ready to land, with the records that were found malformed on the way. */
export interface TextPiece {
  bytes: Buffer;
  rows: number;
  malformed: BadRecord[];
}

/** Where one call of a sync puts what it reads. */
export interface Landing {
  job: SyncJob;
  tally: Tally;
  /** Of the rows that land. */
  content: BoundedHash;
}

/** Streams lines into one file. */
export async function landText(pieces: AsyncIterable<TextPiece>, { job, tally, content }: Landing): Promise<void> {
  const file = { key: tally.nextKey('txt'), bytes: 0 };
  async function* chunks(): AsyncIterable<Buffer> {
    for await (const { bytes, rows, malformed } of pieces) {
      await tally.setAside(malformed);
      tally.counts.rows += rows;
      file.bytes += bytes.length;
      content.add(bytes);
      if (bytes.length > 0) yield bytes;
    }
  }
  await job.store.upload(file.key, chunks());
  tally.counts.files.push(file);
}
