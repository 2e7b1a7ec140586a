// What every parser gives. The line `7,Ann` under the header `id,name` is a record with the values ['7', 'Ann'], whose
// shape has the names ['id', 'name']. Values stay text until a column gives them a type.
export type Value = string | null;

/** How Hive's text separates and escapes its values. */
export interface HiveDialect {
  /** Between fields, and then for each level of nesting. */
  separators: string[];
  nullValue: string;
  /** Stands before a separator or itself. Before `n` or `r` it makes a line end. */
  escape?: string;
  lastTakesRest: boolean;
}

/** The names and types of a record's values. Records of one kind share one object, so work on it can be done once. */
export interface Shape {
  names: string[];
  /** A Spark type where the source states one, or `text` for a JSON string, which is never taken for a number. */
  types?: (string | undefined)[];
  /** Whether every record of its file has these names, as under a header. */
  fixed: boolean;
  /** What separates the fields, where numbers may be written as people write them. */
  separator?: string;
  /** Set for a workbook's sheet. */
  isSheet?: boolean;
  /** Set where values are read by Hive's rules. */
  hive?: HiveDialect;
  /** Set where a CSV file writes nested values as Hive does, and not as JSON. */
  nested?: HiveDialect;
  /** How many of the names are the file's own, where folders add others. */
  own?: number;
}

export interface TableRecord {
  /** Where it starts in its file, or its position among a database's rows. */
  line: number;
  shape: Shape;
  values: Value[];
  /** The record's text, as it was written. */
  text?: string;
  /** Why it is malformed. `values` then holds what could be read. */
  problem?: string;
  /** Why a user should have a look at it, though it is not malformed. */
  doubt?: string;
}

export const NO_SHAPE: Shape = { names: [], fixed: false };

export function textOf(record: TableRecord): string {
  return record.text ?? JSON.stringify(record.values);
}

/** Gives a key for comparing names loosely. It is equal for `UserId`, `user_id` and `User ID`. */
export function nameKey(name: string): string {
  // A pattern of Unicode classes takes milliseconds to compile, which every command would pay.
  if (/^\w*$/.test(name)) return name.replaceAll('_', '').toLowerCase();
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]/gu, '');
}

/** Where each of `wanted` stands among a shape's names, or -1. */
export function positionsOf(wanted: string[], { names }: Shape): number[] {
  const keys = names.map(nameKey);
  return wanted.map((name) => (names.includes(name) ? names.indexOf(name) : keys.indexOf(nameKey(name))));
}

/** Remembers what `work` gave for the shapes still in use. */
export function perShape<T>(work: (shape: Shape) => T): (shape: Shape) => T {
  const known = new WeakMap<Shape, T>();
  let last: { shape: Shape; result: T } | undefined;
  return (shape) => {
    if (shape !== last?.shape) {
      if (!known.has(shape)) known.set(shape, work(shape));
      last = { shape, result: known.get(shape) as T };
    }
    return last.result;
  };
}

/** A value as a message shows it: quoted, short, and unable to steer a terminal. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text).replace(/\p{Cc}/gu, '\uFFFD');
}

/** How a user gives a setting: a key of daybook.yaml, or a flag. */
export type NameSetting = (setting: string, value: string) => string;
