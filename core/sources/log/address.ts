import { isIPv6 } from 'node:net';

const OCTET = '(?:25[0-5]|2[0-4]\\d|[01]?\\d?\\d)';
const IPV4 = new RegExp(`^${OCTET}(?:\\.${OCTET}){3}$`);
const HOST_NAME = /^(?:(?:[\w-]+\.)+[a-z][a-z\d-]*[a-z]|localhost)$/i;

export const isIp = (text: string): boolean => IPV4.test(text) || (text.includes(':') && isIPv6(text));

const withoutPort = (text: string): string => text.replace(/:\d{1,5}$/, '');

/** `[2001:db8::17]:443` as `2001:db8::17`. Gives nothing if there is no IP address before the port. */
export function ipBeforePort(text: string): string | undefined {
  const ip = withoutPort(text).replace(/^\[(.*)\]$/, '$1');
  return isIp(ip) ? ip : undefined;
}

/** Behind proxies an address is a list, with the visitor first. */
const firstEntry = (text: string): string => (text.replace(/^"|"$/g, '').split(',', 1)[0] as string).trim();

/** The visitor's IP address, from a field that may hold a port, quotes or a forwarded list. */
export function ipOf(text: string): string | undefined {
  if (isIp(text)) return text;
  const first = firstEntry(text);
  return isIp(first) ? first : ipBeforePort(first);
}

/** The same, or what else a server logs for its client: a name that it looked up, a socket, or a dash for none. */
export function addressOf(text: string): string | undefined {
  const ip = ipOf(text);
  if (ip) return ip;
  const first = withoutPort(firstEntry(text));
  if (first === '-' || first === 'unknown') return '-';
  return first === 'unix:' || HOST_NAME.test(first) ? first : undefined;
}
