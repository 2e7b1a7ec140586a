import { DataError } from '../../base/errors.js';
import { inBlocks, peek } from '../chunks.js';
import { LIMITS } from '../limits.js';
import { gunzip } from './gzip.js';

type Codec = (chunks: AsyncIterable<Buffer>, file: string) => AsyncIterable<Buffer>;

/** The compression formats, each with its first bytes. pzstd starts with a frame that is to be skipped. */
const CODECS: [name: string, magic: RegExp, load: () => Promise<Codec>][] = [
  ['gzip', /^1f8b/, async () => gunzip],
  ['Deflate', /^789c/, async () => gunzip],
  ['Zstandard', /^(28b52ffd|5.2a4d18)/, async () => (await import('./zstd.js')).unzstd],
  ['bzip2', /^425a683.(314159265359|177245385090)/, async () => (await import('./bzip2.js')).bunzip],
];

/** A web server may compress a file that is compressed already. */
const MOST_COMPRESSIONS = 2;

/** How far one stored file may expand, over all the files within it and all stages of unpacking. */
export class Allowance {
  private stored = 0;
  private readonly expanded = new Map<string, number>();

  constructor(private readonly file: string) {}

  async *counted(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      this.stored += chunk.length;
      yield chunk;
    }
  }

  /**
   * Counts bytes against a `stage` of unpacking, and gives that stage's sum so far. Throws once it is over the limit.
   */
  spend(stage: string, bytes: number): number {
    const size = (this.expanded.get(stage) ?? 0) + bytes;
    this.expanded.set(stage, size);
    if (size <= Math.max(LIMITS.freeExpansionBytes, this.stored * LIMITS.expansion)) return size;
    const { file } = this;
    throw new DataError(`expands beyond the limit of ${LIMITS.expansion} times its compressed size.`, { file });
  }

  async *limited(stage: string, chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    // What has expanded too far is held back while it uses up the free allowance. So a decompression bomb is refused as
    // soon as that much is unpacked, and not only after its millions of rows have been parsed.
    const held: Buffer[] = [];
    for await (const chunk of chunks) {
      held.push(chunk);
      if (this.spend(stage, chunk.length) <= this.stored * LIMITS.expansion) yield* held.splice(0);
    }
    yield* held;
  }
}

/** A file's bytes once they are no longer compressed. */
export interface Content {
  /** The first 4 KB. */
  head: Buffer;
  all: AsyncIterable<Buffer>;
  /** What had to be undone, from the outside in. */
  packing: string[];
}

/** Undoes gzip, Zstandard and bzip2, which are known by their first bytes and not by the file's name. */
export async function decompress(chunks: AsyncIterable<Buffer>, file: string, allowance: Allowance): Promise<Content> {
  let stream = chunks;
  const packing: string[] = [];
  for (;;) {
    const { head, all } = await peek(stream, 4096, (chunk) => chunk);
    const found = CODECS.find(([, magic]) => magic.test(head.toString('hex', 0, 10)));
    if (!found) return { head, all, packing };
    const [name, , load] = found;
    if (packing.push(name) > MOST_COMPRESSIONS) throw new DataError('is compressed over and over.', { file });
    stream = inBlocks(allowance.limited(`compression ${packing.length}`, (await load())(all, file)));
  }
}
