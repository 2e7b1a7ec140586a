import type { NameSetting } from '../formats/record.js';
import type { UserModule } from '../user-modules.js';
import type { SourceConfig } from './config.js';
import type { SourceTable } from './contract.js';
import type { RowFormat } from './declaration.js';

/** All that a sync needs to know. It ships to Lambda, so it holds no secret. */
export interface SourcePlan extends SourceTable {
  /** A log lands as raw lines, the users as separated text, and any other table as Parquet. */
  kind: 'log' | 'users' | 'table';
  config: SourceConfig;
  /** Whether the columns come from the data and not from daybook.yaml. */
  inferred: boolean;
  /** The day on which each inferred column was first seen. */
  since: Record<string, string>;
  /** Set when the columns come from a CREATE TABLE. */
  rowFormat?: RowFormat;
  /** The name that the day takes, and so no column may. In lower case, and empty where the table has no such column. */
  dayColumn: string;
  module?: UserModule;
  /** The certificates that `tls.ca` names. */
  authorities?: string;
  /** Says that the columns have just been inferred, or why they could not be. In that case the table has none yet. */
  notice?: string;
}

export function isMySql({ from, module }: SourceConfig): boolean {
  return module === undefined && /^(mysql|mariadb):\/\//i.test(from);
}

export function isParquet({ from, format, module }: SourceConfig): boolean {
  return module === undefined && (format === 'parquet' || (!format && /\.(parquet|parq|pq)(\?|$)/i.test(from)));
}

/** What the source calls each column. */
export function sourceNames({ columns, config, rowFormat }: SourcePlan): string[] {
  const fields = Object.entries(config.fields ?? {});
  return columns.map(({ name }) => {
    const lower = name.toLowerCase();
    // OpenX's JsonSerDe renames a key by a property.
    return (
      fields.find(([column]) => column.toLowerCase() === lower)?.[1] ??
      rowFormat?.properties[`mapping.${lower}`] ??
      name
    );
  });
}

export const nameSetting: NameSetting = (setting, value) =>
  `"${setting}: ${/^\w[\w.-]*$/.test(value) ? value : `'${value}'`}" in daybook.yaml`;
