// The type that schema_of_json sees in a document.
import { unsupported } from '../../faults.js';
import * as types from '../../types/data-type.js';
import { type DataType, DOUBLE, STRING, VOID } from '../../types/data-type.js';
import { decimalFor, wholeDigits, widerDecimal } from '../../types/widening.js';
import { isNumber, isObject, type Json } from './json-text.js';
import type { Options } from './options.js';

const sortedStruct = (fields: types.StructField[]): DataType =>
  types.structOf(fields.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name)));

function merged(a: DataType, b: DataType): DataType {
  if (a.kind === 'void' || types.sameType(a, b)) return b;
  if (b.kind === 'void') return a;
  if (a.kind === 'array' && b.kind === 'array') return types.arrayOf(merged(a.element, b.element));
  if (a.kind === 'struct' && b.kind === 'struct') {
    const fields = new Map<string, DataType>();
    for (const { name, type } of [...a.fields, ...b.fields]) fields.set(name, merged(fields.get(name) ?? VOID, type));
    return sortedStruct([...fields].map(([name, type]) => ({ name, type })));
  }
  if (!types.isNumeric(a) || !types.isNumeric(b)) return STRING;
  if (a.kind === 'double' || b.kind === 'double') return DOUBLE;
  const [left, right] = [decimalFor(a), decimalFor(b)];
  const digits = Math.max(wholeDigits(left), wholeDigits(right)) + Math.max(left.scale, right.scale);
  return digits > types.MAX_PRECISION ? DOUBLE : widerDecimal(left, right);
}

export function wholeNumberType(written: string): DataType {
  const value = BigInt(written);
  if (BigInt.asIntN(64, value) === value) return types.BIGINT;
  const digits = String(value).replace('-', '').length;
  return digits > types.MAX_PRECISION ? DOUBLE : types.decimal(digits, 0);
}

/** Gives a fraction's type under `prefersDecimal`: a decimal with the digits that it is written with. */
function fractionType(written: string): DataType {
  const [, whole = '', fraction] = /^-?0*(\d*)\.(\d+)$/.exec(written) ?? [];
  if (fraction === undefined) throw unsupported(`prefersDecimal with the number ${written}`);
  return whole.length + fraction.length > types.MAX_PRECISION
    ? DOUBLE
    : types.decimal(whole.length + fraction.length, fraction.length);
}

function inferred(json: Json, options: Options): DataType {
  if (json === null || json === '') return VOID;
  if (Array.isArray(json)) return types.arrayOf(json.map((item) => inferred(item, options)).reduce(merged, VOID));
  if (isObject(json))
    return sortedStruct(json.members.map(([name, value]) => ({ name, type: inferred(value, options) })));
  if (options.primitivesasstring === 'true') return STRING;
  if (isNumber(json) && /^-?\d+$/.test(json.written)) return wholeNumberType(json.written);
  if (isNumber(json)) return options.prefersdecimal === 'true' ? fractionType(json.written) : DOUBLE;
  return typeof json === 'string' ? STRING : types.BOOLEAN;
}

/** Finishes an inferred type: an unknown type becomes STRING, and a struct with no fields is dropped. */
function settled(type: DataType): DataType | undefined {
  if (type.kind === 'array') {
    const element = settled(type.element);
    return element && types.arrayOf(element);
  }
  if (type.kind !== 'struct') return type.kind === 'void' ? STRING : type;
  const fields = type.fields.flatMap(({ name, type: own }) => {
    const inner = settled(own);
    return name && inner ? { name, type: inner } : [];
  });
  return fields.length > 0 ? types.structOf(fields) : undefined;
}

export function typeOfJson(json: Json, options: Options): DataType {
  const type = inferred(json, options);
  const empty = types.structOf([]);
  if (type.kind === 'array' && type.element.kind === 'struct') return settled(type) ?? types.arrayOf(empty);
  return settled(type) ?? (type.kind === 'struct' ? empty : STRING);
}
