// The parts of an address, as java.net.URI finds them. It follows RFC 2396, and is far stricter than a browser.
import { isIPv6 } from 'node:net';

export type UriParts = Partial<
  Record<'PROTOCOL' | 'AUTHORITY' | 'USERINFO' | 'HOST' | 'PATH' | 'QUERY' | 'FILE' | 'REF', string>
>;

/** Text of unreserved characters, escapes, visible characters beyond ASCII, and these marks. */
const madeOf = (marks: string): RegExp =>
  new RegExp(String.raw`^(?:[\w\-!.~'()*${marks}]|%[\da-fA-F]{2}|[^\0-\x9f\p{Z}])*$`, 'u');

const ANY_PART = madeOf(';/?:@&=+$,[\\]');
const PATH = madeOf(';/:@&=+$,');
const USER = madeOf(';:&=+$,');
const REGISTRY = madeOf(';:@&=+$,');

function isHost(host: string): boolean {
  if (host.startsWith('[')) return isIPv6(host.slice(1, -1));
  if (/^\d+(\.\d+){3}$/.test(host)) return host.split('.').every((part) => Number(part) < 256);
  const labels = host.replace(/\.$/, '').split('.');
  const endsWell = labels.length === 1 || /^[a-z]/i.test(labels.at(-1) ?? '');
  return endsWell && labels.every((label) => /^(?!-)[a-z\d-]+(?<!-)$/i.test(label));
}

/**
 * Parses a URL's authority, as in `user@host:80`. One that names no proper server may still be valid, but has no host.
 */
function serverOf(authority: string): UriParts | undefined {
  const [, USERINFO, HOST = '', port = ''] = /^(?:([^@]*)@)?(\[.*\]|[^:]*)(?::(\d*))?$/.exec(authority) ?? [];
  if (isHost(HOST) && USER.test(USERINFO ?? '') && Number(port) < 2 ** 31) return { USERINFO, HOST };
  return REGISTRY.test(authority) ? {} : undefined;
}

/** Splits a URL into its parts. Gives undefined if Java would reject it. */
export function readUri(address: string): UriParts | undefined {
  const [, PROTOCOL, rest = '', REF] = /^(?:([^:/?#]*):)?([^#]*)(?:#(.*))?$/s.exec(address) ?? [];
  if (!ANY_PART.test(REF ?? '') || !/^[a-z][a-z\d+.-]*$/i.test(PROTOCOL ?? 'none')) return undefined;
  if (PROTOCOL && !rest.startsWith('/')) return rest && ANY_PART.test(rest) ? { PROTOCOL, REF } : undefined;
  const [, authority, FILE, path = '', QUERY] = /^(?:\/\/([^/?]*))?(([^?]*)(?:\?(.*))?)$/s.exec(rest) ?? [];
  const server = authority ? serverOf(authority) : {};
  if (!server || (rest === '//' && REF === undefined) || !PATH.test(path) || !ANY_PART.test(QUERY ?? ''))
    return undefined;
  return { PROTOCOL, AUTHORITY: authority || undefined, ...server, PATH: path, QUERY, FILE, REF };
}
