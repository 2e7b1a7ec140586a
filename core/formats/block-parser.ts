// Every parser here is a push parser: it is given a file's bytes one block at a time, and gives back the records that
// are complete. So a file of any size takes little memory, and a sync can pause between two blocks.
import { DataError } from '../base/errors.js';
import { closing, LF, peek } from '../text/chunks.js';
import { LIMITS, RECORD_TOO_LONG } from '../text/limits.js';
import type { TextBlock } from '../text/saved-text.js';

/** Turns the blocks of one text file into output, piece by piece. */
export interface BlockParser<Output> {
  /** How many lines it has finished. */
  readonly line: number;
  /** Whether it stands between two records, so that a new parser could go on from here. */
  readonly idle: boolean;
  push(block: Buffer): Output;
  end(): Output;
}

/** Holds the pieces of a very long line until its end arrives. */
export class LineJoiner {
  private pieces: Buffer[] = [];
  private size = 0;

  constructor(private readonly file: string) {}

  /** Gives whole lines, or nothing yet. `line` is the number of the first. */
  take(block: Buffer, line: number): Buffer {
    const end = block.indexOf(LF);
    this.size += end < 0 ? block.length : end;
    if (this.size > LIMITS.recordBytes) throw new DataError(RECORD_TOO_LONG, { file: this.file, line });
    this.pieces.push(block);
    if (end < 0) return Buffer.alloc(0);
    const lines = this.pieces.length === 1 ? block : Buffer.concat(this.pieces);
    [this.pieces, this.size] = [[], 0];
    return lines;
  }
}

const HEAD_BYTES = 64 << 10;
const WEB_PAGE = /^\s*<(!doctype\s+html|!--|\?xml|(html|head|body|meta|title|script|div|h1|form|p|br)[\s>/])/i;

/** Runs `work` on a file's blocks, with its first lines to tell its form by. */
export async function* withHead<T>(
  blocks: AsyncIterable<TextBlock>,
  file: string,
  work: (head: string, blocks: AsyncIterable<TextBlock>) => AsyncIterable<T>,
): AsyncIterable<T> {
  const { head, all } = await peek(blocks, HEAD_BYTES, (block) => block.bytes);
  yield* closing(all, () => {
    const text = head.toString();
    if (WEB_PAGE.test(text)) {
      const title = /<title>([^<]{1,80})</i.exec(text)?.[1]?.trim();
      const titled = title ? ` (${JSON.stringify(title)})` : '';
      throw new DataError(`is an HTML or XML page${titled}, not data. It may be a sign-in or error page.`, { file });
    }
    const lines = text.slice(0, text.lastIndexOf('\n') + 1);
    return work(/\w/.test(lines) ? lines : text, all);
  });
}
