import { isIP } from 'node:net';
import { isEscaped } from '../../formats/csv.js';
import type { LineReader } from './log-line.js';

const TIME = / \[(\d[^\]]{5,40})\] +"/;
const RESULT = /^ +(\d{3}|-) +(\d+|-)(?=\s|$)/;

export function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && isEscaped(text, at)) at = text.indexOf('"', at + 1);
  return at;
}

/** What stands before the time: `[virtual host] address identity user`, where the user may hold spaces. */
function visitorOf(lead: string): { ip: string; uid: string } | undefined {
  // Behind proxies the address is a list, with the visitor first.
  const words = lead
    .trim()
    .replace(/, ?[\da-f.:]+(?=[, ])/gi, '')
    .split(/ +/);
  const [, second = '', third] = words;
  if (words.length > 3 && (isIP(second) !== 0 || (third === '-' && second !== '-'))) words.shift();
  if (words.length < 3) return undefined;
  const uid = words.slice(2).join(' ');
  // Apache writes an empty user as two quotes.
  return { ip: words[0] as string, uid: uid === '""' ? '' : uid };
}

/** The combined and common formats of nginx and Apache, with any further fields and a leading virtual host. */
export function combinedReader(only?: 'combined' | 'common'): LineReader {
  return (text) => {
    const time = TIME.exec(text);
    const visitor = time && visitorOf(text.slice(0, time.index));
    if (!time || !visitor || text.startsWith('{')) return undefined;
    const requestStart = time.index + time[0].length;
    let requestEnd = closingQuote(text, requestStart);
    // Old servers did not escape the quotes in a request, so it ends at the quote that a status follows.
    while (requestEnd >= 0 && !RESULT.test(text.slice(requestEnd + 1, requestEnd + 60))) {
      requestEnd = closingQuote(text, requestEnd + 1);
    }
    const result = requestEnd < 0 ? null : RESULT.exec(text.slice(requestEnd + 1));
    if (!result) return 'no status and size follow the request';

    const quotedFields: string[] = [];
    let rest = text.slice(requestEnd + 1 + result[0].length).trimStart();
    while (only !== 'common' && quotedFields.length < 2 && rest.startsWith('"')) {
      let end = closingQuote(rest, 1);
      while (end >= 0 && /\S/.test(rest.charAt(end + 1))) end = closingQuote(rest, end + 1);
      if (end < 0) return `the ${quotedFields.length === 0 ? 'referer' : 'agent'} lacks its closing quote`;
      quotedFields.push(rest.slice(1, end));
      rest = rest.slice(end + 1).trimStart();
    }
    if (only === 'combined' && quotedFields.length < 2) return 'the referer or the agent is missing';
    const [referer = '-', agent = '-'] = quotedFields.length === 2 ? quotedFields : [];
    const [, status = '', bytes = ''] = result;
    const request = text.slice(requestStart, requestEnd);
    return { ...visitor, time: time[1] as string, request, status, bytes, referer, agent };
  };
}
