// Arrays, maps and structs travel to DuckDB as JSON whose leaves are all text: a struct as an object with numbered
// fields, and a map as a list of entries. `map<string,array<int>>` is [{"k":"a","v":["1","2"]}].

import type { Place } from '../../base/errors.js';
import { identifier, literal } from '../../duckdb/quote.js';
import type { Nesting } from '../../formats/nested.js';
import type { Value } from '../../formats/record.js';
import { type DataType, duckdbFieldNames, duckdbType, isNested, typeName } from '../../sql/schema.js';
import type { Converter } from './value-reader.js';

/** Converts a value's text. Gives undefined if it does not fit. */
type Read = (text: string, place: Place) => unknown;

export interface NestedRules {
  nesting: Nesting;
  converterFor(type: string): Converter<Value> | undefined;
  /** Whether an inner value that does not fit is NULL, as in Hive's text. Otherwise the whole value does not fit. */
  lenient: boolean;
}

function scalarReader(type: DataType, { converterFor }: NestedRules): Read {
  const converter = converterFor(typeName(type));
  return (text, place) => {
    if (!converter) return text;
    if (text === '' && type.kind !== 'binary') return null;
    converter.learn(text);
    return converter.convert(text, place);
  };
}

function readerFor(type: DataType, level: number, rules: NestedRules): Read {
  const { nesting, lenient } = rules;
  const inner = (of: DataType, levels = 1): ((text: string | undefined, place: Place) => unknown) => {
    const read = readerFor(of, level + levels, rules);
    return (text, place) => {
      const value = text === undefined || nesting.isNull(text) ? null : read(text, place);
      return lenient ? (value ?? null) : value;
    };
  };
  const whole = <T>(values: T[] | undefined): T[] | undefined =>
    values?.includes(undefined as T) ? undefined : values;
  if (type.kind === 'array') {
    const item = inner(type.element);
    return (text, place) => whole(nesting.items(text, level)?.map((each) => item(each, place)));
  }
  if (type.kind === 'struct') {
    const [names, fields] = [type.fields.map(({ name }) => name), type.fields.map((field) => inner(field.type))];
    return (text, place) => {
      const written = nesting.fields(text, level, names);
      const values = whole(written && fields.map((field, at) => field(written[at], place)));
      return values && { ...values };
    };
  }
  if (type.kind === 'map') {
    const [keyOf, value] = [scalarReader(type.key, rules), inner(type.value, 2)];
    return (text, place) => {
      const written = nesting.entries(text, level);
      const entries = new Map<unknown, unknown>();
      for (const [name, each] of written ?? []) {
        const [k, v] = [name === null ? null : keyOf(name, place), value(each, place)];
        if (!lenient && (k == null || v === undefined)) return undefined;
        // DuckDB refuses a map in which two spellings, such as 1 and 01, give one key.
        const identity =
          type.key.kind === 'string' ? k : String(k).replace(/^(-?)0+(?=\d)|(\.\d*?[1-9])0+$|\.0+$/g, '$1$2');
        if (k != null && !(nesting.keeps === 'first' && entries.has(identity))) entries.set(identity, { k, v });
      }
      return written && [...entries.values()];
    };
  }
  const read = scalarReader(type, rules);
  return (text, place) => {
    const scalar = nesting.scalar(text);
    return scalar === null ? null : read(scalar, place);
  };
}

export function nestedConverter(type: DataType, rules: NestedRules): Converter<Value> {
  const read = readerFor(type, 1, rules);
  return {
    learn: () => undefined,
    convert: (text, place) => (rules.nesting.isNull(text) ? null : JSON.stringify(read(text, place))),
  };
}

function structureOf(type: DataType): unknown {
  if (type.kind === 'array') return [structureOf(type.element)];
  if (type.kind === 'map') return [{ k: 'VARCHAR', v: structureOf(type.value) }];
  return type.kind === 'struct' ? { ...type.fields.map((field) => structureOf(field.type)) } : 'VARCHAR';
}

function typed(value: string, type: DataType, depth: number): string {
  const item = `item${depth}`;
  const inner = (part: string, of: DataType): string => typed(part, of, depth + 1);
  if (type.kind === 'array') return `list_transform(${value}, lambda ${item}: ${inner(item, type.element)})`;
  if (type.kind === 'map') {
    const entry = `{'k': ${inner(`${item}['k']`, type.key)}, 'v': ${inner(`${item}['v']`, type.value)}}`;
    return `map_from_entries(list_transform(${value}, lambda ${item}: ${entry}))`;
  }
  if (type.kind === 'struct') {
    const names = duckdbFieldNames(type).map(identifier);
    const fields = type.fields.map((field, at) => `${names[at]} := ${inner(`${value}['${at}']`, field.type)}`);
    return `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${fields.join(', ')}) END`;
  }
  return type.kind === 'binary' ? `from_base64(${value})` : `CAST(${value} AS ${duckdbType(type)})`;
}

/** DuckDB SQL that turns a converter's text into its type. */
export function typedCell(cell: string, type: DataType): string {
  return typed(isNested(type) ? `from_json(${cell}, ${literal(JSON.stringify(structureOf(type)))})` : cell, type, 0);
}
