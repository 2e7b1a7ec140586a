// Athena fails with HIVE_PARTITION_SCHEMA_MISMATCH on a partition whose column types it cannot read as the table's.
import { describeDays } from '../base/days.js';
import { groupBy, sameName } from '../base/lists.js';
import { partitioningOf } from '../sql/schema.js';
import { glueType } from './glue-format.js';
import type { History } from './history.js';

/** The types that each stored type can be read as, from "Change a column data type" in Athena's user guide. */
const READABLE_AS: Record<string, string[]> = {
  string: ['tinyint', 'smallint', 'int', 'bigint'],
  tinyint: ['smallint', 'int', 'bigint'],
  smallint: ['int', 'bigint'],
  int: ['bigint'],
  float: ['double'],
};

/** Gives a warning for each column whose current type stops Athena from reading some stored days. */
export function outOfAthenasReach(history: History): string[] {
  const { table } = history;
  // A table without partitions is described with the types of its one stored version.
  if (partitioningOf(table).keys.length === 0) return [];
  const pieces = history.select().filter(({ expired }) => !expired);
  return table.columns.flatMap(({ name, type }) => {
    const misfits = pieces.flatMap(({ columns, layer }) => {
      const stored = glueType(columns.find((column) => sameName(column.name, name))?.type ?? type);
      return [stored, ...(READABLE_AS[stored] ?? [])].includes(glueType(type)) ? [] : { stored, day: layer.day };
    });
    return [...groupBy(misfits, ({ stored }) => stored)].map(([stored, some]) => {
      const days = [...new Set(some.map(({ day }) => day))].sort();
      return `${table.name}.${name} is stored as ${stored} on ${describeDays(days)}. Athena may not read that as ${type} until those days are rebuilt; Daybook itself does.`;
    });
  });
}
