// Converts the everyday combined or common line from bytes to bytes. combined.ts defines the format.
import { isIp } from './address.js';
import { DASH, OPEN, QUOTE, SEPARATOR_WORD, SLASH, SPACE } from './ascii.js';
import {
  ByteConverter,
  copyFigure,
  copyIpv4,
  copyQuoted,
  copyStatus,
  copyTime,
  copyWord,
  eightBytes,
  endsInProtocol,
  methodEnd,
  OVERRUN,
  RawMinutes,
} from './copy-bytes.js';
import type { LogClock } from './log-clock.js';

/** `[23/Feb/2025:10:00:00 +0000] "` */
const TIME_BYTES = 30;
const MOZILLA = eightBytes('Mozilla/');
/** `http`, `p://` and `tls` */
const [HTTP, SLASHES, TLS] = [0x68747470, 0x703a2f2f, 0x746c73];
const HTTPS = eightBytes('https://');
/** `-"` */
const BLANK = (DASH << 8) | QUOTE;

/** Whether an agent starts as `Mozilla/` or `okhttp/4` do. `HTTP/1.1` and `TLSv1/2` are other fields. */
function startsWithProduct(input: DataView, start: number): boolean {
  if (input.getFloat64(start, true) === MOZILLA) return true;
  const lower = input.getInt32(start) | 0x20202020;
  let at = start;
  while ((((input.getUint8(at) | 0x20) - 0x61) & 0xff) < 26 || (at > start && input.getUint8(at) === DASH)) at++;
  const hasVersion = at > start && input.getUint8(at) === SLASH && ((input.getUint8(at + 1) - 0x30) & 0xff) <= 9;
  return hasVersion && lower !== HTTP && lower >> 8 !== TLS;
}

export class CombinedBytes extends ByteConverter {
  /** The last time as it was logged, but for its seconds, in four overlapping parts. */
  private readonly logged = new Float64Array(4).fill(Number.NaN);
  private minute: Float64Array | undefined;
  private readonly minutes: RawMinutes;

  constructor(
    clock: LogClock,
    private readonly only: 'combined' | 'common' | undefined,
    private readonly addressAsUser: boolean,
  ) {
    super();
    this.minutes = new RawMinutes((text) => {
      const logged = /^\[(\d\d\/\w{3}\/\d{4}:\d\d:\d\d:00 [-+]\d{4})\] $/.exec(text)?.[1];
      return logged && clock.rawTime(logged);
    });
  }

  convert(start: number, end: number, lineStart: number): number {
    const { input, output, only } = this;
    if (end + OVERRUN > this.bytes.length) return -1;
    // `shift` is how far the output is ahead of the input. It changes at each separator.
    let shift = lineStart - start;

    // `address - user ` or `host address - user `
    let address = start;
    let at = this.copyAddress(address, shift);
    if (at < 0 || input.getUint8(at + 1) !== DASH) {
      address = copyWord(input, output, start, shift) + 1;
      if (address === 0) return -1;
      shift = lineStart - address;
      at = this.copyAddress(address, shift);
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
    const request = at;
    at = copyQuoted(input, output, at, end, shift);
    if (at < 0 || input.getUint8(at + 1) !== SPACE) return -1;
    const method = methodEnd(input, request);
    if (method < 0 ? input.getUint16(request) !== BLANK : !endsInProtocol(input, method, at)) return -1;
    output.setInt32(at + shift, SEPARATOR_WORD, true);
    shift += 2;
    if (!copyStatus(input, output, at + 2, shift)) return -1;
    const statusEnd = at + 5;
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
    const referer = at + 2;
    at = copyQuoted(input, output, referer, end, shift);
    if (at < 0 || input.getUint16(at + 1) !== ((SPACE << 8) | QUOTE)) return -1;
    output.setInt32(at + shift, SEPARATOR_WORD, true);
    shift += 1;
    const agent = at + 3;
    at = copyQuoted(input, output, agent, end, shift);
    if (at < 0 || (at + 1 < end && input.getUint8(at + 1) !== SPACE)) return -1;
    // Unless these look like a referer and an agent, later fields might be the real ones, and combined.ts must decide.
    const isSure = startsWithProduct(input, agent) || (at + 1 === end && this.isUsualReferer(referer));
    return isSure ? at + shift : -1;
  }

  private isUsualReferer(at: number): boolean {
    const { input } = this;
    if (input.getUint16(at) === BLANK || input.getFloat64(at, true) === HTTPS) return true;
    return input.getInt32(at) === HTTP && input.getInt32(at + 3) === SLASHES;
  }

  /** Copies an IP address. Gives the place of the space that ends it, or -1. */
  private copyAddress(start: number, shift: number): number {
    const { input, output } = this;
    const at = copyIpv4(input, output, start, shift);
    if (at >= 0) return input.getUint8(at) === SPACE ? at : -1;
    const end = copyWord(input, output, start, shift);
    const isLast = end >= 0 && input.getUint8(end + 1) === DASH;
    return isLast && isIp(this.bytes.toString('latin1', start, end)) ? end : -1;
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
      const text = this.bytes.toString('latin1', at, at + TIME_BYTES - 1);
      this.minute = this.minutes.of(`${text.slice(0, 19)}00${text.slice(21)}`);
    }
    return copyTime(input, output, this.minute, at + 19, to) && input.getUint8(at + 29) === QUOTE;
  }
}
