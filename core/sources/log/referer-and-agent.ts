// Finds the referer and the agent among the quoted fields that follow a line's size.
import { ipOf } from './address.js';

export const isUrl = (text: string): boolean => /^[a-z][\w+.-]*:\/\//i.test(text);
/** Whether the text looks like a user agent, such as `curl/8.5.0` or `Google Update/1.3`, but not `HTTP/1.1`. */
export const isAgent = (text: string): boolean =>
  /^(?:Mozilla\/|(?!HTTP\/|TLS)[a-z][\w!-]*(?: [\w!-]+)*\/v?\d)/i.test(text);

const isBlank = (text: string): boolean => text === '-' || text === '';
const isReferer = (text: string): boolean => isBlank(text) || isUrl(text);
const isFigure = (text: string): boolean => /^\d[\d.]*$/.test(text) || ipOf(text) !== undefined;

type Pair = [referer: string, agent: string];

function beforeAgent(before: string[], agent: string): Pair | undefined {
  const candidates = before.length > 1 ? before.filter((field) => !isFigure(field)) : before;
  const referer = candidates.pop() ?? '-';
  return before.length === 1 || (isReferer(referer) && !candidates.some(isUrl)) ? [referer, agent] : undefined;
}

/**
 * Picks the referer and the agent from the quoted fields, or gives undefined if two choices are equally good. A client
 * may send anything as either, so they are the first two unless the fields show otherwise. `followSize` says that no
 * bare field comes before the first.
 */
export function refererAndAgent(fields: string[], followSize: boolean): Pair | undefined {
  const [first = '-', second, third] = fields;
  if (second === undefined) return [isUrl(first) ? first : '-', isAgent(first) ? first : '-'];
  if (isAgent(second)) return [first, second];
  const agentAt = fields.findIndex(isAgent);
  if (agentAt >= 0) return agentAt === 0 ? undefined : beforeAgent(fields.slice(0, agentAt), fields[agentAt] as string);
  if (third !== undefined && !isUrl(first) && (isUrl(second) || (isFigure(first) && isBlank(second)))) {
    return [second, third];
  }
  if (isReferer(first)) return [first, second];
  return followSize && !isFigure(first) && (third === undefined || !isBlank(second)) ? [first, second] : undefined;
}
