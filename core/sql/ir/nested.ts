// Making arrays, maps and structs, and taking them apart.
import { identifier } from '../../engine/quote.js';
import { invalid, unsupported } from '../faults.js';
import { itemAt, zip } from '../lists.js';
import * as types from '../types/data-type.js';
import { converted, int, lambda, sql, text, typed } from './build.js';
import { type Expr, isOperation } from './expr.js';
import { shortcut } from './shortcuts.js';

function typeAs<Kind extends 'array' | 'map' | 'struct'>(kind: Kind, { type }: Expr) {
  if (type.kind !== kind) throw invalid(`expected a value of type ${kind}, but found ${types.typeName(type)}.`);
  return type as Extract<types.DataType, { kind: Kind }>;
}

export const elementType = (array: Expr): types.DataType => typeAs('array', array).element;
export const mapType = (map: Expr): types.MapType => typeAs('map', map);
export const structType = (struct: Expr): types.StructType => typeAs('struct', struct);

/** The items must all have the element's type. */
export function makeArray(element: types.DataType, items: Expr[]): Expr {
  return (items.length > 0 ? typed : converted)(types.arrayOf(element), sql`[${items}]`);
}

/** The items of an array that `makeArray` made, or nothing for any other. */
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
  // Of a struct that `makeStruct` has just made, the value itself serves, unless another field might fail.
  if (struct.kind === 'sql' && String(struct.parts[0]).startsWith('struct_pack(') && !struct.raises) {
    const value = itemAt(
      struct.args,
      itemAt(
        struct.parts.filter((part) => typeof part === 'number'),
        index,
      ),
    );
    if (value.kind !== 'literal') return value;
  }
  const name = text(itemAt(types.duckdbFieldNames(type), index));
  return typed(itemAt(type.fields, index).type, sql`struct_extract(${struct}, ${name})`);
}

export function fieldsOf(struct: Expr): [name: string, value: Expr][] {
  return structType(struct).fields.map(({ name }, index) => [name, fieldAt(struct, index)]);
}

/** `change` is given each element and, if it takes two parameters, the element's INT position from 0. */
export function mapElements(array: Expr, change: (element: Expr, position: Expr) => Expr): Expr {
  const parameters = [elementType(array), types.BIGINT].slice(0, Math.max(change.length, 1));
  const body = lambda(parameters, (element, index?: Expr) =>
    change(element, index ? converted(types.INT, sql`${index} - 1`) : int(0)),
  );
  return typed(types.arrayOf(body.type), sql`list_transform(${array}, ${body})`);
}

/** Computes a value once for a body that uses it inside a lambda, where it would be computed for each element. */
export function withValue(value: Expr, body: (value: Expr) => Expr): Expr {
  if (value.kind === 'column' || value.kind === 'variable') return body(value);
  return elementAt(
    mapElements(makeArray(value.type, [value]), (bound) => body(bound)),
    int(0),
  );
}

/** An array of structs with the fields `key` and `value`. */
export function entriesOf(map: Expr): Expr {
  const { key, value } = mapType(map);
  const entry = types.structOf([
    { name: 'key', type: key },
    { name: 'value', type: value },
  ]);
  const entries = typed(types.arrayOf(entry), sql`map_entries(${map})`);
  const given = isOperation(map, 'map-of') ? itemAt(map.args, 0) : undefined;
  if (!given || !types.sameType(given.type, entries.type) || key.kind !== 'string') return entries;
  // DuckDB takes a microsecond to make a map, most of it to check the keys. A few are quickly checked here.
  const isRepeated = sql`lambda one, place: coalesce(list_position(${keysIn(given)}, one) < place, true)`;
  const isSound = sql`CASE WHEN len(${given}) < 50 THEN len(list_filter(${keysIn(given)}, ${isRepeated})) = 0 END`;
  return shortcut([[isSound, given]], entries);
}

const keysIn = (entries: Expr): Expr => mapElements(entries, (entry) => fieldAt(entry, 0));

/** Fails, as Spark does, on a NULL key or the same key twice. */
export function mapFromEntries(entries: Expr): Expr {
  const [key = types.VOID, value = types.VOID] = types.innerTypes(elementType(entries));
  return typed(types.mapOf(key, value), sql`map_from_entries(${entries})`, { raises: true, op: 'map-of' });
}

/** Spark counts from 0, and gives NULL outside the array. */
export function elementAt(array: Expr, position: Expr): Expr {
  const known = position.kind === 'literal' && Number(position.value ?? -1) >= 0;
  const body = known
    ? sql`${array}[${Number(position.value) + 1}]`
    : sql`${array}[CASE WHEN ${position} >= 0 THEN CAST(${position} AS BIGINT) + 1 END]`;
  return typed(elementType(array), body);
}

/** The key must have the map's key type. */
export function valueAt(map: Expr, key: Expr): Expr {
  const { value } = mapType(map);
  const entries = entriesOf(map);
  if (!isOperation(entries, 'case')) return typed(value, sql`map_extract_value(${map}, ${key})`);
  const place = sql`list_position(${keysIn(itemAt(map.args, 0))}, ${key})`;
  return fieldAt(typed(elementType(entries), sql`${entries}[${place}]`), 1);
}
