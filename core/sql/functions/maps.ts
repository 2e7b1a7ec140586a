// Maps and structs.

import { itemAt, zip } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { unify } from '../casts/coerce.js';
import { invalid } from '../faults.js';
import { and, choose, invoke, isPresent, sql, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import * as nested from '../ir/nested.js';
import {
  entriesOf,
  fieldAt,
  makeArray,
  makeStruct,
  mapElements,
  mapFromEntries,
  mapType,
  valueAt,
} from '../ir/nested.js';
import { BOOLEAN, type DataType, holdsType, mapOf, STRING, structOf, VOID } from '../types/data-type.js';
import { widerType } from '../types/widening.js';
import { distinct, hasNulls, joined, keep, meetingType } from './arrays.js';
import { type Definition, type FunctionTable, scalar } from './definition.js';

const entry = (key: Expr, value: Expr): Expr => makeStruct(Object.entries({ key, value }));
const keysOf = (map: Expr): Expr => nested.sideOf(map, 'key');

function emptyMap(type: DataType): Expr {
  return mapFromEntries(makeArray(structOf(['key', 'value'].map((name) => ({ name, type }))), []));
}

function checkedKeys(map: Expr): Expr {
  if (holdsType(mapType(map).key, ({ kind }) => kind === 'map')) throw invalid('the key of a map cannot hold a map.');
  return map;
}

function alternating(name: string, args: Expr[]): [Expr[], Expr[]] {
  if (args.length % 2) throw invalid(`${name} takes its arguments in pairs.`);
  return [args.filter((_, at) => at % 2 === 0), args.filter((_, at) => at % 2 === 1)];
}

function map(...args: Expr[]): Expr {
  const [keys, values] = alternating('map', args);
  const entries = zip(unify('the keys of a map', keys), unify('the values of a map', values)).map((pair) =>
    entry(...pair),
  );
  return entries[0] ? checkedKeys(mapFromEntries(makeArray(entries[0].type, entries))) : emptyMap(VOID);
}

function namedStruct(...args: Expr[]): Expr {
  const [names, values] = alternating('named_struct', args);
  const nameOf = (name: Expr): string => {
    const written = name.type.kind === 'string' ? textValue(name) : undefined;
    if (written === undefined) throw invalid('the field names of named_struct must be string literals.');
    return written;
  };
  return makeStruct(zip(names.map(nameOf), values));
}

function fromEntries(entries: Expr): Expr {
  const element = nested.elementType(entries);
  if (element.kind !== 'struct' || element.fields.length !== 2) {
    throw invalid('map_from_entries needs an array of structs with two fields.');
  }
  return choose([[sql`NOT ${hasNulls(entries)}`, checkedKeys(mapFromEntries(entries))]]);
}

function concatenate(...args: Expr[]): Expr {
  if (args.length === 0) return emptyMap(STRING);
  const maps = unify('the arguments of map_concat', args);
  return choose([[and(...maps.map(isPresent)), mapFromEntries(joined(...maps.map(entriesOf)))]]);
}

const withKeyType = (map: Expr, key: DataType): Expr => cast(map, mapOf(key, mapType(map).value));

/** Casts a map and a key so that the key has the type of the map's keys. */
function withKey(map: Expr, key: Expr): [Expr, Expr] {
  const type = meetingType('a key and the keys of a map', mapType(map).key, key.type);
  return [withKeyType(map, type), cast(key, type)];
}

function containsKey(...args: Expr[]): Expr {
  const [map, key] = withKey(itemAt(args, 0), itemAt(args, 1));
  return typed(BOOLEAN, sql`list_contains(${keysOf(map)}, ${key})`);
}

/** Defines `element_at`. In an array it counts from 1, and from the end if the position is negative. */
const elementAt = scalar('array|map, any', (items, key) => {
  if (items.type.kind === 'map') return valueAt(...withKey(items, key));
  if (!['int', 'smallint', 'tinyint', 'void'].includes(key.type.kind))
    throw invalid('a position in an array must be an int.');
  const type = nested.elementType(items);
  if (Number(textValue(key) ?? 0) !== 0) return typed(type, sql`${items}[${key}]`);
  const position = sql`CASE WHEN ${key} = 0 AND ${items} IS NOT NULL THEN error('array positions start at 1') ELSE ${key} END`;
  return typed(type, sql`${items}[${position}]`, { raises: true });
});

function changeEntries(change: (key: Expr, value: Expr, result: Expr) => Expr): Definition {
  return scalar('map, lambda', (map, callback) =>
    mapFromEntries(
      mapElements(entriesOf(map), (pair) => {
        const [key, value] = [fieldAt(pair, 0), fieldAt(pair, 1)];
        return change(key, value, invoke(callback, key, value));
      }),
    ),
  );
}

function zipMaps(first: Expr, second: Expr, merge: Expr): Expr {
  const type = meetingType('the keys of both maps', mapType(first).key, mapType(second).key, widerType);
  const [a, b] = [withKeyType(first, type), withKeyType(second, type)];
  const entries = mapElements(distinct(joined(keysOf(a), keysOf(b))), (key) =>
    entry(key, invoke(merge, key, valueAt(a, key), valueAt(b, key))),
  );
  return choose([[and(isPresent(a), isPresent(b)), mapFromEntries(entries)]]);
}

export const maps: FunctionTable = {
  map: scalar('any...', map),
  named_struct: scalar('any...', namedStruct),
  map_from_arrays: scalar('array, array', (keys, values) => {
    const type = mapOf(nested.elementType(keys), nested.elementType(values));
    return checkedKeys(typed(type, sql`map(${keys}, ${values})`, { raises: true }));
  }),
  map_from_entries: scalar('array', fromEntries),
  map_concat: scalar('map...', concatenate),
  map_keys: scalar('map', keysOf),
  map_values: scalar('map', (map) => nested.sideOf(map, 'value')),
  map_entries: scalar('map', entriesOf),
  map_contains_key: scalar('map, any', containsKey),
  element_at: elementAt,
  try_element_at: elementAt,
  map_filter: scalar('map, lambda', (map, test) =>
    mapFromEntries(keep(entriesOf(map), (pair) => invoke(test, fieldAt(pair, 0), fieldAt(pair, 1)))),
  ),
  transform_keys: changeEntries((_, value, key) => entry(key, value)),
  transform_values: changeEntries((key, _, value) => entry(key, value)),
  map_zip_with: scalar('map, map, lambda', zipMaps),
};
