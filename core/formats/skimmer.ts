// The fast path for text files. Most lines are clean: one regular expression shows that DuckDB will read them just as
// the parser would. Such lines are passed on as bytes, and only the others are parsed. For `id INT, name STRING`:
//
//   7,Ann        is clean
//   "1,000",Bo   is parsed, since DuckDB would not read that number
import { LF } from '../text/chunks.js';
import { LIMITS } from '../text/limits.js';
import { type BlockParser, LineJoiner } from './block-parser.js';
import type { TableRecord } from './record.js';

export interface CleanForm {
  /** A sticky pattern that matches one clean line with its LF, in text that has a character for each byte. */
  pattern: RegExp;
}

/** Consecutive clean lines. Each is one whole record, and none is malformed. */
export interface CleanLines<Form> {
  form: Form;
  bytes: Buffer;
  /** How many lines come before them. */
  after: number;
  count: number;
}

/** Says which lines of one file are clean. It learns that from the lines that were parsed. */
export interface Sieve<Form> {
  learn(records: TableRecord[]): void;
  readonly form: Form | undefined;
  /** Whether lines that were clean by this form still are, after what has been learned since. */
  trusts(form: Form): boolean;
}

/** Consecutive lines of a file, which were either all parsed or all clean. */
export type Stretch<Form> = TableRecord[] | CleanLines<Form>;

/** The size from which a file is skimmed. A smaller one is parsed in less time than it takes to compile a pattern. */
export const SKIMMING = { fromBytes: 64 << 10 };

/** A string this short stays in the processor's cache, and costs the garbage collector next to nothing. */
const SLICE_BYTES = 96 << 10;

/** Where one line after another is not clean, they are parsed in runs that double up to this. */
const LONGEST_RUN = 256;

export interface LineParser extends BlockParser<TableRecord[]> {
  line: number;
}

export class Skimmer<Form extends CleanForm> implements BlockParser<Stretch<Form>[]> {
  private readonly joiner: LineJoiner;
  private readonly parser: LineParser;
  private bytesSeen = 0;
  private run = 1;

  /** `parserAt` gives a parser that goes on after so many lines. */
  constructor(
    private readonly parserAt: (line: number) => LineParser,
    private readonly sieve: Sieve<Form>,
    file: string,
    line: number,
  ) {
    this.joiner = new LineJoiner(file);
    this.parser = parserAt(line);
  }

  get line(): number {
    return this.parser.line;
  }

  get idle(): boolean {
    return this.parser.idle;
  }

  push(block: Buffer): Stretch<Form>[] {
    const { parser, sieve } = this;
    const bytes = this.joiner.take(block, parser.line + 1);
    this.bytesSeen += bytes.length;
    if (this.bytesSeen < SKIMMING.fromBytes || bytes.length > LIMITS.recordBytes)
      return [this.shown(parser.push(bytes))];
    const stretches: Stretch<Form>[] = [];
    for (let start = 0, end = 0; start < bytes.length; start = end) {
      end = bytes.indexOf(LF, start + SLICE_BYTES) + 1 || bytes.length;
      this.skim(bytes.subarray(start, end), stretches);
    }
    return stretches.map((stretch) => {
      if (Array.isArray(stretch) || sieve.trusts(stretch.form)) return stretch;
      return this.shown(this.parserAt(stretch.after).push(stretch.bytes));
    });
  }

  end(): Stretch<Form>[] {
    return [this.shown(this.parser.end())];
  }

  private skim(bytes: Buffer, stretches: Stretch<Form>[]): void {
    const { parser, sieve } = this;
    const text = bytes.toString('latin1');
    for (let start = 0, end = 0; start < bytes.length; start = end) {
      const form = parser.idle ? sieve.form : undefined;
      let count = 0;
      if (form) for (form.pattern.lastIndex = start; form.pattern.test(text); end = form.pattern.lastIndex) count++;
      if (form && count > 0) {
        stretches.push({ form, bytes: bytes.subarray(start, end), after: parser.line, count });
        parser.line += count;
        this.run = 1;
        continue;
      }
      // An open quote is scanned again with each push, so what follows it goes in ever larger runs.
      const lines = parser.idle ? Math.min(this.run, LONGEST_RUN) : this.run;
      for (let left = lines; left > 0 && end < bytes.length; left--) end = text.indexOf('\n', end) + 1;
      stretches.push(this.shown(parser.push(bytes.subarray(start, end))));
      this.run = lines * 2;
    }
  }

  private shown(records: TableRecord[]): TableRecord[] {
    this.sieve.learn(records);
    return records;
  }
}
