// Reads lines that nginx wrote under a given log_format.
import { UsageError } from '../../errors.js';
import { isEscaped } from '../../formats/csv.js';
import type { LineReader } from './log-line.js';
import { lineOf, missingPart, placesOf } from './named-fields.js';

interface Variable {
  name: string;
  /** The text up to the next variable. */
  follows: string;
}

/** How many characters of a time are sure to be its own, though they may look like the text that follows it. */
const LEAST_LENGTH: Record<string, number> = { time_local: 26, time_iso8601: 25 };

/** Takes the string itself, or the whole directive as it stands in nginx.conf. */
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

function endOf({ name, follows }: Variable, text: string, start: number): number {
  if (follows === '') return text.length;
  let from = start + (LEAST_LENGTH[name] ?? 0);
  if (name === 'request' && follows.startsWith(' ')) {
    from += /^[A-Z]+ \S+ HTTP\//.exec(text.slice(start))?.[0].length ?? 0;
  }
  for (let at = text.indexOf(follows, from); at >= 0; at = text.indexOf(follows, at + 1)) {
    const inList = follows.startsWith(' ') && text[at - 1] === ',';
    if (!inList && !(follows.startsWith('"') && isEscaped(text, at))) return at;
  }
  return -1;
}

/** Throws a UsageError if no log line can be made of the format. */
export function logFormatReader(setting: string, fields: Record<string, string> = {}): LineReader {
  const { lead, variables } = parse(formatOf(setting));
  const places = placesOf(
    variables.map(({ name }) => name),
    fields,
  );
  const missing = missingPart(places);
  if (missing) {
    const examples = missing === 'time' ? '$time_local, $time_iso8601 or $msec' : '$request or $request_uri';
    throw new UsageError(`"logFormat" has no variable for the ${missing}, such as ${examples}.`);
  }
  return (text) => {
    if (!text.startsWith(lead)) return 'it does not start as "logFormat" does';
    const values: string[] = [];
    let start = lead.length;
    for (const variable of variables) {
      const end = endOf(variable, text, start);
      if (end < 0) return `it departs from "logFormat" at $${variable.name}`;
      values.push(text.slice(start, end));
      start = end + variable.follows.length;
    }
    const line = lineOf(places, values);
    line.bytes = line.bytes.trim();
    line.status = line.status.trim();
    return /^(\d{3}|-) (\d+|-)$/.test(`${line.status} ${line.bytes}`) ? line : 'its status or size is not a number';
  };
}
