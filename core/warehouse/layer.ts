// A layer is what one day's run did to one table, as a commit is in Iceberg or Delta Lake. A table is its days' layers,
// laid over each other in the order of the days (see history.ts).
//
//   INSERT OVERWRITE t PARTITION (dt = '${bizdate}') …   →   a plain layer, which needs only `files`
//   INSERT INTO t PARTITION (shop = 'a') …               →   `changes`, with a part that adds to shop=a
//   ALTER TABLE t DROP PARTITION (shop = 'b')            →   `changes`, with a drop of shop=b
import { fillBizdate, readDay } from '../base/days.js';
import type { Column, CompiledModel, PartitionFilter, Partitioning, PartitionSpec } from '../sql/schema.js';
import { mayPass, partitioningOf } from '../sql/schema.js';
import type { CheckResult, DataFile, Malformed, Storage } from '../store/data-files.js';
import { PREFIX } from '../store/layout.js';

/** The rows that a day wrote to one partition. They lie in one folder, and hold no partition column. */
export interface Part {
  values: PartitionSpec;
  rows: number;
  files: DataFile[];
  /** Whether the rows are appended to the partition's earlier rows. Otherwise they replace them. */
  adds?: boolean;
}

/** What a layer changes. The drops are applied first, and then the parts. */
export interface Changes {
  drops: PartitionFilter[];
  parts: Part[];
}

/** Days that a read needed and did not find. */
export interface Gap {
  table: string;
  count: number;
  /** The days as text for people, such as "20250401 to 20250403". */
  days: string;
}

/** The fields of a layer that are needed to read the table, or to tell whether the day is stale. */
export interface Outline {
  table: string;
  database?: string;
  day: string;
  /** A unique id, which is also the last part of the prefix that holds the files. The files never change. */
  version: string;
  storage: Storage;
  /** The columns as they were when the layer was written. A column added since reads as NULL. */
  columns: Column[];
  /** The files of a plain layer: one that replaces the day's own partition, or all of a table without partitions. */
  files: DataFile[];
  /** For a plain layer, the partition column that held its day, and its spelling. By default `dt`, as yyyymmdd. */
  dayKey?: Partitioning['day'];
  /** What the layer changes, if it is not a plain one. */
  changes?: Changes;
  rows: number;
  bytes: number;
  publishedAt: string;
  engine: 'sync' | 'duckdb' | 'spark' | 'load';
  /** The hash of the model's SQL, or of the source's settings. */
  hash: string;
  /** A second hash, which also covers the types of the inputs. See CompiledModel. A layer of format 1 has none. */
  basis?: string;
  /** For each table read, a digest of the versions that were read. */
  inputs: Record<string, string>;
  gaps?: Gap[];
  /** Whether it was built before its day had ended. */
  provisional?: boolean;
  /** Whether the day had been published before. */
  again?: boolean;
  /** The parts, by position, whose files retention has removed. A plain layer is one part. */
  expired?: number[];
}

export interface Layer extends Outline {
  checks: CheckResult[];
  malformed?: Malformed;
  /** For a source, a value that changes when its data does, taken when it was read. */
  fingerprint?: string;
  /** A hash of the rows, if the sync can give one. It tells that a source has given the same rows again. */
  contentHash?: string;
}

export function prefixOf({ table, day, version }: Pick<Outline, 'table' | 'day' | 'version'>): string {
  return `${PREFIX.tables}${table}/${day}/${version}/`;
}

export function partitionKey(values: PartitionSpec): string {
  let key = '';
  for (const name of Object.keys(values).sort()) key += `${name}=${values[name]?.length}:${values[name]}/`;
  return key;
}

export const isEverything = (filter: PartitionFilter): boolean => Object.keys(filter).length === 0;

/** Whether a drop's filter removes the partition with these values. The partition must have every key that it names. */
export function drops(filter: PartitionFilter, values: PartitionSpec): boolean {
  return Object.keys(filter).every((key) => key in values) && mayPass(values, filter);
}

/**
 * Gives a layer's changes. Those of a plain layer are worked out from its day, in the form that the table uses now,
 * such as 20250301 or 2025-03-01. So a change of that form needs no migration.
 */
export function changesOf(
  layer: Pick<Outline, 'changes' | 'day' | 'dayKey' | 'rows' | 'files'>,
  partitioning: Partitioning,
): Changes {
  if (layer.changes) return layer.changes;
  const { rows, files } = layer;
  if (partitioning.keys.length === 0) return { drops: [{}], parts: [{ values: {}, rows, files }] };
  const key = partitioning.day ?? layer.dayKey;
  const values = key ? { [key.column]: fillBizdate(key.spelling, layer.day) } : { dt: layer.day };
  return { drops: [], parts: [{ values, rows, files }] };
}

/** Whether the changes write only the day's own partition. The table must be partitioned by `dt` alone. */
export const isOwnDayOnly = ({ parts }: Changes, day: string): boolean =>
  parts.every(({ values }) => readDay(values.dt ?? '') === day);

/** Combines the changes of several statements into one. A partition's files may then lie in several folders. */
export function combine(all: Changes[]): Changes {
  const parts = new Map<string, Part>();
  const dropped: PartitionFilter[] = [];
  for (const changes of all) {
    for (const [key, { values }] of parts) if (changes.drops.some((filter) => drops(filter, values))) parts.delete(key);
    dropped.push(...changes.drops);
    for (const { adds, ...part } of changes.parts) {
      const key = partitionKey(part.values);
      const earlier = adds ? parts.get(key) : undefined;
      const joins = adds && !dropped.some((filter) => drops(filter, part.values));
      if (earlier)
        parts.set(key, { ...earlier, rows: earlier.rows + part.rows, files: [...earlier.files, ...part.files] });
      else parts.set(key, { ...part, ...(joins && { adds }) });
    }
  }
  return { drops: dropped.some(isEverything) ? [{}] : dropped, parts: [...parts.values()] };
}

/**
 * Gives the fields of a layer that record its changes, in the shorter form of a plain layer where that says the same.
 */
export function stored(
  made: Changes,
  day: string,
  model: CompiledModel,
): Pick<Outline, 'files' | 'changes' | 'dayKey' | 'rows'> {
  const partitioning = partitioningOf(model);
  const changes = model.emptiesUnlessOwnDay && !isOwnDayOnly(made, day) ? { ...made, drops: [{}] } : made;
  const rows = changes.parts.reduce((sum, part) => sum + part.rows, 0);
  const [part, ...others] = changes.parts;
  const [own] = changesOf({ day, rows, files: [] }, partitioning).parts;
  const [key, ...moreKeys] = Object.keys(part?.values ?? {});
  const dropsOnlyIt = (filter: PartitionFilter): boolean =>
    key === undefined ||
    (filter[key]?.every((all) => all.some(({ op, value }) => op === '=' && value === part?.values[key])) ?? false);
  const isOwn =
    part && own && partitionKey(part.values) === partitionKey(own.values) && (key === undefined || partitioning.day);
  if (isOwn && !part.adds && others.length + moreKeys.length === 0 && changes.drops.every(dropsOnlyIt))
    return { files: part.files, rows, dayKey: partitioning.day };
  return { files: [], changes, rows };
}

export function filesOf({ files, changes }: Pick<Outline, 'files' | 'changes'>): DataFile[] {
  return changes ? changes.parts.flatMap((part) => part.files) : files;
}
