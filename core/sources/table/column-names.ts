import { nameKey, type Shape } from '../../formats/record.js';

/**
 * The names under which a source's fields become columns: as SQL, Parquet and Glue take them unquoted, no two alike,
 * and none called `dt`, which is the partition.
 */
export function columnNames({ names }: Shape): string[] {
  const taken = new Set<string>();
  return names.map((written, at) => {
    const tidy = written
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N}_]+/gu, ' ')
      .trim()
      .replaceAll(' ', '_')
      .slice(0, 200);
    const base = tidy === 'dt' ? 'source_dt' : nameKey(tidy) === '' ? `_c${at}` : tidy;
    let name = base;
    for (let repeat = 2; taken.has(nameKey(name)); repeat++) name = `${base}_${repeat}`;
    taken.add(nameKey(name));
    return name;
  });
}

/** For each of `wanted`, its place among a shape's fields, or -1. And the places of the fields that nothing wants. */
export function matchColumns(wanted: string[], shape: Shape): { places: number[]; others: number[] } {
  const byKey = new Map(columnNames(shape).map((name, at) => [nameKey(name), at]));
  const places = wanted.map((name) =>
    shape.names.includes(name) ? shape.names.indexOf(name) : (byKey.get(nameKey(name)) ?? -1),
  );
  const used = new Set(places);
  return { places, others: [...shape.names.keys()].filter((at) => !used.has(at)) };
}
