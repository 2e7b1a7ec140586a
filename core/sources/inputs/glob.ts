import picomatch from 'picomatch';
import { fillBizdate } from '../../base/days.js';

export interface Glob {
  /** The folders before the first wildcard: empty, or ending in a slash. */
  base: string;
  /** How many levels below the base a match can lie. */
  depth: number;
  /** Whether a path, relative to the base, matches. */
  matches(path: string): boolean;
}

/**
 * Parses an address as a glob, or gives undefined if it has no wildcard. `*`, `**`, `?` and `{a,b}` are wildcards, and
 * a closing slash means every file there. Brackets are taken as they stand, since folders are called "export (2)". As
 * in Spark, a wildcard passes over names that start with `.` or `_`.
 */
export function globOf(address: string): Glob | undefined {
  const pattern = address.endsWith('/') ? `${address}*` : address;
  const wildcard = pattern.search(/[*?]|\{[^}]*,/);
  if (wildcard < 0) return undefined;
  const base = pattern.slice(0, pattern.lastIndexOf('/', wildcard) + 1);
  const rest = pattern.slice(base.length);
  const isMatch = picomatch(rest.replace(/[()[\]!+@|]/g, '\\$&'));
  const hidden = /(^|\/)_/;
  return {
    base,
    depth: rest.includes('**') ? Number.POSITIVE_INFINITY : rest.split('/').length,
    matches: (path) => isMatch(path) && (hidden.test(rest) || !hidden.test(path)),
  };
}

/** The address as a pattern that covers every day. */
export function onAnyDay(address: string, wildcard?: string): string {
  return address.replace(/\$\{bizdate[^}]*\}/g, (day) => wildcard ?? fillBizdate(day, '20001231').replace(/\d/g, '?'));
}
