// Questions about partition columns and their values. The compiler asks them, and so does a run, which has no parser.
import {
  addDays,
  DIGITS,
  daysBetween,
  fillBizdate,
  PLACEHOLDER,
  placeholderText,
  readPlaceholder,
} from '../base/days.js';
import { sameName } from '../base/lists.js';
import type {
  Column,
  Comparison,
  Limit,
  PartitionFilter,
  Partitioning,
  PartitionSpec,
  TableRead,
  TableSchema,
} from './compiled.js';

export const DT: Column = { name: 'dt', type: 'string', duckdbType: 'VARCHAR' };

/** What Hive calls the partition of NULL. */
export const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';

export const keyName = ({ name }: { name: string }): string => name.toLowerCase();

/** Gives the partitioning of a daily table: one partition a day, under this key and in this pattern. */
export function byDay(key: Column, pattern: string): Partitioning {
  const [column, spelling] = [keyName(key), placeholderText({ offset: 0, pattern })];
  return { keys: [key], day: { column, spelling }, writes: [{ [column]: spelling }] };
}

const BY_DT = byDay(DT, DIGITS);

export function partitioningOf({ partitioning }: TableSchema): Partitioning {
  return partitioning ?? BY_DT;
}

/** The columns that `SELECT *` gives, and that an INSERT fills by position. */
export function allColumns(table: TableSchema): Column[] {
  const { keys, order } = partitioningOf(table);
  const columns = [...table.columns, ...keys];
  return order ? order.flatMap((name) => columns.filter((column) => sameName(column.name, name))) : columns;
}

/** Whether a query may name `dt` though the table has no such column, and so see each day's version of it. */
export function hasVersionsByDay(table: TableSchema): boolean {
  return partitioningOf(table).keys.length === 0 && !table.columns.some(({ name }) => sameName(name, DT.name));
}

/** The table as a read sees it. One that asks for each day's version sees it as if it were partitioned by `dt`. */
export function asRead(table: TableSchema, read: Pick<TableRead, 'byDay'>): TableSchema {
  return read.byDay ? { ...table, partitioning: byDay(DT, partitioningOf(table).versionPattern ?? DIGITS) } : table;
}

/** A table without partitions with each day's version under its `dt`, and any other table as it is. */
export const withVersions = (table: TableSchema): TableSchema => asRead(table, { byDay: hasVersionsByDay(table) });

/** Says whether a partition column's values are compared as text, as dates or as numbers. */
export function domainOfKey({ type }: Column): Comparison['as'] {
  return type === 'string' ? 'text' : type === 'date' ? 'date' : 'number';
}

export function specOn(spec: PartitionSpec, day: string): PartitionSpec {
  return Object.fromEntries(Object.entries(spec).map(([key, value]) => [key, value && fillBizdate(value, day)]));
}

function mapLimits(filter: PartitionFilter, change: (all: Comparison[]) => Comparison[]): PartitionFilter {
  return Object.fromEntries(Object.entries(filter).map(([key, limit]) => [key, limit.map(change)]));
}

export function filterOn(filter: PartitionFilter, day: string): PartitionFilter {
  return mapLimits(filter, (all) => all.map((each) => ({ ...each, value: fillBizdate(each.value, day) })));
}

export function withComparisons(filter: PartitionFilter, keeps: (each: Comparison) => boolean): PartitionFilter {
  return mapLimits(filter, (all) => all.filter(keeps));
}

export function comparisonsOf(filters: PartitionFilter[]): Comparison[] {
  return filters.flatMap((filter) => Object.values(filter).flat(2));
}

const ASCII = /^[ -~]*$/;
const WHOLE = /^-?\d+$/;
const DATE = /^\d{4}(-?)\d\d\1\d\d$/;

/**
 * Compares a stored value with a comparison's, as Spark would. Gives a number below, at or above zero, or undefined if
 * their spelling leaves it open.
 */
function compare(stored: string, { value, as, length }: Comparison): number | undefined {
  const left = length === undefined ? stored : [...stored].slice(0, length).join('');
  if (left === value) return 0;
  // JavaScript orders text by UTF-16 units, and Spark by bytes. The two differ only far beyond ASCII.
  if (as === 'text')
    return ASCII.test(value) ? (left < value ? -1 : 1) : Buffer.compare(Buffer.from(left), Buffer.from(value));
  if (as === 'number')
    return WHOLE.test(left) && WHOLE.test(value) ? Math.sign(Number(BigInt(left) - BigInt(value))) : undefined;
  if (!DATE.test(left) || !DATE.test(value)) return undefined;
  return Number(left.replaceAll('-', '')) - Number(value.replaceAll('-', ''));
}

function mayMeet(stored: string, comparison: Comparison): boolean {
  const [order, { op }] = [compare(stored, comparison), comparison];
  if (order === undefined) return true;
  return op === '!=' ? order !== 0 : op.includes(order === 0 ? '=' : order < 0 ? '<' : '>');
}

function mayPassLimit(value: string | null | undefined, limit: Limit): boolean {
  return value === undefined || (value !== null && limit.some((all) => all.every((each) => mayMeet(value, each))));
}

/** Whether a partition with these values may pass the filter. It errs towards true. Neither may hold a placeholder. */
export function mayPass(values: PartitionSpec, filter: PartitionFilter): boolean {
  for (const key in filter) if (!mayPassLimit(values[key], filter[key] ?? [])) return false;
  return true;
}

/**
 * Whether a read with these filters may see what the run of the day `writer` changes. Their placeholders must be
 * filled.
 */
export function mayShow(table: TableSchema, writer: string, filters: PartitionFilter[]): boolean {
  return partitioningOf(table).writes.some((spec) => {
    const values = specOn(spec, writer);
    return filters.some((filter) => mayPass(values, filter));
  });
}

/** The days on which placeholders are tried out. A leap year has every length of month, and both ends of a year. */
const SAMPLE_DAYS = daysBetween('20240101', '20241231');

/** Whether on some day a read sees what the run `offset` days from it wrote. A fixed day is some run's own. */
export function maySeeDay(read: TableRead, stored: TableSchema, offset = 0): boolean {
  const table = asRead(stored, read);
  const varying = new Set(
    partitioningOf(table).writes.flatMap((spec) =>
      Object.keys(spec).filter((key) => PLACEHOLDER.test(spec[key] ?? '')),
    ),
  );
  const filters = read.filters.map((filter) => ({
    ...filter,
    ...withComparisons(Object.fromEntries(Object.entries(filter).filter(([key]) => varying.has(key))), ({ value }) =>
      PLACEHOLDER.test(value),
    ),
  }));
  return SAMPLE_DAYS.some((day) =>
    mayShow(
      table,
      addDays(day, offset),
      filters.map((filter) => filterOn(filter, day)),
    ),
  );
}

/** Whether a read sees only what the run's own day wrote, so that it does not matter which other days have run. */
export function readsOwnDayOnly(read: TableRead, table: TableSchema): boolean {
  const column = partitioningOf(asRead(table, read)).day?.column;
  const isOwnDay = ({ op, value, length }: Comparison): boolean => {
    const day = readPlaceholder(value);
    return op === '=' && length === undefined && day?.offset === 0 && /^yyyy.?mm.?dd$/.test(day.pattern);
  };
  return column !== undefined && read.filters.every((filter) => filter[column]?.every((all) => all.some(isOwnDay)));
}

/** Whether a read sees a table without partitions that each day's run replaces whole. */
export function isRebuiltDaily(read: TableRead, table: TableSchema): boolean {
  const { keys, appends } = partitioningOf(asRead(table, read));
  return keys.length === 0 && !appends;
}
