// The access logs of load balancers and of S3. AWS adds fields to both from time to time, always at the end.
import { quoted } from '../../formats/record.js';
import { addressOf, ipBeforePort } from './address.js';
import { closingQuote } from './combined.js';
import { faultOf, type LineReader } from './log-line.js';

/**
 * `type time balancer client target` three durations, two statuses, two sizes. A Classic Load Balancer logs no type.
 */
const BALANCER =
  /^(?:(?:https?|h2|grpcs|wss?) )?(\d{4}-\S+Z) \S+ (\S+:\d+) \S+ (?:-?[\d.]+ ){3}(\S+) \S+ (?:\d+|-) (\S+) "/;

/**
 * Rewrites a balancer's request as other logs have it: with the path and not the whole URL, or one dash if unreadable.
 */
function asSent(request: string): string {
  return request.startsWith('- ') ? '-' : request.replace(/^(\S+ )[a-z]+:\/\/[^/ ]*(?=\/)/, '$1');
}

export const loadBalancerReader: LineReader = (text) => {
  const [lead, time = '', client = '', status = '', bytes = ''] = BALANCER.exec(text) ?? [];
  if (!lead) return undefined;
  // The port is always there, so an IPv6 address needs no brackets.
  const ip = ipBeforePort(client);
  if (!ip) return `${quoted(client)} is not an address`;
  const requestEnd = closingQuote(text, lead.length);
  const agentEnd = requestEnd >= 0 && text.startsWith(' "', requestEnd + 1) ? closingQuote(text, requestEnd + 3) : -1;
  if (agentEnd < 0) return 'the request or the agent is cut short';
  const request = asSent(text.slice(lead.length, requestEnd));
  const line = {
    ip,
    uid: '-',
    time,
    request,
    status,
    bytes,
    referer: '-',
    agent: text.slice(requestEnd + 3, agentEnd),
  };
  return faultOf(line) ?? line;
};

/** `owner bucket [time] address requester id operation key` */
const S3_START = /^\S+ \S+ \[([^\]]{20,30})\] (\S+) (\S+) \S+ [A-Z\d]+\.[\w.-]+ \S+ /;
/**
 * `"request" status error sent size total turnaround`. What S3 does of its own accord has a bare dash for a request.
 */
const S3_RESULT = /^(?:-|"(.*?)") (\S+) \S+ (\S+) (?:(?:\d+|-) ){3}(?=["-])/;

/** A field in quotes or a bare dash, and where the next one starts. */
function fieldAt(text: string, at: number): [value: string, next: number] | undefined {
  if (text[at] === '-') return ['-', at + 2];
  const end = text[at] === '"' ? closingQuote(text, at + 1) : -1;
  return end < 0 ? undefined : [text.slice(at + 1, end), end + 2];
}

export const s3AccessReader: LineReader = (text) => {
  const [start, time = '', address = '', uid = ''] = S3_START.exec(text) ?? [];
  if (!start) return undefined;
  const ip = addressOf(address);
  if (!ip) return `${quoted(address)} is not an address`;
  const [result, request = '-', status = '', bytes = ''] = S3_RESULT.exec(text.slice(start.length)) ?? [];
  if (!result) return 'no status and size follow the request';
  const referer = fieldAt(text, start.length + result.length);
  const agent = referer && fieldAt(text, referer[1]);
  if (!referer || !agent) return 'the referer or the agent is cut short';
  const line = { ip, uid, time, request, status, bytes, referer: referer[0], agent: agent[0] };
  return faultOf(line) ?? line;
};
