import { sql, text, typed, windowCall } from '../ir/build.js';
import { BIGINT, STRING } from '../types/data-type.js';
import { type FunctionTable, scalar } from './definition.js';

const database = scalar('', () => text('default'));

export const miscellaneous: FunctionTable = {
  current_catalog: scalar('', () => text('spark_catalog')),
  current_database: database,
  current_schema: database,
  // Spark's numbers depend on its partitions. These are the ones that it gives with a single partition.
  monotonically_increasing_id: scalar('', () =>
    typed(BIGINT, sql`${windowCall(BIGINT, sql`row_number() OVER ()`)} - 1`, { volatile: true }),
  ),
  uuid: scalar('', () => typed(STRING, sql`CAST(uuid() AS VARCHAR)`, { volatile: true })),
};
