import type { UserModule } from '../base/user-modules.js';
import type { NameSetting } from '../formats/record.js';
import { columnOf } from '../sql/schema.js';
import type { Decoding } from '../text/saved-text.js';
import { LOG_FORMATS, type SourceConfig } from './config.js';
import type { SourceTable } from './contract.js';
import type { RowFormat } from './declaration.js';
import { tidyName, type Wanted } from './table/column-names.js';
import type { Remembered } from './table/schema-file.js';

/** All that a sync needs to know. It ships to Lambda, so it holds no secret. */
export interface SourcePlan extends SourceTable {
  /** A log lands as raw lines, text as separated lines, and a table as Parquet. */
  kind: NonNullable<SourceConfig['kind']>;
  config: SourceConfig;
  /** Whether the columns come from the data and not from daybook.yaml. */
  inferred: boolean;
  /** What is known of each inferred column, in the order of `columns`. */
  remembered: Remembered[];
  /** How the text files are written. It is set when the columns come from a CREATE TABLE. */
  rowFormat?: RowFormat;
  /**
   * The day's partition column, whose name no other column may have. It is in lower case, and empty if there is none.
   */
  dayColumn: string;
  module?: UserModule;
  /** The certificates that `tls.ca` names. */
  authorities?: string;
  /** Says that the columns have just been inferred, or why they could not be. In that case the table has none yet. */
  notice?: string;
  preview?: Preview;
}

/** Makes a sync read only the start of a source, and leave schema files alone. The readers fill it in. */
export interface Preview {
  /** What was detected in the first file. For Parquet, only `file` and `packing` are set. */
  first?: { file: string; packing: string[]; decoding?: Decoding; head?: string; layout?: unknown };
  /** Set if there was more to read. */
  isCut?: boolean;
}

/** How much a preview reads. */
export const PREVIEW = { bytes: 4 << 20, files: 20, rows: 10_000 };

export function isDatabase({ from, module }: SourceConfig): boolean {
  return module === undefined && /^(mysql|mariadb|postgres|postgresql):\/\//i.test(from);
}

export function namesLogFormat({ format, logFormat }: SourceConfig): boolean {
  return logFormat !== undefined || LOG_FORMATS.some((each) => each === format);
}

export function isParquet({ from, format, module }: SourceConfig): boolean {
  return module === undefined && (format === 'parquet' || (!format && /\.(parquet|parq|pq)(\?|$)/i.test(from)));
}

/** What each of these columns looks for in the source. */
export function wantedBy(
  { config, rowFormat }: SourcePlan,
  columns: (Pick<Remembered, 'name'> & Partial<Remembered>)[],
): Wanted[] {
  const fields = Object.entries(config.fields ?? {});
  return columns.map(({ name, field = name, seen }) => {
    const lower = name.toLowerCase();
    // OpenX's JsonSerDe renames a key by a property.
    const given =
      fields.find(([column]) => column.toLowerCase() === lower)?.[1] ?? rowFormat?.properties[`mapping.${lower}`];
    if (given !== undefined) return { field: given };
    const isRenamed = field !== name && !name.includes(tidyName(field));
    return { field, learned: seen !== undefined, alias: isRenamed ? name : undefined };
  });
}

export const wantedFields = (source: SourcePlan): Wanted[] =>
  wantedBy(source, source.inferred ? source.remembered : source.columns);

/** What the source calls each column. */
export const sourceNames = (source: SourcePlan): string[] => wantedFields(source).map(({ field }) => field);

export const withRemembered = (source: SourcePlan, remembered: Remembered[]): SourcePlan => ({
  ...source,
  remembered,
  columns: remembered.map(({ name, type }) => columnOf(name, type)),
});

export const nameSetting: NameSetting = (setting, value) =>
  `"${setting}: ${/^\w[\w.-]*$/.test(value) ? value : `'${value}'`}" in daybook.yaml`;
