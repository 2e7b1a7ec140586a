import type { Place } from '../../base/errors.js';
import { checkJsonLimits } from '../../formats/json.js';
import { LIMITS } from '../../text/limits.js';
import type { LineReader, LogLine } from './log-line.js';
import { type NamedReader, namedReader } from './named-fields.js';

/** Deep enough for `request.headers.User-Agent` and `http.response.body.bytes`. */
const MOST_LEVELS = 4;

interface Flat {
  names: string[];
  values: unknown[];
  /** Whether something lies deeper than was looked. */
  deeper: boolean;
}

function flatten(object: Record<string, unknown>, path: string, level: number, flat: Flat): Flat {
  for (const key in object) {
    const member = object[key];
    // A header is a list of values.
    const value: unknown = Array.isArray(member) ? member[0] : member;
    flat.deeper ||= Array.isArray(member);
    if (typeof value !== 'object' || value === null) {
      flat.names.push(path + key);
      flat.values.push(value);
    } else if (level < MOST_LEVELS) flatten(value as typeof object, `${path}${key}.`, level + 1, flat);
    else flat.deeper = true;
  }
  return flat;
}

function parse(text: string): Flat | undefined {
  try {
    return flatten(JSON.parse(text), '', 1, { names: [], values: [], deeper: false });
  } catch {
    return undefined;
  }
}

const isRounded = (value: unknown): boolean => typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;

function withNumbersQuoted(json: string): string {
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) => (token[0] === '"' ? token : `"${token}"`));
}

/** Whether a line has a path but no method, address, user or status. A log collector's own record looks like that. */
const isBarePath = ({ ip, uid, request, status }: LogLine): boolean =>
  ip === '-' && uid === '-' && status === '-' && request.startsWith('- ');

/** Makes the reader for a log with one JSON object on each line. `place` tells which line is being read. */
export function jsonLogReader(fields: Record<string, string> | undefined, place: () => Place): LineReader {
  const known = new Map<string, NamedReader>();
  let last = { names: [] as string[], read: namedReader([]) };
  const readerFor = (names: string[]): NamedReader => {
    if (names.length !== last.names.length || names.some((name, at) => name !== last.names[at])) {
      const key = names.join('\n');
      if (known.size === 200) known.clear();
      last = { names, read: known.get(key) ?? namedReader(names, fields) };
      known.set(key, last.read);
    }
    return last.read;
  };

  return (text) => {
    if (!/^\s*\{/.test(text)) return undefined;
    let flat = parse(text);
    if (flat?.values.some(isRounded)) flat = parse(withNumbersQuoted(text));
    if (!flat || flat.deeper || flat.names.length > LIMITS.columns) checkJsonLimits(text, place());
    const line = flat ? readerFor(flat.names)(flat.values) : 'not valid JSON';
    if (typeof line !== 'object' || fields?.request || !isBarePath(line)) return line;
    return 'it has a path, but no method, address or status (if that is the request, name it under "fields")';
  };
}
