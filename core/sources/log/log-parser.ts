import { type BlockParser, LineJoiner } from '../../formats/block-parser.js';
import { LF } from '../../text/chunks.js';
import type { SourceConfig } from '../config.js';
import type { TextPiece } from '../land-text.js';
import type { BadRecord } from '../tally.js';
import { AT, DASH, HASH, SEPARATOR_WORD } from './ascii.js';
import { BalancerBytes } from './balancer-bytes.js';
import { CombinedBytes } from './combined-bytes.js';
import { type ByteConverter, viewOf } from './copy-bytes.js';
import { formsOf, LineConverter } from './line-converter.js';
import { LogClock } from './log-clock.js';
import { FIELD_COUNT, NO_ROW } from './log-line.js';
import type { Directives } from './w3c.js';

export interface LogPiece extends TextPiece {
  /** Whether some line so far has named a user. */
  hasUser: boolean;
}

/**
 * Whether six more separators follow. One byte in four is looked at, which is enough to meet each of them, and the
 * agent is never looked at.
 */
function hasAllFields(input: Buffer, view: DataView, from: number, end: number): boolean {
  let missing = FIELD_COUNT - 2;
  for (let at = from + 3; at < end; at += 4) {
    const byte = input[at];
    if (byte !== HASH && byte !== AT) continue;
    const start = byte === HASH ? (input[at + 1] === AT ? at - 1 : at) : input[at - 1] === HASH ? at - 2 : at - 3;
    if (start + 4 > end || view.getInt32(start, true) !== SEPARATOR_WORD) continue;
    if (--missing === 0) return true;
    at = start + 3;
  }
  return false;
}

/** Brings each line of a log to the raw layout. Forms may be mixed, as when a server's format changed at noon. */
export class LogParser implements BlockParser<LogPiece> {
  private readonly joiner: LineJoiner;
  private readonly lines: LineConverter;
  /** The fast converters. The one that took the last line is tried first. */
  private readonly converters: ByteConverter[];
  private readonly takesRawLines: boolean;
  private readonly addressAsUser: boolean;
  private atLineStart = true;
  private hasUser = false;
  /** Converted lines go here. While a block has none, it is passed on as it is. */
  private output: Buffer = Buffer.alloc(0);
  private size = 0;

  constructor(
    private readonly config: SourceConfig,
    timezone: string,
    private readonly file: string,
    public line: number,
    directives: Directives = {},
  ) {
    const forms = formsOf(config);
    const clock = new LogClock(timezone);
    this.joiner = new LineJoiner(file);
    this.lines = new LineConverter(config, clock, directives, () => ({ file, line: this.line }));
    this.addressAsUser = config.anonymous === 'address';
    this.takesRawLines = forms.raw;
    this.converters = [
      ...(forms.combined ? [new CombinedBytes(clock, forms.only, this.addressAsUser)] : []),
      ...(forms.others ? [new BalancerBytes(clock, this.addressAsUser)] : []),
    ];
  }

  get idle(): boolean {
    return this.lines.unfinished.length === 0;
  }

  push(block: Buffer): LogPiece {
    const input = this.joiner.take(this.withoutPadding(block), this.line + 1);
    const view = viewOf(input);
    const malformed: BadRecord[] = [];
    let rows = 0;
    /** The start of the lines that need no change and have not been copied. */
    let unchanged = 0;
    [this.output, this.size] = [Buffer.alloc(0), 0];
    for (let start = 0, end = 0; start < input.length; start = end + 1) {
      end = input[start] === LF ? start : input.indexOf(LF, start);
      this.line++;
      if (this.takesRawLines && this.isRawLine(input, view, start, end)) {
        rows++;
        continue;
      }
      this.reserve(input, start - unchanged + 2 * (end - start) + 64);
      if (start > unchanged) this.size += input.copy(this.output, this.size, unchanged, start);
      unchanged = end + 1;
      if (end > start && this.convert(input, start, end, malformed)) {
        this.output[this.size++] = LF;
        rows++;
      }
    }
    if (unchanged === 0) return { bytes: input, rows, malformed, hasUser: this.hasUser };
    this.reserve(input, input.length - unchanged);
    this.size += input.copy(this.output, this.size, unchanged);
    return { bytes: this.output.subarray(0, this.size), rows, malformed, hasUser: this.hasUser };
  }

  end(): LogPiece {
    const { file, line, hasUser } = this;
    const malformed = this.lines.unfinished.map((text) => ({ file, line, reason: 'its last part is missing', text }));
    const kept = this.config.mode === 'DROPMALFORMED' ? [] : malformed;
    const bytes = Buffer.from(kept.map(({ text }) => `${text.replace(/[\r\n]/g, ' ')}\n`).join(''));
    return { bytes, rows: kept.length, malformed, hasUser };
  }

  /**
   * Strips the NUL bytes that logrotate's `copytruncate` leaves at a line's start. They may far exceed a line's limit.
   */
  private withoutPadding(block: Buffer): Buffer {
    let start = 0;
    while (this.atLineStart && block[start] === 0) start++;
    if (start < block.length) this.atLineStart = block.at(-1) === LF;
    return block.subarray(start);
  }

  /** Tests quickly whether a line is raw already: it starts with what could be an IP address, and then `##@@`. */
  private isRawLine(input: Buffer, view: DataView, start: number, end: number): boolean {
    let at = start;
    while ((input[at] as number) > HASH && (input[at] as number) <= 0x66) at++;
    if (at + 5 >= end || view.getInt32(at, true) !== SEPARATOR_WORD) return false;
    const anonymous = input[at + 4] === HASH || (input[at + 4] === DASH && input[at + 5] === HASH);
    if ((anonymous && this.addressAsUser) || !hasAllFields(input, view, at + 4, end)) return false;
    this.hasUser ||= !anonymous;
    return true;
  }

  private reserve(input: Buffer, bytes: number): void {
    if (this.size + bytes <= this.output.length) return;
    const larger = Buffer.allocUnsafe(Math.max(input.length + (input.length >> 3), 2 * (this.size + bytes)));
    this.output.copy(larger, 0, 0, this.size);
    this.output = larger;
    for (const converter of this.converters) converter.use(input, larger);
  }

  /** Writes the line without its end, and says whether it did. */
  private convert(input: Buffer, start: number, end: number, malformed: BadRecord[]): boolean {
    const { converters } = this;
    for (let at = 0; at < converters.length; at++) {
      const converter = converters[at] as ByteConverter;
      const converted = converter.convert(start, end, this.size);
      if (converted < 0) continue;
      if (at > 0) converters.reverse();
      this.hasUser ||= converter.hasUser;
      this.size = converted;
      return true;
    }
    const text = input.toString('utf8', start, end);
    const result = this.lines.convert(text);
    if (result === NO_ROW) return false;
    const { raw = text, reason } = result;
    this.hasUser ||= this.lines.hasUser;
    if (reason) malformed.push({ file: this.file, line: this.line, reason, text });
    if (reason && this.config.mode === 'DROPMALFORMED') return false;
    this.reserve(input, Buffer.byteLength(raw) + 1);
    this.size += this.output.write(raw, this.size);
    return true;
  }
}
