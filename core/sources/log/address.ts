import { isIPv6 } from 'node:net';

const OCTET = '(?:25[0-5]|2[0-4]\\d|[01]?\\d?\\d)';
const IPV4 = new RegExp(`^${OCTET}(?:\\.${OCTET}){3}$`);
const HOST_NAME = /^(?:(?:[\w-]+\.)+[a-z][a-z\d-]*[a-z]|localhost)$/i;

export const isIp = (text: string): boolean => IPV4.test(text) || (text.includes(':') && isIPv6(text));

const withoutPort = (text: string): string => text.replace(/:\d{1,5}$/, '');

/** Strips the port: `[2001:db8::17]:443` gives `2001:db8::17`. Gives undefined if what is left is no IP address. */
export function ipBeforePort(text: string): string | undefined {
  const ip = withoutPort(text).replace(/^\[(.*)\]$/, '$1');
  return isIp(ip) ? ip : undefined;
}

/** Gives the first entry of a list of addresses. Behind proxies, that is the visitor's. */
const firstEntry = (text: string): string => (text.replace(/^"|"$/g, '').split(',', 1)[0] as string).trim();

/** The visitor's IP address, from a field that may hold a port, quotes or a forwarded list. */
export function ipOf(text: string): string | undefined {
  if (isIp(text)) return text;
  const first = firstEntry(text);
  return isIp(first) ? first : ipBeforePort(first);
}

/**
 * Gives the visitor's IP address or else what a server logs in its place: a host name, a socket, or a dash for none.
 */
export function addressOf(text: string): string | undefined {
  const ip = ipOf(text);
  if (ip) return ip;
  const first = withoutPort(firstEntry(text));
  if (first === '-' || first === 'unknown') return '-';
  return first === 'unix:' || HOST_NAME.test(first) ? first : undefined;
}
