import { JsonObjects } from '../../formats/json.js';
import { perShape, type Value } from '../../formats/record.js';
import type { LineReader } from './log-line.js';
import { lineOf, missingPart, type Places, placesOf } from './named-fields.js';

/** Deep enough for `request.headers.User-Agent` and `http.response.body.bytes`. */
const MOST_LEVELS = 4;

/** One JSON object a line. `lineNumber` tells which line is being read. */
export function jsonLogReader(
  file: string,
  fields: Record<string, string> | undefined,
  lineNumber: () => number,
): LineReader {
  const objects = new JsonObjects(file);
  const placesFor = perShape(({ names }) => placesOf(names, fields));
  const nestedPlaces = new Map<string, Places>();

  const flatten = (json: string, path: string, levels: number, flat: Map<string, Value>): void => {
    const { shape, values } = objects.read(json, lineNumber());
    for (const [at, value] of values.entries()) {
      const name = path + shape.names[at];
      if (shape.types?.[at] || !/^[[{]/.test(value ?? '')) flat.set(name, value);
      else if (value?.startsWith('{') && levels > 1) flatten(value, `${name}.`, levels - 1, flat);
      // A header is a list of values.
      else if (value?.startsWith('["')) flat.set(name, Buffer.from(JSON.parse(value)[0]).toString());
    }
  };

  return (text) => {
    if (!/^\s*\{/.test(text)) return undefined;
    const record = objects.read(text, lineNumber());
    if (record.problem) return record.problem;
    let { values } = record;
    let places = placesFor(record.shape);
    if (values.some((value, at) => !record.shape.types?.[at] && (value?.[0] === '{' || value?.[0] === '['))) {
      const flat = new Map<string, Value>();
      flatten(text, '', MOST_LEVELS, flat);
      const names = [...flat.keys()];
      const key = names.join('\n');
      if (nestedPlaces.size === 200) nestedPlaces.clear();
      [values, places] = [[...flat.values()], nestedPlaces.get(key) ?? placesOf(names, fields)];
      nestedPlaces.set(key, places);
    }
    const missing = missingPart(places);
    return missing ? `no key holds the ${missing} (name it under "fields")` : lineOf(places, values);
  };
}
