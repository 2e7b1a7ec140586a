// Converts the everyday line of an Application Load Balancer from bytes to bytes. aws-logs.ts defines the format.
import { isIp } from './address.js';
import { COLON, DASH, DOT, QUOTE, SEPARATOR_WORD, SLASH, SPACE } from './ascii.js';
import {
  ByteConverter,
  copyFigure,
  copyIpv4,
  copyQuoted,
  copyStatus,
  copyTime,
  eightBytes,
  endsInProtocol,
  methodEnd,
  OVERRUN,
  RawMinutes,
} from './copy-bytes.js';
import type { LogClock } from './log-clock.js';

/** `2025-02-23T10:00:01.734102Z ` */
const TIME_BYTES = 28;
/** No line of a balancer is shorter. */
const LEAST_BYTES = 70;
/** `http`, `p://`, `h2 ` and `Z ` */
const [HTTP, SLASHES, H2, UTC] = [0x68747470, 0x703a2f2f, 0x683220, 0x5a20];
const HTTPS = eightBytes('https://');

/**
 * Skips a word, and gives the position after the space that ends it. Like the functions below, it gives -1 for an
 * unusual field, and passes on a `start` of -1.
 */
function afterWord(input: DataView, start: number): number {
  if (start < 0) return -1;
  let at = start;
  while (input.getInt8(at) > SPACE) at++;
  return at > start && input.getUint8(at) === SPACE ? at + 1 : -1;
}

function afterDigits(input: DataView, start: number, andDots: boolean): number {
  if (start < 0) return -1;
  let at = start;
  let byte = input.getUint8(at);
  while ((byte >= 0x30 && byte <= 0x39) || (andDots && byte === DOT)) byte = input.getUint8(++at);
  return at > start && byte === SPACE ? at + 1 : -1;
}

function afterDuration(input: DataView, start: number): number {
  return afterDigits(input, start >= 0 && input.getUint8(start) === DASH ? start + 1 : start, true);
}

function afterType(input: DataView, start: number): number {
  const word = input.getInt32(start);
  if (word !== HTTP) return word >> 8 === H2 ? start + 3 : -1;
  const end = input.getUint8(start + 4) === 0x73 ? start + 5 : start + 4;
  return input.getUint8(end) === SPACE ? end + 1 : -1;
}

/** Gives the place of the path in a URL, or -1. */
function pathStart(input: DataView, url: number): number {
  const isPlain = input.getInt32(url) === HTTP && input.getInt32(url + 3) === SLASHES;
  if (!isPlain && input.getFloat64(url, true) !== HTTPS) return -1;
  for (let at = url + (isPlain ? 7 : 8); input.getUint8(at) > QUOTE; at++) if (input.getUint8(at) === SLASH) return at;
  return -1;
}

export class BalancerBytes extends ByteConverter {
  /** The last minute as it was logged, in two halves. */
  private readonly logged = new Float64Array(2).fill(Number.NaN);
  private minute: Float64Array | undefined;
  private readonly minutes: RawMinutes;

  constructor(
    clock: LogClock,
    private readonly addressAsUser: boolean,
  ) {
    super();
    this.minutes = new RawMinutes((text) =>
      /^\d{4}-\d\d-\d\dT\d\d:\d\d$/.test(text) ? clock.rawTime(`${text}:00Z`) : undefined,
    );
  }

  convert(start: number, end: number, lineStart: number): number {
    const { input, output } = this;
    if (end + OVERRUN > this.bytes.length || end - start < LEAST_BYTES) return -1;

    // `type time balancer client:port target`, three durations, `status status received sent "`
    const time = afterType(input, start);
    if (time < 0 || input.getUint16(time + TIME_BYTES - 2) !== UTC) return -1;
    const client = afterWord(input, time + TIME_BYTES);
    const target = afterWord(input, client);
    const status = afterDuration(input, afterDuration(input, afterDuration(input, afterWord(input, target))));
    const sent = afterDigits(input, afterWord(input, afterWord(input, status)), false);
    const quote = afterDigits(input, sent, false);
    if (quote < 0 || input.getUint8(quote) !== QUOTE) return -1;

    let to = this.copyClient(client, target, lineStart);
    if (to < 0) return -1;
    output.setInt32(to, SEPARATOR_WORD, true);
    if (this.addressAsUser) to = this.copyClient(client, target, to + 4);
    else {
      output.setUint8(to + 4, DASH);
      to += 5;
    }
    output.setInt32(to, SEPARATOR_WORD, true);
    if (!this.copyTime(time, to + 4)) return -1;
    to += 4 + 16 + 4;

    // `method origin/path protocol" "agent"`
    const method = methodEnd(input, quote + 1);
    const path = method < 0 ? -1 : pathStart(input, method + 1);
    if (path < 0) return -1;
    for (let at = quote + 1; at <= method; at++) output.setUint8(to++, input.getUint8(at));
    const requestEnd = copyQuoted(input, output, path, end, to - path);
    if (requestEnd < 0 || !endsInProtocol(input, path, requestEnd)) return -1;
    if (input.getUint16(requestEnd + 1) !== ((SPACE << 8) | QUOTE)) return -1;
    to += requestEnd - path;
    output.setInt32(to, SEPARATOR_WORD, true);
    if (!copyStatus(input, output, status, to + 4 - status)) return -1;
    output.setInt32(to + 7, SEPARATOR_WORD, true);
    to += 11;
    to += copyFigure(input, output, sent, to - sent) - sent;
    output.setInt32(to, SEPARATOR_WORD, true);
    output.setUint8(to + 4, DASH);
    output.setInt32(to + 5, SEPARATOR_WORD, true);
    const shift = to + 9 - (requestEnd + 3);
    const agentEnd = copyQuoted(input, output, requestEnd + 3, end, shift);
    return agentEnd >= 0 && input.getUint8(agentEnd + 1) <= SPACE ? agentEnd + shift : -1;
  }

  /** Writes the address of `address:port `, which stops before `next`. Gives where it ends in the output, or -1. */
  private copyClient(start: number, next: number, to: number): number {
    const { input, output } = this;
    let colon = next - 2;
    while (colon > start && input.getUint8(colon) !== COLON) colon--;
    if (next - colon > 7 || afterDigits(input, colon + 1, false) !== next) return -1;
    if (copyIpv4(input, output, start, to - start) !== colon) {
      if (!isIp(this.bytes.toString('latin1', start, colon))) return -1;
      for (let at = start; at < colon; at++) output.setUint8(to + at - start, input.getUint8(at));
    }
    return to + colon - start;
  }

  private copyTime(at: number, to: number): boolean {
    const { input, logged } = this;
    const month = input.getFloat64(at, true);
    const clock = input.getFloat64(at + 8, true);
    if (month !== logged[0] || clock !== logged[1]) {
      logged.set([month, clock]);
      this.minute = this.minutes.of(this.bytes.toString('latin1', at, at + 16));
    }
    if (input.getUint8(at + 16) !== COLON || input.getUint8(at + 19) !== DOT) return false;
    for (let digit = at + 20; digit < at + 26; digit++) if (((input.getUint8(digit) - 0x30) & 0xff) > 9) return false;
    return copyTime(input, this.output, this.minute, at + 17, to);
  }
}
