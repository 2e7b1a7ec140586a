// Reads JSON as values of a given type, for `from_json`. A struct's field that does not fit becomes NULL. An array or
// map becomes NULL as a whole if any part does not fit.
import { bitsOf, type DataType, type StructType } from '../../types/data-type.js';
import { fitDecimal, parseDecimal } from '../java/big-decimal.js';
import { wellFormed } from '../java/strings.js';
import type { Value } from '../values.js';
import { doubleOf, isNumber, isObject, isWhole, type Json, readJson, writeJson } from './json-text.js';
import { datetimeReader, failsFast, leniencyOf, type Settings } from './options.js';

/** Converts JSON to a value, or gives undefined if it does not fit the type. */
type Reader = (json: Json) => Value | undefined;

function integerOf(json: Json, bits: number): Value | undefined {
  if (!isWhole(json)) return undefined;
  const value = BigInt(json.written);
  const wrapped = BigInt.asIntN(bits, value);
  // Jackson takes a byte with no sign too.
  if (wrapped !== value && !(bits === 8 && value > 0n && value < 256n)) return undefined;
  return bits === 64 ? wrapped : Number(wrapped);
}

function floatingOf(json: Json): number | undefined {
  if (isNumber(json)) return json.written === '-0' ? 0 : doubleOf(json);
  return typeof json === 'string' && /^(NaN|[+-]?Infinity|[+-]INF)$/.test(json)
    ? doubleOf({ written: json })
    : undefined;
}

function bytesOf(json: Json): Value | undefined {
  const isBase64 =
    typeof json === 'string' && /^(\s*[A-Za-z\d+/]{4})*\s*([A-Za-z\d+/]{2}[A-Za-z\d+/=]=\s*)?$/.test(json);
  return isBase64 ? Buffer.from(json, 'base64') : undefined;
}

/** Reads a date that is written as a count of days. Spark 1 wrote dates so, and Spark still reads them. */
const dayCount = (text: string): number | undefined => (/^[+-]?\d{1,9}$/.test(text) ? Number(text) : undefined);

const whole = (parts: (Value | undefined)[]): Value[] | undefined =>
  parts.includes(undefined) ? undefined : (parts as Value[]);

function structReader({ fields }: StructType, settings: Settings): Reader {
  const readers = new Map(fields.map(({ name, type }, at) => [name, { at, read: readerOf(type, settings) }]));
  return (json) => {
    if (!isObject(json)) return undefined;
    const values: Value[] = fields.map(() => null);
    for (const [name, member] of json.members) {
      const field = readers.get(name);
      const value = field?.read(member);
      if (field && value !== undefined) values[field.at] = value;
      else if (field && failsFast(settings)) return undefined;
    }
    return values;
  };
}

function presentReader(type: DataType, settings: Settings): Reader {
  switch (type.kind) {
    case 'string':
      return (json) => (typeof json === 'string' ? wellFormed(json) : writeJson(json));
    case 'boolean':
      return (json) => (typeof json === 'boolean' ? json : undefined);
    case 'float':
    case 'double':
      return (json) =>
        typeof json === 'string' && !leniencyOf(settings.options).nonFinite ? undefined : floatingOf(json);
    case 'binary':
      return bytesOf;
    case 'decimal':
      return (json) => {
        const value = parseDecimal(
          isNumber(json) ? json.written : typeof json === 'string' ? json.replaceAll(',', '') : '',
        );
        return (value && fitDecimal(value, type)) ?? undefined;
      };
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz': {
      const read = datetimeReader(type, settings);
      const countsDays = type.kind === 'date' && settings.options.dateformat === undefined;
      return (json) => {
        if (typeof json === 'string') return read(json) ?? (countsDays ? dayCount(json) : undefined);
        const seconds = type.kind === 'timestamp' ? integerOf(json, 64) : undefined;
        return typeof seconds === 'bigint' ? BigInt.asIntN(64, seconds * 1_000_000n) : undefined;
      };
    }
    case 'array': {
      const read = readerOf(type.element, settings);
      return (json) => (Array.isArray(json) ? whole(json.map(read)) : undefined);
    }
    case 'map': {
      const read = readerOf(type.value, settings);
      return (json) =>
        isObject(json) ? whole(json.members.map(([key, value]) => whole([key, read(value)]))) : undefined;
    }
    case 'struct':
      return structReader(type, settings);
    default:
      return (json) => integerOf(json, bitsOf(type));
  }
}

function readerOf(type: DataType, settings: Settings): Reader {
  const read = presentReader(type, settings);
  return (json) => (json === null ? null : read(json));
}

export function jsonReader(type: DataType, settings: Settings): (text: string) => Value {
  const read = presentReader(type, settings);
  const takesLoneObject = type.kind === 'array' && type.element.kind === 'struct';
  const leniency = leniencyOf(settings.options);
  const blank = leniency.comments ? /^(?:[ \t\n\r]|\/\*(?:(?!\*\/).)*\*\/|\/\/[^\n\r]*(?![^\n\r]))*$/s : /^[ \t\n\r]*$/;
  return (text) => {
    if (blank.test(text)) return null;
    const onResumable = (member: string | undefined): void => {
      const root = takesLoneObject && /^\s*\{/.test(text) ? type.element : type;
      if (root.kind !== 'struct' || !root.fields.some(({ name }) => name === member)) return;
      throw new Error(`from_json on DuckDB cannot tell what Spark would keep of the malformed ${text.slice(0, 200)}`);
    };
    const json = readJson(text, { ...leniency, onResumable });
    const value = json === undefined ? undefined : read(takesLoneObject && isObject(json) ? [json] : json);
    if (value !== undefined) return value;
    if (failsFast(settings)) throw new Error(`from_json cannot read ${text.slice(0, 200)}`);
    return type.kind === 'struct' ? type.fields.map(() => null) : null;
  };
}
