// What stands before the time in a combined or common line: `[anything] address identity user`.
import { addressOf, ipOf } from './address.js';

interface Visitor {
  ip: string;
  uid: string;
}

/** A quoted field, a list with commas, or a word. */
const WORD = /"[^"]*"(?!\S)|(?:\S*, +)*\S+/g;
const PART_OF_A_NAME = /^(?!\d+$)[\w\u0080-\uffff][\w\u0080-\uffff'\\-]*\.?$/;
/** A dash, a duration, or a host's name or address. */
const NO_NAME = /^(?:-|\d+\.\d+|[\w-]+(?:\.[\w-]+){2,}(?::\d+)?)$/;

/** Gives the user's name from the words before the time, or undefined if it cannot be told from further fields. */
function userOf([first, ...rest]: string[]): string | undefined {
  if (first === undefined) return undefined;
  // Apache writes an empty user as two quotes.
  if (rest.length === 0) return first === '""' ? '' : first;
  if ([first, ...rest].every((word) => PART_OF_A_NAME.test(word))) return [first, ...rest].join(' ');
  const isFollowed = (first === '-' || !NO_NAME.test(first)) && !ipOf(first);
  // An address before a dash would be the visitor's, after a prefix.
  const isFurther = (word: string, at: number): boolean => (ipOf(word) ? at === rest.length - 1 : NO_NAME.test(word));
  return isFollowed && rest.every(isFurther) ? first : undefined;
}

function visitor(ip: string | undefined, user: string[]): Visitor | undefined {
  const uid = userOf(user);
  return ip === undefined || uid === undefined ? undefined : { ip, uid };
}

export function visitorOf(lead: string): Visitor | undefined {
  // The ingress controller of Kubernetes used to repeat the address in brackets.
  const words = lead.replace(/ - \[[\da-f.:, ]+\](?= - )/, '').match(WORD) ?? [];
  if (words.length < 3 || words.slice(0, -1).some((word) => word.includes('"') && !addressOf(word))) return undefined;
  const ips = words.slice(0, -2).map(ipOf);
  const beforeDash = ips.findIndex((ip, at) => ip !== undefined && words[at + 1] === '-');
  if (beforeDash >= 0) return visitor(ips[beforeDash], words.slice(beforeDash + 2));
  // `address host - user`
  if (ips[0] && words.length === 4 && words[2] === '-') return visitor(ips[0], words.slice(3));
  // The identity is hardly ever more than a dash, so with one the address has to be in its usual place.
  const usual = words.length - 3;
  if (ips[usual]) return visitor(ips[usual], words.slice(-1));
  const isPlain = !words.slice(0, -1).some((word) => ipOf(word) && !word.includes(',')) && usual <= 1;
  return isPlain && words[usual + 1] === '-' ? visitor(addressOf(words[usual] as string), words.slice(-1)) : undefined;
}
