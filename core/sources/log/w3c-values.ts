// How logs with the W3C's field names spell their values.
import type { LogLine } from './log-line.js';

function percentDecoded(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

/** Turns `%2520` back into `%20`, since CloudFront encodes the percent signs of what was encoded already. */
const encodedOnce = (text: string): string => text.replace(/%25(?=[\da-f]{2})/gi, '%');

/** Decodes the values of a W3C line. A space is `%20` from CloudFront and a plus from IIS, and times are in UTC. */
export function fromW3c(line: LogLine, isCloudFront: boolean): LogLine {
  const time = /\d:\d\d(?:\.\d+)?$/.test(line.time) && !/[-+]\d\d:\d\d$/.test(line.time) ? `${line.time}Z` : line.time;
  if (!isCloudFront) {
    return { ...line, time, agent: line.agent.includes(' ') ? line.agent : line.agent.replaceAll('+', ' ') };
  }
  const agent = percentDecoded(line.agent.replaceAll('%2520', '%20'));
  return { ...line, time, request: encodedOnce(line.request), referer: encodedOnce(line.referer), agent };
}
