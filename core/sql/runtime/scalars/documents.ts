// The TypeScript functions that read and write JSON and CSV text.
import { itemAt } from '../../../base/lists.js';
import type { DataType, StructType } from '../../types/data-type.js';
import { csvReader, csvWriter } from '../formats/csv.js';
import { jsonReader } from '../formats/from-json.js';
import { readPath, textAt } from '../formats/json-path.js';
import { isObject, readJson } from '../formats/json-text.js';
import type { Settings } from '../formats/options.js';
import { jsonWriter } from '../formats/to-json.js';
import { remembering, wellFormed } from '../java/strings.js';
import type { Value } from '../values.js';
import { plain, type Scalar } from './scalar.js';

const pathOf = remembering(readPath);
const readLeniently = (text: string) => readJson(text, { controlCharacters: true });

function jsonAtPath(text: string, path: string): Value {
  const [json, steps] = [readLeniently(text), pathOf(path)];
  return json === undefined || !steps ? null : textAt(json, steps);
}

/**
 * Gives the named members' values, for `json_tuple`. Of members with one name, Spark keeps the last. All are NULL if
 * one is text with half a surrogate pair.
 */
function jsonMembers(text: string, names: (string | null)[]): Value {
  const json = readLeniently(text);
  const wanted = isObject(json) ? json.members.filter(([name, value]) => value !== null && names.includes(name)) : [];
  const isBroken = wanted.some(([, value]) => typeof value === 'string' && value !== wellFormed(value));
  const members = new Map(isBroken ? [] : wanted);
  return names.map((name) => {
    const value = name === null ? undefined : members.get(name);
    return value === undefined ? null : textAt(value, []);
  });
}

/** Makes a scalar that reads or writes documents. Its second argument holds the options, as JSON. */
function converting(
  side: 'reads' | 'writes',
  converter: (type: DataType & StructType, settings: Settings) => (value: never) => Value,
): Scalar {
  return {
    bind({ args, returns, timezone }) {
      const type = (side === 'reads' ? returns : itemAt(args, 0)) as StructType;
      const converterFor = remembering((options) => converter(type, { options: JSON.parse(options), timezone }));
      return (value: never, options: string) => converterFor(options)(value);
    },
  };
}

export const documentScalars = {
  fromCsv: converting('reads', csvReader),
  fromJson: converting('reads', jsonReader),
  jsonArrayLength: plain((text: string) => {
    const json = readLeniently(text);
    return Array.isArray(json) ? json.length : null;
  }),
  jsonAtPath: plain(jsonAtPath),
  jsonKeys: plain((text: string) => {
    const json = readLeniently(text);
    return isObject(json) ? json.members.map(([name]) => wellFormed(name)) : null;
  }),
  jsonMembers: plain(jsonMembers),
  toCsv: converting('writes', csvWriter),
  toJson: converting('writes', jsonWriter),
} satisfies Record<string, Scalar>;
