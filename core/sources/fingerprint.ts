// Change detection. A source's fingerprint is stored with each landed day. A later run that keeps the day works the
// fingerprint out again, and can so tell that the source has changed since.
import { createHash } from 'node:crypto';
import type { Input, OpenInput } from './inputs/input.js';

/** The most bytes that are hashed for a fingerprint. Reading this much again takes only a moment. */
const SMALL_BYTES = 8 << 20;

/** A hash of bytes that gives up once they outgrow a limit, so that a large source pays nothing for it. */
export class BoundedHash {
  private readonly hash = createHash('sha256');
  private size = 0;

  constructor(private readonly limit = SMALL_BYTES) {}

  get full(): boolean {
    return this.size > this.limit;
  }

  add(bytes: Buffer | string): void {
    this.size += bytes.length;
    if (!this.full) this.hash.update(bytes);
  }

  /** Gives the hash up, for a source with content that does not pass through `add`. */
  giveUp(): void {
    this.size = Number.POSITIVE_INFINITY;
  }

  digest(): string | undefined {
    return this.full ? undefined : this.hash.digest('hex');
  }
}

/**
 * The fingerprint of a source's files: a hash of their bytes if they are small, or else of their size and time or ETag.
 */
export class FilesFingerprint {
  private readonly content = new BoundedHash();
  private readonly versions: (string | undefined)[] = [];

  async *through({ chunks, version }: OpenInput): AsyncIterable<Buffer> {
    this.versions.push(version);
    for await (const chunk of chunks) {
      this.content.add(chunk);
      yield chunk;
    }
  }

  digest(): string | undefined {
    if (!this.content.full) return this.content.digest();
    if (this.versions.includes(undefined)) return undefined;
    return createHash('sha256').update(this.versions.join('\n')).digest('hex');
  }

  /** Gives the fingerprint of these files, and reads no more of them than that takes. */
  static async of(inputs: Input[]): Promise<string | undefined> {
    const fingerprint = new FilesFingerprint();
    for (const input of inputs) {
      const opened = await input.open(0);
      try {
        for await (const _ of fingerprint.through(opened)) if (fingerprint.content.full) break;
      } finally {
        opened.close();
      }
    }
    return fingerprint.digest();
  }
}
