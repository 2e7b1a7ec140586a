import { unify } from '../casts/coerce.js';
import { invalid } from '../faults.js';
import { invoke, sql, textValue } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { makeArray, makeStruct, mapElements, mapFromEntries } from '../ir/nested.js';
import { zip } from '../lists.js';
import { INT, structOf, VOID } from '../types/data-type.js';
import { type FunctionTable, fn, scalar } from './definition.js';

function array(...items: Expr[]): Expr {
  const elements = unify('the elements of an array', items);
  return makeArray(elements[0]?.type ?? VOID, elements);
}

function alternating(name: string, args: Expr[]): [Expr[], Expr[]] {
  if (args.length % 2) throw invalid(`${name} takes its arguments in pairs.`);
  return [args.filter((_, at) => at % 2 === 0), args.filter((_, at) => at % 2 === 1)];
}

function map(...args: Expr[]): Expr {
  const [keys, values] = alternating('map', args);
  const entries = zip(unify('the keys of a map', keys), unify('the values of a map', values)).map(([key, value]) =>
    makeStruct(Object.entries({ key, value })),
  );
  const empty = structOf(['key', 'value'].map((name) => ({ name, type: VOID })));
  return mapFromEntries(makeArray(entries[0]?.type ?? empty, entries));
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

export const collections: FunctionTable = {
  array: scalar('any...', array),
  map: scalar('any...', map),
  named_struct: scalar('any...', namedStruct),
  size: fn(
    'array|map',
    INT,
    (items) => sql`coalesce(${items.type.kind === 'map' ? 'cardinality' : 'len'}(${items}), -1)`,
  ),
  transform: scalar('array, lambda', (items, change) =>
    mapElements(items, (element, position) => invoke(change, element, position)),
  ),
};
