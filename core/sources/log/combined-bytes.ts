// Converts the everyday combined or common line from bytes to bytes, several times as fast as through strings.
// It declines whatever is unusual, and combined.ts, which defines the format, then takes that line.
//
// Eight bytes are moved or compared at once as a float. Valid UTF-8 never spells a NaN, whose bits could change.
import { BACKSLASH, BRACE, COMMA, DASH, HASH, OPEN, QUOTE, SEPARATOR_WORD, SPACE } from './ascii.js';
import type { LogClock } from './log-clock.js';

/** `[23/Feb/2025:10:00:00 +0000] "` */
const TIME_BYTES = 30;
/** How far past a line's end the input is read and the output is written. */
const OVERRUN = 16;

export const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Sets the top bit of the first byte of a word that is a quote or a hash, which differ in their lowest bit alone. */
function quoteOrHash(word: number): number {
  const masked = (word & 0xfefefefe) ^ 0x22222222;
  return (masked - 0x01010101) & ~masked & 0x80808080;
}

/** Copies up to the closing quote, each byte to `shift` places on. Gives the place of the quote, or -1. */
function copyQuoted(input: DataView, output: DataView, start: number, end: number, shift: number): number {
  for (let at = start; at < end; ) {
    output.setFloat64(at + shift, input.getFloat64(at, true), true);
    const low = quoteOrHash(input.getInt32(at, true));
    const high = quoteOrHash(input.getInt32(at + 4, true));
    if ((low | high) === 0) {
      at += 8;
      continue;
    }
    const found = low || high;
    at += (low === 0 ? 4 : 0) + ((31 - Math.clz32(found & -found)) >> 3);
    if (input.getUint8(at) === QUOTE) return at < end && input.getUint8(at - 1) !== BACKSLASH ? at : -1;
    if (input.getUint8(++at) === HASH) break;
  }
  return -1;
}

/** Copies a plain word. Gives the place of the space that ends it, or -1. */
function copyWord(input: DataView, output: DataView, start: number, shift: number): number {
  for (let at = start; ; at++) {
    const byte = input.getUint8(at);
    if (byte <= HASH || byte >= BRACE || byte === COMMA) return byte === SPACE && at > start ? at : -1;
    output.setUint8(at + shift, byte);
  }
}

/** Copies digits, or a dash. Gives the place after them. */
function copyFigure(input: DataView, output: DataView, start: number, shift: number): number {
  for (let at = start; ; at++) {
    const byte = input.getUint8(at);
    output.setUint8(at + shift, byte);
    if (byte < 0x30 || byte > 0x39) return byte === DASH && at === start ? at + 1 : at;
  }
}

export class CombinedBytes {
  /** Whether the last line that was converted has a user. */
  hasUser = false;
  private bytes: Buffer = Buffer.alloc(0);
  private input = viewOf(this.bytes);
  private output = this.input;
  /** The last time as it was logged, but for its seconds, in four overlapping parts. */
  private readonly logged = new Float64Array(4).fill(Number.NaN);
  /** That minute as 16 bytes of a raw line, in two halves. */
  private minute: Float64Array | undefined;
  private readonly minutes = new Map<string, Float64Array | undefined>();

  constructor(
    private readonly clock: LogClock,
    private readonly only: 'combined' | 'common' | undefined,
    private readonly addressAsUser: boolean,
  ) {}

  use(input: Buffer, output: Buffer): void {
    [this.bytes, this.input, this.output] = [input, viewOf(input), viewOf(output)];
  }

  /** Writes the line at `lineStart`, where twice its length and 64 bytes must be free. Gives where it ends, or -1. */
  convert(start: number, end: number, lineStart: number): number {
    const { input, output, only } = this;
    if (end + OVERRUN > this.bytes.length) return -1;
    // `shift` is how far the output is ahead of the input. It changes at each separator.
    let shift = lineStart - start;

    // `address - user ` or `host address - user `
    let address = start;
    let at = copyWord(input, output, address, shift);
    if (at >= 0 && input.getUint8(at + 1) !== DASH && input.getUint8(at + 1) !== OPEN) {
      address = at + 1;
      shift = lineStart - address;
      at = copyWord(input, output, address, shift);
    }
    if (at < 0 || input.getUint16(at + 1) !== ((DASH << 8) | SPACE) || input.getUint8(at + 3) === OPEN) return -1;
    output.setInt32(at + shift, SEPARATOR_WORD, true);
    at += 3;
    shift += 1;
    this.hasUser = input.getUint16(at) !== ((DASH << 8) | SPACE);
    if (this.hasUser || !this.addressAsUser) at = copyWord(input, output, at, shift);
    else {
      shift += copyWord(input, output, address, at + shift - address) - address - 1;
      at += 1;
    }
    if (at < 0 || at + TIME_BYTES >= end) return -1;
    output.setInt32(at + shift, SEPARATOR_WORD, true);

    if (!this.copyTime(at + 1, at + shift + 4)) return -1;
    at += 1 + TIME_BYTES;
    shift += 4 + 16 + 4 - 1 - TIME_BYTES;

    // `request" status size`
    at = copyQuoted(input, output, at, end, shift);
    if (at < 0 || input.getUint8(at + 1) !== SPACE) return -1;
    output.setInt32(at + shift, SEPARATOR_WORD, true);
    shift += 2;
    const statusEnd = copyFigure(input, output, at + 2, shift);
    if (statusEnd !== at + 5 || input.getUint8(statusEnd) !== SPACE) return -1;
    output.setInt32(statusEnd + shift, SEPARATOR_WORD, true);
    shift += 3;
    at = copyFigure(input, output, statusEnd + 1, shift);
    if (at === statusEnd + 1 || (at < end && input.getUint8(at) !== SPACE)) return -1;
    output.setInt32(at + shift, SEPARATOR_WORD, true);
    if (only === 'common' || (at === end && only === undefined)) {
      output.setUint8(at + shift + 4, DASH);
      output.setInt32(at + shift + 5, SEPARATOR_WORD, true);
      output.setUint8(at + shift + 9, DASH);
      return at + shift + 10;
    }

    // ` "referer" "agent"`
    if (at === end || input.getUint8(at + 1) !== QUOTE) return -1;
    shift += 2;
    at = copyQuoted(input, output, at + 2, end, shift);
    if (at < 0 || input.getUint16(at + 1) !== ((SPACE << 8) | QUOTE)) return -1;
    output.setInt32(at + shift, SEPARATOR_WORD, true);
    shift += 1;
    at = copyQuoted(input, output, at + 3, end, shift);
    return at >= 0 && (at + 1 === end || input.getUint8(at + 1) === SPACE) ? at + shift : -1;
  }

  /** Writes the time whose bracket is at `at`, and a separator. Says whether it did. */
  private copyTime(at: number, to: number): boolean {
    const { input, output, logged } = this;
    const day = input.getFloat64(at, true);
    const year = input.getFloat64(at + 8, true);
    const clock = input.getFloat64(at + 11, true);
    const zone = input.getFloat64(at + 21, true);
    if (day !== logged[0] || year !== logged[1] || clock !== logged[2] || zone !== logged[3]) {
      logged.set([day, year, clock, zone]);
      this.minute = this.minuteAt(at);
    }
    const { minute } = this;
    const tens = input.getUint8(at + 19);
    const ones = input.getUint8(at + 20);
    if (!minute || tens < 0x30 || tens > 0x35 || ones < 0x30 || ones > 0x39) return false;
    output.setFloat64(to, minute[0] as number, true);
    output.setFloat64(to + 8, minute[1] as number, true);
    output.setUint16(to + 14, (tens << 8) | ones);
    output.setInt32(to + 16, SEPARATOR_WORD, true);
    return input.getUint8(at + 29) === QUOTE;
  }

  private minuteAt(at: number): Float64Array | undefined {
    const text = this.bytes.toString('latin1', at, at + TIME_BYTES - 1);
    const key = `${text.slice(0, 19)}00${text.slice(21)}`;
    if (!this.minutes.has(key)) {
      if (this.minutes.size > 50_000) this.minutes.clear();
      const logged = /^\[(\d\d\/\w{3}\/\d{4}:\d\d:\d\d:00 [-+]\d{4})\] $/.exec(key)?.[1];
      const raw = Buffer.from((logged && this.clock.rawTime(logged)) ?? '');
      const isWholeMinute = raw.toString().endsWith(':00');
      this.minutes.set(key, isWholeMinute ? Float64Array.of(raw.readDoubleLE(0), raw.readDoubleLE(8)) : undefined);
    }
    return this.minutes.get(key);
  }
}
