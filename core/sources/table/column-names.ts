// Which field of a source fills which column.
import { nameKey, type Shape } from '../../formats/record.js';

/** What a column looks for in its source. */
export interface Wanted {
  /** The source's name for it. */
  field: string;
  /** Set where that name was learned from the source, so that its signs count: `rate %` is not `rate #`. */
  learned?: boolean;
  /** The column's own name, if the user has given it one that the source may have too. */
  alias?: string;
}

/** Tidies a name so that SQL, Parquet and Glue take it unquoted: `User ID` becomes `user_id`. */
export function tidyName(written: string): string {
  if (/^\w{0,200}$/.test(written)) return written.toLowerCase();
  return written
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}_]+/gu, ' ')
    .trim()
    .replaceAll(' ', '_')
    .slice(0, 200);
}

const leadOf = (name: string): string => /^\s*(_*)/.exec(name)?.[1] ?? '';

/**
 * Gives a key for comparing names. It is equal for `UserId`, `user_id` and `User ID`, but not for `_id` and `id`, or
 * `rate %` and `rate`.
 */
export function strictKey(name: string): string {
  const lower = name.normalize('NFKC').toLowerCase().trim();
  return leadOf(lower) + lower.replace(/(?<=[^\s_])[-.](?=[a-z])|[\s_]/g, '');
}

const looseKey = (name: string): string => leadOf(name) + nameKey(name.slice(0, 200));

/** A name for a new column that none of `taken` has. `at` is the field's place. */
export function newColumnName(field: string, at: number, taken: string[], dayColumn: string): string {
  const tidy = tidyName(field);
  // Every table of an earlier release has dt, whatever its own partition column is called.
  const base = nameKey(tidy) === '' ? `_c${at}` : tidy === dayColumn || tidy === 'dt' ? `source_${tidy}` : tidy;
  const keys = new Set(taken.map(strictKey));
  let name = base;
  for (let repeat = 2; keys.has(strictKey(name)); repeat++) name = `${base}_${repeat}`;
  return name;
}

export interface Match {
  /** For each column, the place of its field, or -1. */
  places: number[];
  /** The places of the fields that nothing wants. */
  others: number[];
  /** The columns that several fields could fill, and that took the first. */
  doubtful: number[];
}

/**
 * Matches columns to fields by name, the closest matches first. A field fills one column, unless two name it exactly.
 */
export function matchColumns(wanted: Wanted[], { names }: Pick<Shape, 'names'>): Match {
  const places = wanted.map(() => -1);
  const free = new Set(names.keys());
  const doubtful: number[] = [];
  const pass = (
    keyOfField: (name: string, at: number) => string,
    keyOfColumn: (column: Wanted) => string | undefined | false,
  ): void => {
    if (free.size === 0 || !places.includes(-1)) return;
    const byKey = new Map<string, number[]>();
    for (const at of free) {
      const key = keyOfField(names[at] as string, at);
      byKey.set(key, [...(byKey.get(key) ?? []), at]);
    }
    for (const [index, column] of wanted.entries()) {
      const key = places[index] === -1 && keyOfColumn(column);
      const [at, ...rest] = (typeof key === 'string' && byKey.get(key)) || [];
      if (at === undefined) continue;
      if (!column.learned && rest.some((other) => names[other] !== names[at])) doubtful.push(index);
      byKey.set(key as string, rest);
      places[index] = at;
      free.delete(at);
    }
  };
  pass(String, ({ field }) => field);
  for (const [index, { field, learned }] of wanted.entries()) {
    if (places[index] === -1 && !learned) places[index] = names.indexOf(field);
  }
  pass(strictKey, ({ field }) => strictKey(field));
  pass(strictKey, ({ alias }) => alias && strictKey(alias));
  // A declared column also matches a field for which inference would choose that very name.
  const inferredKey = (name: string, at: number): string => looseKey(newColumnName(name, at, [], 'dt'));
  pass(inferredKey, ({ field, learned }) => !learned && looseKey(field));
  pass(
    (name, at) => nameKey(inferredKey(name, at)),
    ({ field, learned }) => {
      const base = !learned && /_\d+$/.test(field) && nameKey(field.replace(/_\d+$/, ''));
      return wanted.some((other) => nameKey(other.field) === base) && base;
    },
  );
  return { places, others: [...free], doubtful };
}
