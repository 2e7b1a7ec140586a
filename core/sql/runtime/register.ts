import { type DuckDBConnection, DuckDBScalarFunction } from '@duckdb/node-api';
import { messageOf } from '../../errors.js';
import type { ScriptCall } from '../compiled.js';
import { zip } from '../lists.js';
import { SCALARS, type ScalarName } from './scalars/index.js';
import type { Scalar } from './scalars/scalar.js';
import { userScalar } from './user-scalars.js';
import { libraryType, readerOf, type Value, writerOf } from './values.js';

type Run = (...args: Value[]) => Value;

/** What each registered function runs now. DuckDB keeps the first registration, and the zone may change between queries. */
const registered = new WeakMap<DuckDBConnection, Map<string, Run>>();

export async function registerScript(connection: DuckDBConnection, call: ScriptCall, timezone: string): Promise<void> {
  const { id, name, module, args, returns, dataFolder } = call;
  const scalar: Scalar = module ? userScalar(module, name) : SCALARS[name as ScalarName];
  const bound = (await scalar.bind({ args, returns, timezone, dataFolder })) as Run;
  const runs = registered.get(connection) ?? new Map<string, Run>();
  const isNew = !runs.has(id);
  registered.set(connection, runs.set(id, bound));
  if (!isNew) return;

  const readers = args.map(readerOf);
  const write = writerOf(returns);
  connection.registerScalarFunction(
    DuckDBScalarFunction.create({
      name: id,
      parameterTypes: args.map((type) => libraryType(type)),
      returnType: libraryType(returns),
      specialHandling: true,
      mainFunction(info, input, output) {
        const run = runs.get(id) ?? bound;
        const columns = zip(
          readers,
          args.map((_, at) => input.getColumnVector(at)),
        );
        try {
          for (let row = 0, rows = input.rowCount; row < rows; row++) {
            const values = columns.map(([read, vector]) => read(vector.getItem(row)));
            output.setItem(row, !scalar.takesNulls && values.includes(null) ? null : write(run(...values)));
          }
          output.flush();
        } catch (error) {
          info.setError(messageOf(error));
        }
      },
    }),
  );
}
