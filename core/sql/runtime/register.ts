import { type DuckDBConnection, DuckDBScalarFunction } from '@duckdb/node-api';
import duckdb from '@duckdb/node-bindings';
import { messageOf } from '../../base/errors.js';
import type { ScriptCall } from '../compiled.js';
import { SCALARS, type ScalarName } from './scalars/index.js';
import type { BatchScalar, InputColumn, Scalar, ScalarContext } from './scalars/scalar.js';
import { userScalar } from './user-scalars.js';
import { libraryType, type Value } from './values.js';
import { readColumn, writeColumn, writeNumbers } from './vectors.js';

type Run = (columns: InputColumn[], rows: number, output: duckdb.Vector) => void;

/**
 * What each registered function runs now. DuckDB keeps the first registration, and the zone may change between queries.
 */
const registered = new WeakMap<DuckDBConnection, Map<string, Run>>();

async function bound(scalar: Scalar | BatchScalar, context: ScalarContext): Promise<Run> {
  if ('batch' in scalar) {
    return (columns, rows, output) => {
      const { numbers, isNull } = scalar.batch(columns, rows, context);
      writeNumbers(output, rows, numbers, isNull);
    };
  }
  const run = (await scalar.bind(context)) as (...args: Value[]) => Value;
  return (columns, rows, output) => {
    const results: Value[] = [];
    for (let row = 0; row < rows; row++) {
      const values = columns.map(({ isNull, valueAt }) => (isNull(row) ? null : valueAt(row)));
      results.push(!scalar.takesNulls && values.includes(null) ? null : (run(...values) ?? null));
    }
    writeColumn(output, context.returns, results);
  };
}

export async function registerScript(connection: DuckDBConnection, call: ScriptCall, timezone: string): Promise<void> {
  const { id, name, module, args, returns, dataFolder } = call;
  const scalar = module ? userScalar(module, name) : SCALARS[name as ScalarName];
  const first = await bound(scalar, { args, returns, timezone, dataFolder });
  const runs = registered.get(connection) ?? new Map<string, Run>();
  const isNew = !runs.has(id);
  registered.set(connection, runs.set(id, first));
  if (!isNew) return;

  const definition = new DuckDBScalarFunction();
  definition.setName(id);
  for (const type of args) definition.addParameter(libraryType(type));
  definition.setReturnType(libraryType(returns));
  definition.setSpecialHandling();
  duckdb.scalar_function_set_function(definition.scalar_function, (info, input, output) => {
    try {
      const rows = duckdb.data_chunk_get_size(input);
      const columns = args.map((type, at) => readColumn(duckdb.data_chunk_get_vector(input, at), type, rows));
      (runs.get(id) ?? first)(columns, rows, output);
    } catch (error) {
      duckdb.scalar_function_set_error(info, messageOf(error));
    }
  });
  connection.registerScalarFunction(definition);
}
