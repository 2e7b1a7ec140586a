// Making arrays, maps and structs, and taking them apart.

import { itemAt, zip } from '../../base/lists.js';
import { identifier } from '../../duckdb/quote.js';
import { invalid, unsupported } from '../faults.js';
import * as types from '../types/data-type.js';
import { converted, int, lambda, type Sql, sql, text, typed } from './build.js';
import { type Expr, isOperation } from './expr.js';
import { refining, shortcut } from './shortcuts.js';

function typeAs<Kind extends 'array' | 'map' | 'struct'>(kind: Kind, { type }: Expr) {
  if (type.kind !== kind) throw invalid(`expected a value of type ${kind}, but found ${types.typeName(type)}.`);
  return type as Extract<types.DataType, { kind: Kind }>;
}

export const elementType = (array: Expr): types.DataType => typeAs('array', array).element;
export const mapType = (map: Expr): types.MapType => typeAs('map', map);
export const structType = (struct: Expr): types.StructType => typeAs('struct', struct);

/** Makes an array of the items, which must all have the type `element`. */
export function makeArray(element: types.DataType, items: Expr[]): Expr {
  return (items.length > 0 ? typed : converted)(types.arrayOf(element), sql`[${items}]`);
}

/** Gives the items of an array that `makeArray` made, or undefined for any other expression. */
export function itemsOf(array: Expr): Expr[] | undefined {
  if (array.kind !== 'sql' || array.parts[0] !== '[' || array.parts.at(-1) !== ']') return undefined;
  return array.parts.flatMap((part) => (typeof part === 'number' ? itemAt(array.args, part) : []));
}

export function makeStruct(fields: [name: string, value: Expr][]): Expr {
  if (fields.length === 0) throw unsupported('a struct with no fields');
  const type = types.structOf(fields.map(([name, value]) => ({ name, type: value.type })));
  const members = zip(types.duckdbFieldNames(type), fields).map(
    ([name, [, value]]) => sql`${identifier(name)} := ${value}`,
  );
  return typed(type, sql`struct_pack(${members})`);
}

export function fieldAt(struct: Expr, index: number): Expr {
  const type = structType(struct);
  const name = text(itemAt(types.duckdbFieldNames(type), index));
  const field = typed(itemAt(type.fields, index).type, sql`struct_extract(${struct}, ${name})`);
  return refining(field, ({ args }) => givenField(itemAt(args, 0), index));
}

/**
 * Gives the expression that `makeStruct` was given for a field, so that the struct need not be built. Gives undefined
 * if the struct was made in another way or may fail, or if the field is a literal.
 */
function givenField(struct: Expr, index: number): Expr | undefined {
  if (struct.kind !== 'sql' || !String(struct.parts[0]).startsWith('struct_pack(') || struct.raises) return undefined;
  const places = struct.parts.filter((part) => typeof part === 'number');
  const value = itemAt(struct.args, itemAt(places, index));
  return value.kind === 'literal' ? undefined : value;
}

export function fieldsOf(struct: Expr): [name: string, value: Expr][] {
  return structType(struct).fields.map(({ name }, index) => [name, fieldAt(struct, index)]);
}

/** Applies `change` to each element. If `change` takes two parameters, the second is the INT position from 0. */
export function mapElements(array: Expr, change: (element: Expr, position: Expr) => Expr): Expr {
  const parameters = [elementType(array), types.BIGINT].slice(0, Math.max(change.length, 1));
  const body = lambda(parameters, (element, index?: Expr) =>
    change(element, index ? converted(types.INT, sql`${index} - 1`) : int(0)),
  );
  return typed(types.arrayOf(body.type), sql`list_transform(${array}, ${body})`);
}

/** Gives `body(value)`, with the value computed once. Inside a lambda it would be computed for each element. */
export function withValue(value: Expr, body: (value: Expr) => Expr): Expr {
  if (value.kind === 'column' || value.kind === 'variable') return body(value);
  return elementAt(
    mapElements(makeArray(value.type, [value]), (bound) => body(bound)),
    int(0),
  );
}

/** Gives a map's entries, as an array of structs with the fields `key` and `value`. */
export function entriesOf(map: Expr): Expr {
  const { key, value } = mapType(map);
  const entry = types.structOf([
    { name: 'key', type: key },
    { name: 'value', type: value },
  ]);
  const entries = typed(types.arrayOf(entry), sql`map_entries(${map})`);
  return refining(entries, (plain) => {
    const given = givenEntries(itemAt(plain.args, 0));
    return given && types.sameType(given.type, plain.type)
      ? shortcut([[hasSoundKeys(given), given]], plain)
      : undefined;
  });
}

/**
 * Gives the entries from which `mapFromEntries` made a map with string keys, so that the map need not be built. DuckDB
 * takes a microsecond to make a map, most of it to check the keys.
 */
function givenEntries(map: Expr): Expr | undefined {
  return isOperation(map, 'map-of') && mapType(map).key.kind === 'string' ? map.args[0] : undefined;
}

/** The array of a map's keys, or of its values. */
export function sideOf(map: Expr, side: 'key' | 'value'): Expr {
  return refining(typed(types.arrayOf(mapType(map)[side]), sql`map_${side}s(${map})`), (plain) => {
    const given = givenEntries(itemAt(plain.args, 0));
    return (
      given &&
      shortcut([[hasSoundKeys(given), mapElements(given, (entry) => fieldAt(entry, side === 'key' ? 0 : 1))]], plain)
    );
  });
}

/** Whether the keys are few, and none is NULL or comes twice. */
function hasSoundKeys(entries: Expr): Sql {
  const isFaulty = sql`lambda one, place: one IS NULL OR list_position(${keysIn(entries)}, one) < place`;
  return sql`CASE WHEN len(${entries}) < 50 THEN len(list_filter(${keysIn(entries)}, ${isFaulty})) = 0 END`;
}

const keysIn = (entries: Expr): Expr => mapElements(entries, (entry) => fieldAt(entry, 0));

/** Makes a map from an array of key and value structs. As in Spark, a NULL key or a repeated key fails the query. */
export function mapFromEntries(entries: Expr): Expr {
  const [key = types.VOID, value = types.VOID] = types.innerTypes(elementType(entries));
  return typed(types.mapOf(key, value), sql`map_from_entries(${entries})`, { raises: true, op: 'map-of' });
}

/** Gives the element at a position. Spark counts from 0, and gives NULL outside the array. */
export function elementAt(array: Expr, position: Expr): Expr {
  const known = position.kind === 'literal' && Number(position.value ?? -1) >= 0;
  const body = known
    ? sql`${array}[${Number(position.value) + 1}]`
    : sql`${array}[CASE WHEN ${position} >= 0 THEN CAST(${position} AS BIGINT) + 1 END]`;
  return typed(elementType(array), body);
}

/** Gives a map's value for a key, or NULL if it has none. The key must have the map's key type. */
export function valueAt(map: Expr, key: Expr): Expr {
  const found = typed(mapType(map).value, sql`map_extract_value(${map}, ${key})`);
  return refining(found, (plain) => {
    const [given, wanted] = [givenEntries(itemAt(plain.args, 0)), itemAt(plain.args, -1)];
    if (!given) return undefined;
    const entry = typed(elementType(given), sql`${given}[list_position(${keysIn(given)}, ${wanted})]`);
    return shortcut([[hasSoundKeys(given), fieldAt(entry, 1)]], plain);
  });
}
