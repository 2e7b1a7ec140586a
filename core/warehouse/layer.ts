// What one day's run did to one table. A table is its days' layers, laid over each other in the order of the days.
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
  /** Whether they join the partition's earlier rows. Otherwise they replace them. */
  adds?: boolean;
}

/** First the drops, then the parts. */
export interface Changes {
  drops: PartitionFilter[];
  parts: Part[];
}

/** Days that a read needed and did not find. */
export interface Gap {
  table: string;
  count: number;
  /** For people, such as "20250401 to 20250403". */
  days: string;
}

/** As much of a layer as reading the table, or judging the day, takes. */
export interface Outline {
  table: string;
  database?: string;
  day: string;
  /** Unique, and the last part of the prefix that holds the files. They never change. */
  version: string;
  storage: Storage;
  /** As they were when it was written. A column added since reads as NULL. */
  columns: Column[];
  /** Of a plain layer: one that replaces the day's own partition, or all of a table that has none. */
  files: DataFile[];
  /** Of a plain layer: the partition column that held its day, and how that was spelled. By default `dt`, as yyyymmdd. */
  dayKey?: Partitioning['day'];
  /** Of any other layer. */
  changes?: Changes;
  rows: number;
  bytes: number;
  publishedAt: string;
  engine: 'sync' | 'duckdb' | 'spark' | 'load';
  /** The hash of the model's SQL, or of the source's settings. */
  hash: string;
  /** See CompiledModel. A model's layer of format 1 has none. */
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
  /** How the source looked when it was read. */
  fingerprint?: string;
  /** Equal for equal rows, where the sync can tell. */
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

/** A drop's comparisons are exact, so it takes every partition that may pass it and has all its keys. */
export function drops(filter: PartitionFilter, values: PartitionSpec): boolean {
  return Object.keys(filter).every((key) => key in values) && mayPass(values, filter);
}

/** While the table is daily, a plain layer follows its spelling of the day, and so needs no migration when that changes. */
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

/** For a table that is partitioned by `dt` alone. */
export const isOwnDayOnly = ({ parts }: Changes, day: string): boolean =>
  parts.every(({ values }) => readDay(values.dt ?? '') === day);

/** The changes of several statements as one. A partition's files may then lie in several folders. */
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

/** The fields of a layer that say what it changes, in the plain form if that says the same. */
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
