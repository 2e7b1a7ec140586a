import { joinSql, sql } from '../ir/build.js';
import { INT, STRING } from '../types/data-type.js';
import { type FunctionTable, fn } from './definition.js';

export const strings: FunctionTable = {
  lower: fn('string', STRING, (value) => sql`lower(${value})`),
  length: fn('string', INT, (value) => sql`length(${value})`),
  concat: fn('string, string...', STRING, (...values) => joinSql(values, ' || ')),
};
