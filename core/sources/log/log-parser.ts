import { type BlockParser, LineJoiner } from '../../formats/block-parser.js';
import { quoted } from '../../formats/record.js';
import { LF } from '../../text/chunks.js';
import type { SourceConfig } from '../config.js';
import type { TextPiece } from '../land-text.js';
import type { BadRecord } from '../tally.js';
import { AT, BRACE, DASH, HASH, SEPARATOR_WORD } from './ascii.js';
import { combinedReader } from './combined.js';
import { CombinedBytes, viewOf } from './combined-bytes.js';
import { jsonLogReader } from './json-log.js';
import { LogClock } from './log-clock.js';
import { logFormatReader } from './log-format.js';
import { FIELD_COUNT, isAnonymous, type LineReader, rawLine, SEPARATOR } from './log-line.js';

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
  readonly idle = true;
  private readonly joiner: LineJoiner;
  private readonly clock: LogClock;
  private readonly readers: LineReader[];
  private readonly combined: CombinedBytes | undefined;
  private readonly takesRawLines: boolean;
  private readonly addressAsUser: boolean;
  private hasUser = false;
  /** Converted lines go here. While a block has none, it is passed on as it is. */
  private output: Buffer = Buffer.alloc(0);
  private size = 0;

  constructor(
    private readonly config: SourceConfig,
    timezone: string,
    private readonly file: string,
    public line: number,
  ) {
    const { format = 'log', logFormat, fields } = config;
    const only = format === 'combined' || format === 'common' ? format : undefined;
    const takesCombined = logFormat === undefined && (format === 'log' || only !== undefined);
    const takesJson = logFormat === undefined && (format === 'log' || format.startsWith('json'));
    this.joiner = new LineJoiner(file);
    this.clock = new LogClock(timezone);
    this.addressAsUser = config.anonymous === 'address';
    this.takesRawLines = logFormat === undefined && (format === 'log' || format === SEPARATOR);
    this.combined = takesCombined ? new CombinedBytes(this.clock, only, this.addressAsUser) : undefined;
    this.readers = [
      ...(logFormat === undefined ? [] : [logFormatReader(logFormat, fields)]),
      ...(takesJson ? [jsonLogReader(fields, () => ({ file, line: this.line }))] : []),
      ...(takesCombined ? [combinedReader(only)] : []),
    ];
  }

  push(block: Buffer): LogPiece {
    const input = this.joiner.take(block, this.line + 1);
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
    return { bytes: Buffer.alloc(0), rows: 0, malformed: [], hasUser: this.hasUser };
  }

  /** The quick test for a line to keep as it is. Its address holds no space, which other forms have before long. */
  private isRawLine(input: Buffer, view: DataView, start: number, end: number): boolean {
    let at = start;
    while ((input[at] as number) > HASH) at++;
    if (at + 5 >= end || input[start] === BRACE || view.getInt32(at, true) !== SEPARATOR_WORD) return false;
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
    this.combined?.use(input, larger);
  }

  /** Writes the line without its end, and says whether it did. */
  private convert(input: Buffer, start: number, end: number, malformed: BadRecord[]): boolean {
    const converted = this.combined?.convert(start, end, this.size) ?? -1;
    if (converted >= 0) {
      this.hasUser ||= this.combined?.hasUser ?? false;
      this.size = converted;
      return true;
    }
    const text = input.toString('utf8', start, end);
    if (text.trim() === '') return false;
    const { raw = text, reason } = this.read(text);
    if (reason) malformed.push({ file: this.file, line: this.line, reason, text });
    if (reason && this.config.mode === 'DROPMALFORMED') return false;
    this.reserve(input, Buffer.byteLength(raw) + 1);
    this.size += this.output.write(raw, this.size);
    return true;
  }

  private read(text: string): { raw?: string; reason?: string } {
    const fields = this.takesRawLines ? text.split(SEPARATOR) : [];
    // A visitor can put separators into an agent or a path, but not into the address that starts a raw line.
    const isRaw = fields.length >= FIELD_COUNT;
    let reason: string | undefined;
    for (const reader of isRaw && !/^\s*\{|\S /.test(fields[0] ?? '') ? [] : this.readers) {
      const line = reader(text);
      if (typeof line !== 'object') {
        reason ??= line;
        continue;
      }
      const time = this.clock.rawTime(line.time);
      if (time) return { raw: rawLine({ ...line, time, uid: this.userOf(line.ip, line.uid) }) };
      reason = `${quoted(line.time)} is not a time`;
    }
    if (isRaw) return { raw: fields.with(1, this.userOf(fields[0] ?? '', fields[1] ?? '')).join(SEPARATOR) };
    if (fields.length > 1) reason ??= `it has ${fields.length} of ${FIELD_COUNT} fields`;
    const { format = 'log' } = this.config;
    return { reason: reason ?? (format === 'log' ? 'it is in no known log format' : `it is not in ${format} format`) };
  }

  private userOf(ip: string, uid: string): string {
    this.hasUser ||= !isAnonymous(uid);
    return this.addressAsUser && isAnonymous(uid) ? ip : uid;
  }
}
