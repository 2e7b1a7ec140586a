// The combined and common formats of nginx and Apache. Further fields may stand anywhere, so each of the eight is
// known by its look as well as its place, and a line that allows two readings gets neither.
import { isEscaped } from '../../formats/csv.js';
import { quoted } from '../../formats/record.js';
import { isRefusedInput, isRequest, isSize, isStatus, type LineReader } from './log-line.js';
import { isAgent, isUrl, refererAndAgent } from './referer-and-agent.js';
import { visitorOf } from './visitor.js';

/** In brackets, and not an address. */
const TIME = / \[(?!(?:(?:\d+\.){3}\d+|[\da-f]{1,4}:[\da-f:.]*)[\],])(\d[^\]]{5,40})\] /;
/** The statuses that servers often give, which a size or a duration seldom equals. */
const USUAL_STATUS = /^(?:101|20[0-46]|30[1-478]|40[0-589]|41[03]|42[29]|444|499|50[0-4])$/;
const MOST_FIELDS = 100;

interface Field {
  text: string;
  inQuotes: boolean;
}

function nextQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && isEscaped(text, at)) at = text.indexOf('"', at + 1);
  return at;
}

/** Whether all quotes pair up, if one stands just before this place. */
function quotesPairUp(text: string, from: number): boolean {
  let count = 1;
  for (let at = nextQuote(text, from); at >= 0; at = nextQuote(text, at + 1)) count++;
  return count % 2 === 0;
}

/**
 * Finds the quote that closes a field, or gives -1. S3 and old servers do not escape quotes, so it must stand before a
 * space, and not within a pair as in `"a "b" c"`.
 */
export function closingQuote(text: string, from: number): number {
  let isWithinPair = false;
  let hasPairs: boolean | undefined;
  for (let at = nextQuote(text, from); at >= 0; at = nextQuote(text, at + 1)) {
    if (isWithinPair) hasPairs ??= quotesPairUp(text, from);
    if (!(text.charCodeAt(at + 1) > 0x20 || (isWithinPair && hasPairs))) return at;
    isWithinPair = !isWithinPair;
  }
  return -1;
}

/** The fields from a place on, and whether the last lacks its closing quote and was left out. */
function fieldsOf(text: string, from: number): { fields: Field[]; isCut: boolean } {
  const fields: Field[] = [];
  for (let at = from; at < text.length && fields.length < MOST_FIELDS; at++) {
    if (text.charCodeAt(at) <= 0x20) continue;
    const inQuotes = text[at] === '"';
    let end = inQuotes ? closingQuote(text, at + 1) : at;
    if (end < 0) return { fields, isCut: true };
    if (!inQuotes) while (text.charCodeAt(end) > 0x20) end++;
    fields.push({ text: text.slice(inQuotes ? at + 1 : at, end), inQuotes });
    at = end;
  }
  return { fields, isCut: false };
}

const isWhole = ({ text }: Field): boolean => /^\d+$/.test(text);

function requestPlace(fields: Field[]): number {
  const [first, status, size] = fields;
  const hasResult = status && size && isStatus(status.text) && isSize(size.text) && isWhole(status);
  if (first?.inQuotes && hasResult && isRefusedInput(first.text, status.text)) return 0;
  return fields.findIndex(({ text, inQuotes }) => inQuotes && isRequest(text));
}

/** Finds the status among the fields, or gives -1. It is the first whole number, or the first of two dashes. */
function statusPlace(fields: Field[]): number {
  const [first, second] = fields;
  if (first?.text === '-' && !first.inQuotes && /^[-0]$/.test(second?.text ?? '') && !fields[2]?.text.match(/^\d+$/)) {
    return 0;
  }
  const at = fields.findIndex(isWhole);
  const isSound = at >= 0 && isStatus(fields[at]?.text ?? '') && isSize(fields[at + 1]?.text ?? '');
  return isSound && !fields.slice(0, at).some(({ text }) => isUrl(text) || isAgent(text)) ? at : -1;
}

/** The referer and the agent, from the fields after the size, or the reason why they cannot be told. */
function tailOf(fields: Field[], size: string, isCut: boolean, needsBoth: boolean): [string, string] | string {
  const texts = fields.filter(({ inQuotes }) => inQuotes).map(({ text }) => text);
  if (isCut && texts.length < 2) return `the ${texts.length === 0 ? 'referer' : 'agent'} lacks its closing quote`;
  if (needsBoth && texts.length < 2) return 'the referer or the agent is missing';
  const firstQuoted = fields.findIndex(({ inQuotes }) => inQuotes);
  const bare = firstQuoted < 0 ? fields : fields.slice(0, firstQuoted);
  // A duration often ends a common line, and is unclear only if the size could be the status.
  if (bare.some(isWhole) && (texts.length > 1 || USUAL_STATUS.test(size))) {
    return 'three whole numbers follow the request, and nothing shows which are the status and the size';
  }
  const isUnquoted = texts.length < 2 && bare.some(({ text }) => isUrl(text) || isAgent(text));
  const pair = isUnquoted ? undefined : refererAndAgent(texts, firstQuoted === 0);
  return pair ?? 'nothing shows which fields are the referer and the agent';
}

/**
 * Makes the reader of these formats. With `only` set to "combined", a line must have a referer and an agent. With
 * "common", whatever follows the size is ignored.
 */
export function combinedReader(only?: 'combined' | 'common'): LineReader {
  return (text) => {
    const time = text.startsWith('{') ? null : TIME.exec(text);
    if (!time) return undefined;
    const lead = text.slice(0, time.index);
    const visitor = lead.length < 2000 ? visitorOf(lead) : undefined;
    if (!visitor) return `${quoted(lead)} is not an address, an identity and a user`;

    const { fields, isCut } = fieldsOf(text, time.index + time[0].length);
    const requestAt = requestPlace(fields);
    const request = fields[requestAt]?.text;
    if (request === undefined) return 'no request follows the time';
    const rest = fields.slice(requestAt + 1);
    const statusAt = statusPlace(rest);
    if (statusAt < 0) return 'no status and size follow the request';
    const [status, bytes] = [rest[statusAt]?.text as string, rest[statusAt + 1]?.text as string];

    const taken = only === 'common' ? [{ text: request }] : fields;
    const isJoined = text.includes('\0') && TIME.test(text.slice(Math.max(text.indexOf('\0'), time.index + 1)));
    if (isJoined || taken.some((field) => field.text.includes('] "'))) return 'another line starts within it';
    const tail = only === 'common' ? ['-', '-'] : tailOf(rest.slice(statusAt + 2), bytes, isCut, only === 'combined');
    if (typeof tail === 'string') return tail;
    const [referer = '-', agent = '-'] = tail;
    return { ip: visitor.ip, uid: visitor.uid, time: time[1] as string, request, status, bytes, referer, agent };
  };
}
