// Takes off what collectors and tools put around a line of a log.
import { LIMITS } from '../../text/limits.js';
import { ipBeforePort, isIp } from './address.js';
import { NO_ROW } from './log-line.js';

const ISO_TIME = /\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[-+]\d\d:?\d\d)?/.source;
const SYSLOG_TIME = /[A-Z][a-z]{2} +\d\d? (?:\d{4} )?\d\d:\d\d:\d\d(?:\.\d+)?/.source;
const PRIORITY = /(?:\d+ )?<\d{1,3}>/.source;
/** `web1 nginx[12]: `. An IPv6 address that ends in colons is no tag. */
const HOST_AND_TAG = /(?:[\w.:-]+ )?\w[^\s:"]*(?::[^\s:"]+)?: +/.source;

const PREFIX = new RegExp(
  `^(?:${[
    // Syslog as in RFC 5424, and as it was before.
    `${PRIORITY}1 (?:\\S+ ){5}(?:-|(?:\\[(?:[^\\]\\\\]|\\\\.)*\\])+) \uFEFF?`,
    `(?:${PRIORITY})?(?:${SYSLOG_TIME}|${ISO_TIME}) ${HOST_AND_TAG}`,
    // `docker logs --timestamps`, and CloudWatch's exports.
    `${ISO_TIME}[ \t]+`,
    // `docker compose logs`
    '[\\w.@-]+ *\\| +',
    // `kubectl logs --prefix`. A word of hexadecimal digits and colons would be an address.
    '\\[(?![\\da-f:.]+\\])[^\\]["]+\\]:? +',
  ].join('|')})`,
);
/** `grep` puts a file's name first. A name before a port alone is a virtual host. */
const FILE_NAME = /^(?=[^\s:]*[g-z/_])(?:[a-z]:(?=\\))?[^\s:"{[,]+(?<!=[\da-f]{0,4}):(?!\d*\s)/i;
/** The files of containerd and CRI-O, where P marks a part of a line. */
const CONTAINER_RUNTIME = new RegExp(`^${ISO_TIME} (stdout|stderr) ([FP]) `);
/** Docker cuts a longer line into parts of this many bytes. */
const DOCKER_PART = 16_384;

// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with one.
const COLOUR = /\x1b\[[\d;]*[mK]/g;

/** Removes colour codes, and the NUL bytes that logrotate's `copytruncate` leaves. */
export function withoutNoise(text: string): string {
  const plain = text.includes('\x1b') ? text.replace(COLOUR, '') : text;
  return plain.includes('\0') ? plain.replace(/^\0+|(?<!\0)\0+$/g, '') : plain;
}

/** The IPv6 address that the text starts with, if any, without a port that cannot be part of it. */
function leadingIpv6(text: string): string | undefined {
  const word = /^[\da-f]{0,4}:[\da-f:.]+/i.exec(text)?.[0];
  return word && (isIp(word) ? word : ipBeforePort(word));
}

const isInUse = (ipv6: string | undefined): boolean => /^(?:[23][\da-f]{3}|f[c-e][\da-f]{2}|64|0+|):/i.test(ipv6 ?? '');

/**
 * Strips the `file:` or `file:12:` that grep puts first. Gives undefined if there is none, or if its colons cannot be
 * told from those of an IPv6 address.
 */
function afterFileName(text: string): string | undefined {
  const name = FILE_NAME.exec(text)?.[0];
  if (!name) return undefined;
  const rest = text.slice(name.length);
  const unnumbered = rest.replace(/^\d+:/, '');
  const readings = [...new Set([rest, unnumbered])].filter((each) => isInUse(leadingIpv6(each)));
  if (readings.length > 0) return readings.length === 1 ? readings[0] : undefined;
  return leadingIpv6(unnumbered)?.includes(':') ? undefined : unnumbered;
}

function objectOf(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text);
  } catch {
    return {};
  }
}

export class Unwrapper {
  /** By stream, the start of a line that a container's runtime cut into parts. */
  private readonly parts = new Map<string, string>();

  /** The parts that still wait for the rest of their line. */
  get unfinished(): string[] {
    return [...this.parts.values()];
  }

  /** Gives the text inside the outermost wrapper, or undefined if there is no wrapper. */
  inside(text: string): string | typeof NO_ROW | undefined {
    if (text.startsWith('{')) return this.insideObject(objectOf(text));
    const [lead, stream = '', mark] = CONTAINER_RUNTIME.exec(text) ?? [];
    if (lead) return this.joined(stream, text.slice(lead.length), mark === 'P');
    const prefix = PREFIX.exec(text)?.[0];
    return prefix ? text.slice(prefix.length) : afterFileName(text);
  }

  /**
   * Gives the line inside a collector's JSON record. Docker's json-file driver and Fluent Bit call it `log`, CloudWatch
   * and Filebeat `message`, and journald `MESSAGE`.
   */
  private insideObject({ log, message, MESSAGE, stream }: Record<string, unknown>) {
    const line = [log, message, MESSAGE].find((each) => typeof each === 'string');
    if (line === undefined) return undefined;
    const isPart = line === log && !line.endsWith('\n') && Buffer.byteLength(line) >= DOCKER_PART;
    return this.joined(String(stream), line.replace(/\r?\n$/, ''), isPart);
  }

  private joined(stream: string, part: string, goesOn: boolean): string | typeof NO_ROW {
    const line = (this.parts.get(stream) ?? '') + part;
    this.parts.delete(stream);
    if (!goesOn || line.length > LIMITS.recordBytes || this.parts.size > 1) return line;
    this.parts.set(stream, line);
    return NO_ROW;
  }
}
