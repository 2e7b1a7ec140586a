// Reads lines that nginx wrote under a given log_format.
import { UsageError } from '../../base/errors.js';
import { isEscaped } from '../../formats/csv.js';
import { isIp } from './address.js';
import type { LineReader } from './log-line.js';
import { missingPart, namedReader, placesOf } from './named-fields.js';

interface Variable {
  name: string;
  /** The text up to the next variable. */
  follows: string;
}

/** How many characters of a time are sure to be its own, though they may look like the text that follows it. */
const LEAST_LENGTH: Record<string, number> = { time_local: 26, time_iso8601: 25 };

/** Gives the format string from the setting, which is either that string or the whole directive from nginx.conf. */
function formatOf(setting: string): string {
  const strings = /^\s*(?:log_format\s+\S+\s+)?(?:escape=\w+\s+)?('.*'|".*"(?=\s*;))\s*;?\s*$/s.exec(setting)?.[1];
  const pieces = strings?.match(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/gs)?.map((piece) => piece.slice(1, -1));
  return (pieces?.join('') ?? setting.replace(/\n+$/, '')).replace(/\\(["'t\\])/g, (_, mark) =>
    mark === 't' ? '\t' : mark,
  );
}

function parse(format: string): { lead: string; variables: Variable[] } {
  const [lead = '', ...rest] = format.split(/\$(\{\w+\}|\w+)/);
  const variables: Variable[] = [];
  for (let at = 0; at < rest.length; at += 2) {
    const previous = variables.at(-1);
    const follows = rest[at + 1] ?? '';
    // Nothing shows where one of two adjacent variables ends, as in $uri$is_args$args, so they are read as one.
    if (previous?.follows === '') previous.follows = follows;
    else variables.push({ name: (rest[at] ?? '').replace(/[{}]/g, ''), follows });
  }
  return { lead, variables };
}

/**
 * Gives the length of the IPv6 address that starts the text, or 0. In `$remote_addr:$remote_port`, its colons do not
 * end it.
 */
function ipv6Length(text: string): number {
  const run = /^\[[\da-f:.]+\]|^[\da-f:.]{3,60}/i.exec(text)?.[0] ?? '';
  if (run.startsWith('[')) return run.length;
  let at = run.lastIndexOf(':');
  while (at > 0 && !isIp(run.slice(0, at))) at = run.lastIndexOf(':', at - 1);
  return Math.max(at, 0);
}

function endOf({ name, follows }: Variable, text: string, start: number): number {
  if (follows === '') return text.length;
  let from = start + (LEAST_LENGTH[name] ?? 0);
  if (follows.startsWith(':')) from = Math.max(from, start + ipv6Length(text.slice(start)));
  if (name === 'request' && follows.startsWith(' ')) {
    from += /^[A-Z]+ \S+ HTTP\//.exec(text.slice(start))?.[0].length ?? 0;
  }
  for (let at = text.indexOf(follows, from); at >= 0; at = text.indexOf(follows, at + 1)) {
    const inList = follows.startsWith(' ') && text[at - 1] === ',';
    if (!inList && !(follows.startsWith('"') && isEscaped(text, at))) return at;
  }
  return -1;
}

/** Makes the reader for an nginx log_format. Throws a UsageError if the format lacks a time or a request. */
export function logFormatReader(setting: string, fields: Record<string, string> = {}): LineReader {
  const { lead, variables } = parse(formatOf(setting));
  const names = variables.map(({ name }) => name);
  const missing = missingPart(placesOf(names, fields));
  if (missing) {
    const examples = missing === 'time' ? '$time_local, $time_iso8601 or $msec' : '$request or $request_uri';
    throw new UsageError(`"logFormat" has no variable for the ${missing}, such as ${examples}.`);
  }
  const read = namedReader(names, fields);
  return (text) => {
    if (!text.startsWith(lead)) return 'it does not start as "logFormat" does';
    const values: string[] = [];
    let start = lead.length;
    for (const variable of variables) {
      const end = endOf(variable, text, start);
      const fits = !variable.name.endsWith('_port') || /^(?:\d*|-)$/.test(text.slice(start, end));
      if (end < 0 || !fits) return `it departs from "logFormat" at $${variable.name}`;
      values.push(text.slice(start, end));
      start = end + variable.follows.length;
    }
    return read(values);
  };
}
