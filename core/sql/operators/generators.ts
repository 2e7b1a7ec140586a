// Generators: the functions that make several rows of one, such as `explode`.

import { itemAt } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { invalid } from '../faults.js';
import { type Definition, type FunctionTable, type Generated, generator } from '../functions/definition.js';
import { choose, nullOf, numberValue, sql, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { entriesOf, fieldsOf, makeArray, makeStruct, mapElements } from '../ir/nested.js';
import { sameType, typeName, VOID } from '../types/data-type.js';

/** Makes the OUTER form of a generator, which gives a row of NULLs where it would give no rows. */
export function outer({ array, columns }: Generated): Generated {
  const blank = typed(array.type, sql`[NULL]`);
  return { array: choose([[sql`len(${array}) > 0`, array]], blank), columns };
}

function explode(collection: Expr): Generated {
  if (collection.type.kind === 'map') return { array: entriesOf(collection), columns: fieldsOf };
  return { array: collection, columns: (element) => [['col', element]] };
}

function posexplode(collection: Expr): Generated {
  const { array, columns } = explode(collection);
  const numbered = (element: Expr, position: Expr): Expr => makeStruct([['pos', position], ...columns(element)]);
  return { array: mapElements(array, numbered), columns: fieldsOf };
}

const inline = (array: Expr): Generated => ({ array, columns: fieldsOf });

function stack(count: Expr, ...values: Expr[]): Generated {
  const height = numberValue(count) ?? 0;
  if (height < 1) throw invalid('stack needs a number of rows above 0.');
  const width = Math.ceil(values.length / height);
  const columnTypes = Array.from({ length: width }, (_, column) => {
    const types = values
      .filter((value, at) => at % width === column && value.type.kind !== 'void')
      .map(({ type }) => type);
    const [type = VOID] = types;
    const other = types.find((each) => !sameType(each, type));
    if (other) throw invalid(`column ${column + 1} of stack has both ${typeName(type)} and ${typeName(other)}.`);
    return type;
  });
  const rows = Array.from({ length: height }, (_, row) =>
    makeStruct(columnTypes.map((type, at) => [`col${at}`, cast(values[row * width + at] ?? nullOf(type), type)])),
  );
  return inline(makeArray(itemAt(rows, 0).type, rows));
}

function withOuter(
  name: string,
  signature: string,
  build: (collection: Expr) => Generated,
): Record<string, Definition> {
  return {
    [name]: generator(signature, build),
    [`${name}_outer`]: generator(signature, (collection) => outer(build(collection))),
  };
}

export const generators: FunctionTable = {
  ...withOuter('explode', 'array|map', explode),
  ...withOuter('posexplode', 'array|map', posexplode),
  ...withOuter('inline', 'array', inline),
  stack: generator('const int, any, any...', stack),
};
