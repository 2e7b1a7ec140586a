// Converts the everyday combined or common line from bytes to bytes, several times as fast as through strings.
// It declines whatever is unusual, and combined.ts, which defines the format, then takes that line.
import type { LogClock } from './log-clock.js';

const [SPACE, QUOTE, HASH, COMMA, DASH, COLON, OPEN, BACKSLASH, CLOSE, BRACE] = Buffer.from(
  ' "#,-:[\\]{',
) as unknown as [number, number, number, number, number, number, number, number, number, number];
export const SEPARATOR_WORD = Buffer.from('##@@').readInt32LE();
const NO_REFERER_OR_AGENT = Buffer.from('-##@@-');
/** `[23/Feb/2025:10:00:00 +0000] "` */
const TIME_BYTES = 30;

export const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export class CombinedBytes {
  /** Whether the last line that was converted has a user. */
  hasUser = false;
  private input: Buffer = Buffer.alloc(0);
  private inputView = viewOf(this.input);
  private output = this.input;
  private outputView = this.inputView;
  /** Where the next byte of output goes. */
  private to = 0;
  /** The words that spell a minute and its zone as logged, and the 13 bytes that they become. */
  private readonly minuteWords = new Int32Array(7);
  private minute: DataView | undefined;
  private readonly minutes = new Map<string, DataView | undefined>();

  constructor(
    private readonly clock: LogClock,
    private readonly only: 'combined' | 'common' | undefined,
    private readonly addressAsUser: boolean,
  ) {}

  use(input: Buffer, output: Buffer): void {
    [this.input, this.inputView, this.output, this.outputView] = [input, viewOf(input), output, viewOf(output)];
  }

  /** Writes the line at `to`, where twice its length and 64 bytes must be free. Gives where it ends, or -1. */
  convert(start: number, end: number, to: number): number {
    const { input } = this;
    this.to = to;
    let at = this.copyVisitor(start, end);
    if (at < 0 || at + TIME_BYTES > end || !this.copyTime(at)) return -1;
    at = this.copyQuoted(at + TIME_BYTES, end);
    if (at < 0 || input[at] !== SPACE) return -1;
    this.separate();
    const statusEnd = this.copyFigure(at + 1);
    if (statusEnd !== at + 4 || input[statusEnd] !== SPACE) return -1;
    this.separate();
    at = this.copyFigure(statusEnd + 1);
    if (at === statusEnd + 1 || (at < end && input[at] !== SPACE)) return -1;
    this.separate();
    if (this.only === 'common' || (at === end && !this.only)) {
      return this.to + NO_REFERER_OR_AGENT.copy(this.output, this.to);
    }
    if (at === end || input[at + 1] !== QUOTE) return -1;
    at = this.copyQuoted(at + 2, end);
    if (at < 0 || input[at] !== SPACE || input[at + 1] !== QUOTE) return -1;
    this.separate();
    at = this.copyQuoted(at + 2, end);
    return at === end || (at >= 0 && input[at] === SPACE) ? this.to : -1;
  }

  private separate(): void {
    this.outputView.setInt32(this.to, SEPARATOR_WORD, true);
    this.to += 4;
  }

  /** Gives the place after the space that ends a plain word, or -1. */
  private copyWord(start: number): number {
    const { input, output } = this;
    let [at, to] = [start, this.to];
    for (let byte = input[at] as number; byte > HASH && byte < BRACE && byte !== COMMA; byte = input[++at] as number) {
      output[to++] = byte;
    }
    this.to = to;
    return at > start && input[at] === SPACE ? at + 1 : -1;
  }

  /** Takes `address - user ` or `host address - user `. Gives the place of the bracket, or -1. */
  private copyVisitor(start: number, end: number): number {
    const { input } = this;
    const lineStart = this.to;
    let address = start;
    let at = this.copyWord(address);
    if (at >= 0 && input[at] !== DASH && input[at] !== OPEN) {
      [address, this.to] = [at, lineStart];
      at = this.copyWord(address);
    }
    if (at < 0 || at + 2 >= end || input[at] !== DASH || input[at + 1] !== SPACE || input[at + 2] === OPEN) return -1;
    this.separate();
    this.hasUser = input[at + 2] !== DASH || input[at + 3] !== SPACE;
    if (this.hasUser || !this.addressAsUser) at = this.copyWord(at + 2);
    else {
      this.copyWord(address);
      at += 4;
    }
    this.separate();
    return input[at] === OPEN ? at : -1;
  }

  private copyTime(at: number): boolean {
    const { input, inputView, outputView, minuteWords, to } = this;
    if (input[at + 18] !== COLON || input[at + 27] !== CLOSE || input[at + 28] !== SPACE || input[at + 29] !== QUOTE) {
      return false;
    }
    const [tens, ones] = [input[at + 19] as number, input[at + 20] as number];
    if (tens < 0x30 || tens > 0x35 || ones < 0x30 || ones > 0x39) return false;
    let changed = false;
    for (let word = 0; word < 7; word++) {
      // Five words cover the date, hour and minute, and two the zone. The seconds lie between.
      const found = inputView.getInt32(at + (word < 4 ? 1 + word * 4 : word === 4 ? 15 : 11 + word * 2), true);
      changed ||= found !== minuteWords[word];
      minuteWords[word] = found;
    }
    if (changed) this.minute = this.minuteAt(at);
    const { minute } = this;
    if (!minute) return false;
    for (let offset = 0; offset < 16; offset += 4)
      outputView.setInt32(to + offset, minute.getInt32(offset, true), true);
    outputView.setUint16(to + 14, inputView.getUint16(at + 19, true), true);
    this.to += 16;
    this.separate();
    return true;
  }

  private minuteAt(at: number): DataView | undefined {
    const text = this.input.toString('latin1', at + 1, at + 27);
    const logged = `${text.slice(0, 18)}00${text.slice(20)}`;
    if (!this.minutes.has(logged)) {
      if (this.minutes.size > 50_000) this.minutes.clear();
      const isUsual = /^\d\d\/\w{3}\/\d{4}:\d\d:\d\d:00 [-+]\d{4}$/.test(logged);
      const raw = isUsual ? this.clock.rawTime(logged) : undefined;
      this.minutes.set(logged, raw?.endsWith(':00') ? viewOf(Buffer.from(raw)) : undefined);
    }
    return this.minutes.get(logged);
  }

  /** Digits, or a dash. Gives the place after them. */
  private copyFigure(start: number): number {
    const { input, output } = this;
    let [at, to] = [start, this.to];
    if (input[at] === DASH) output[to++] = input[at++] as number;
    else
      for (let byte = input[at] as number; byte >= 0x30 && byte <= 0x39; byte = input[++at] as number)
        output[to++] = byte;
    this.to = to;
    return at;
  }

  /** Copies four bytes at a time up to the closing quote. Gives the place after it, or -1. */
  private copyQuoted(start: number, end: number): number {
    const { input, inputView, outputView } = this;
    const shift = this.to - start;
    const lastWord = Math.min(end, input.length - 3);
    let at = start;
    while (at < lastWord) {
      const word = inputView.getInt32(at, true);
      outputView.setInt32(at + shift, word, true);
      // A quote and a hash differ in their lowest bit alone. Either becomes a zero byte, whose top bit is then set.
      const masked = (word & 0xfefefefe) ^ 0x22222222;
      const found = (masked - 0x01010101) & ~masked & 0x80808080;
      if (found === 0) {
        at += 4;
        continue;
      }
      at += (31 - Math.clz32(found & -found)) >> 3;
      if (input[at] === QUOTE) break;
      if (input[++at] === HASH) return -1;
    }
    if (at >= end || input[at] !== QUOTE || input[at - 1] === BACKSLASH) return -1;
    this.to = at + shift;
    return at + 1;
  }
}
