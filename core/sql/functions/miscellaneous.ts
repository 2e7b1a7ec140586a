import { sql, text, typed } from '../ir/build.js';
import { STRING } from '../types/data-type.js';
import { type FunctionTable, scalar } from './definition.js';

const database = scalar('', () => text('default'));

export const miscellaneous: FunctionTable = {
  current_catalog: scalar('', () => text('spark_catalog')),
  current_database: database,
  current_schema: database,
  uuid: scalar('', () => typed(STRING, sql`CAST(uuid() AS VARCHAR)`, { volatile: true })),
};
