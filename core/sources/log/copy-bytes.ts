// What the converters from bytes to bytes share. They are several times as fast as the readers of strings, which
// define each format and take whatever line a converter declines.
//
// Eight bytes are moved or compared at once as a float. Valid UTF-8 never spells a NaN, whose bits could change.
import { BACKSLASH, BRACE, COMMA, DASH, DOT, HASH, QUOTE, SEPARATOR_WORD, SPACE } from './ascii.js';

/** How far past a line's end the input is read and the output is written. */
export const OVERRUN = 16;

export const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export abstract class ByteConverter {
  /** Whether the last line that was converted has a user. */
  hasUser = false;
  protected bytes: Buffer = Buffer.alloc(0);
  protected input = viewOf(this.bytes);
  protected output = this.input;

  use(input: Buffer, output: Buffer): void {
    [this.bytes, this.input, this.output] = [input, viewOf(input), viewOf(output)];
  }

  /** Writes the line at `lineStart`, where twice its length and 64 bytes must be free. Gives where it ends, or -1. */
  abstract convert(start: number, end: number, lineStart: number): number;
}

/** Sets the top bit of the first byte of a word that is a quote or a hash, which differ in their lowest bit alone. */
function quoteOrHash(word: number): number {
  const masked = (word & 0xfefefefe) ^ 0x22222222;
  return (masked - 0x01010101) & ~masked & 0x80808080;
}

/** Copies up to the closing quote, each byte to `shift` places on. Gives the place of the quote, or -1. */
export function copyQuoted(input: DataView, output: DataView, start: number, end: number, shift: number): number {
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
export function copyWord(input: DataView, output: DataView, start: number, shift: number): number {
  for (let at = start; ; at++) {
    const byte = input.getUint8(at);
    if (byte <= HASH || byte >= BRACE || byte === COMMA) return byte === SPACE && at > start ? at : -1;
    output.setUint8(at + shift, byte);
  }
}

/** Copies digits, or a dash. Gives the place after them. */
export function copyFigure(input: DataView, output: DataView, start: number, shift: number): number {
  for (let at = start; ; at++) {
    const byte = input.getUint8(at);
    output.setUint8(at + shift, byte);
    if (byte < 0x30 || byte > 0x39) return byte === DASH && at === start ? at + 1 : at;
  }
}

/** Copies an IPv4 address. Gives the place after it, or -1. */
export function copyIpv4(input: DataView, output: DataView, start: number, shift: number): number {
  for (let at = start, dots = 0; ; at++, dots++) {
    const from = at;
    let value = 0;
    let byte = input.getUint8(at);
    for (; byte >= 0x30 && byte <= 0x39 && at < from + 3; byte = input.getUint8(++at)) {
      output.setUint8(at + shift, byte);
      value = value * 10 + byte - 0x30;
    }
    if (at === from || value > 255) return -1;
    if (dots === 3) return at;
    if (byte !== DOT) return -1;
    output.setUint8(at + shift, DOT);
  }
}

/** Gives the place of the space after a method in capitals, or -1. */
export function methodEnd(input: DataView, start: number): number {
  let at = start;
  while (((input.getUint8(at) - 0x41) & 0xff) < 26) at++;
  return at > start && input.getUint8(at) === SPACE ? at : -1;
}

export const eightBytes = (text: string): number => Buffer.from(text).readDoubleLE(0);
const [HTTP_10, HTTP_11, HTTP_20, HTTP_30] = ['1.0', '1.1', '2.0', '3.0'].map((each) => eightBytes(`HTTP/${each}`));

/** Whether a request whose method ends at `method` has a usual protocol before `end`. */
export function endsInProtocol(input: DataView, method: number, end: number): boolean {
  if (end - 9 <= method || input.getUint8(end - 9) !== SPACE) return false;
  const last = input.getFloat64(end - 8, true);
  return last === HTTP_11 || last === HTTP_20 || last === HTTP_10 || last === HTTP_30;
}

/** Copies a status from 100 to 599, and says whether a space follows it. */
export function copyStatus(input: DataView, output: DataView, start: number, shift: number): boolean {
  const first = input.getUint8(start);
  if (first < 0x31 || first > 0x35) return false;
  return copyFigure(input, output, start, shift) === start + 3 && input.getUint8(start + 3) === SPACE;
}

/** The minutes of a log as raw lines spell them: 16 bytes each, in two halves. */
export class RawMinutes {
  private readonly known = new Map<string, Float64Array | undefined>();

  /** `rawTime` converts a time as it is logged, with 00 for its seconds. */
  constructor(private readonly rawTime: (logged: string) => string | undefined) {}

  of(logged: string): Float64Array | undefined {
    if (!this.known.has(logged)) {
      if (this.known.size > 50_000) this.known.clear();
      const raw = Buffer.from(this.rawTime(logged) ?? '');
      const isWholeMinute = raw.toString().endsWith(':00');
      this.known.set(logged, isWholeMinute ? Float64Array.of(raw.readDoubleLE(0), raw.readDoubleLE(8)) : undefined);
    }
    return this.known.get(logged);
  }
}

/** Writes a minute, the two digits at `seconds` and a separator. Says whether it did. */
export function copyTime(
  input: DataView,
  output: DataView,
  minute: Float64Array | undefined,
  seconds: number,
  to: number,
): boolean {
  const tens = input.getUint8(seconds);
  const ones = input.getUint8(seconds + 1);
  if (!minute || tens < 0x30 || tens > 0x35 || ones < 0x30 || ones > 0x39) return false;
  output.setFloat64(to, minute[0] as number, true);
  output.setFloat64(to + 8, minute[1] as number, true);
  output.setUint16(to + 14, (tens << 8) | ones);
  output.setInt32(to + 16, SEPARATOR_WORD, true);
  return true;
}
