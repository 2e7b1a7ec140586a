// A checkpoint of a table's pointers in one object, so that no read opens a pointer for each stored day.
//
// It is only a cache, and may be deleted at any time. Each entry keeps its pointer's stamp, and one listing shows which
// stamps are still the same. So after a rerun of one day in a thousand, a read lists the pointers, and opens the index
// and that day's pointer.
import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import { DataError } from '../base/errors.js';
import { zip } from '../base/lists.js';
import type { DataFile } from '../store/data-files.js';
import { PREFIX } from '../store/layout.js';
import type { ObjectStore } from '../store/object-store.js';
import { DamagedRecord, encodeRecord, readRecord } from '../store/records.js';
import type { Fault } from './history.js';
import { type Layer, type Outline, prefixOf } from './layer.js';

/** The fields that many days have in common, with the names of their inputs. The index holds each such set once. */
type Shape = Pick<Outline, 'storage' | 'columns' | 'hash' | 'basis' | 'engine' | 'database' | 'dayKey'> & {
  inputs: string[];
};

/**
 * One day of the index. It is a tuple for speed, since `status` parses a hundred thousand of them. An entry with only a
 * day means that the pointer was there once and is gone. One with only a day and a stamp means that the day was removed.
 */
type Entry =
  | [day: string]
  | [day: string, stamp: string]
  | [
      day: string,
      stamp: string,
      shape: number,
      version: string,
      rows: number,
      bytes: number,
      publishedAt: string,
      digests: string[],
      rest?: Partial<Outline>,
    ];

interface Index {
  shapes: Shape[];
  entries: Entry[];
}

interface Found {
  day: string;
  stamp?: string;
  layer?: Outline;
  removed?: boolean;
}

const POINTER = /\/\d{8}\.json$/;

export interface Pointers {
  layers: Outline[];
  faults: Fault[];
  /** Writes the index, if it was not up to date. */
  save(): Promise<void>;
}

export const pointerKey = (table: string, day: string): string => `${PREFIX.pointers}${table}/${day}.json`;
export const indexKey = (table: string): string => `${PREFIX.pointers}${table}/_index.json`;

export const rebuiltBy = (table: string, day: string): string =>
  `"daybook run --date ${day} --select ${table} --resync" builds the day again.`;

/** Gives the list of files that nearly every day has, which an entry therefore leaves out. */
function usualFiles(layer: Pick<Outline, 'table' | 'day' | 'version'>, bytes: number): DataFile[] {
  return [{ key: `${prefixOf(layer)}part-0.parquet`, bytes }];
}

function encode(found: Found[]): string {
  const shapes = new Map<string, number>();
  const entries = found.map(({ day, stamp = '', layer, removed }): Entry => {
    if (!layer) return removed ? [day, stamp] : [day];
    const {
      storage,
      columns,
      hash,
      basis,
      engine,
      database,
      dayKey,
      inputs,
      version,
      rows,
      bytes,
      publishedAt,
      files,
      table: _,
      day: __,
      ...others
    } = layer;
    const shape = JSON.stringify({
      storage,
      columns,
      hash,
      basis,
      engine,
      database,
      dayKey,
      inputs: Object.keys(inputs),
    });
    if (!shapes.has(shape)) shapes.set(shape, shapes.size);
    const rest = { ...others, files: isDeepStrictEqual(files, usualFiles(layer, bytes)) ? undefined : files };
    const more: [Partial<Outline>?] = Object.values(rest).some((value) => value !== undefined) ? [rest] : [];
    return [day, stamp, shapes.get(shape) ?? 0, version, rows, bytes, publishedAt, Object.values(inputs), ...more];
  });
  return encodeRecord({ shapes: [...shapes.keys()].map((text) => JSON.parse(text)), entries }, 2);
}

function decode(table: string, entry: Entry, shapes: Shape[]): Outline | undefined {
  if (entry.length === 1 || entry.length === 2) return undefined;
  const shape = shapes[entry[2]];
  if (!shape) return undefined;
  const { 0: day, 3: version, 4: rows, 5: bytes, 6: publishedAt, 7: digests, 8: rest } = entry;
  const { storage, columns, hash, basis, engine, database, dayKey } = shape;
  const inputs: Outline['inputs'] = {};
  for (let at = 0; at < digests.length; at++) inputs[shape.inputs[at] ?? ''] = digests[at] ?? '';
  const files = usualFiles({ table, day, version }, bytes);
  const layer = {
    table,
    day,
    version,
    storage,
    columns,
    hash,
    basis,
    engine,
    database,
    dayKey,
    inputs,
    rows,
    bytes,
    publishedAt,
    files,
  };
  return rest ? { ...layer, ...rest } : layer;
}

async function readOutline(store: ObjectStore, table: string, day: string): Promise<Outline | Fault | 'removed'> {
  const key = pointerKey(table, day);
  try {
    const pointer = await readRecord<{ current?: Layer; removed?: true }>(store, key);
    if (!pointer) return { day, message: `${store.address(key)} is gone. ${rebuiltBy(table, day)}` };
    if (pointer.value.removed) return 'removed';
    if (!pointer.value.current?.files) throw new DamagedRecord(store.address(key), pointer.etag);
    const { checks: _a, malformed: _b, fingerprint: _c, contentHash: _d, ...outline } = pointer.value.current;
    return outline;
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    return {
      day,
      message: error instanceof DamagedRecord ? `${error.message} ${rebuiltBy(table, day)}` : error.message,
    };
  }
}

export async function readPointers(store: ObjectStore, table: string): Promise<Pointers> {
  const unreadable = (error: unknown): undefined => {
    if (!(error instanceof DataError)) throw error;
  };
  const [listed, index] = await Promise.all([
    store.list(`${PREFIX.pointers}${table}/`),
    readRecord<Partial<Index>>(store, indexKey(table)).catch(unreadable),
  ]);
  const { shapes = [], entries = [] } = index?.value ?? {};
  const stamps = new Map<string, string | undefined>();
  for (const { key, stamp } of listed) if (POINTER.test(key)) stamps.set(key.slice(-13, -5), stamp);
  const found = new Map<string, Found>();
  for (const entry of entries) {
    const [day, stamp] = [entry[0], stamps.get(entry[0])];
    // A pointer that the listing lacks is looked for by name, as it may have been written since.
    const isCurrent = Boolean(stamp) && entry[1] === stamp;
    const layer = isCurrent ? decode(table, entry, shapes) : undefined;
    if (day) found.set(day, { day, stamp, layer, removed: isCurrent && entry.length === 2 });
  }
  const indexed = found.size;
  for (const [day, stamp] of stamps)
    if (!found.has(day)) found.set(day, { day, stamp, layer: undefined, removed: false });
  const all = [...found.values()];
  if (found.size > indexed) all.sort((a, b) => (a.day < b.day ? -1 : 1));

  const unknown = all.filter(({ layer, removed }) => !layer && !removed);
  const faults: Fault[] = [];
  const read = await pMap(unknown, ({ day }) => readOutline(store, table, day), { concurrency: 32 });
  for (const [each, outline] of zip(unknown, read)) {
    if (outline === 'removed') each.removed = true;
    else if ('message' in outline) faults.push(outline);
    else each.layer = outline;
  }
  return {
    layers: all.map(({ layer }) => layer).filter((layer) => layer !== undefined),
    faults,
    async save() {
      if (unknown.length > faults.length) await store.write(indexKey(table), encode(all));
    },
  };
}

/** Says that a published file is gone, or has `size` bytes and not those that it was published with. */
export function damagedFile(store: ObjectStore, { key, bytes }: DataFile, size: number | undefined): string {
  const [table = '', day = ''] = key.slice(PREFIX.tables.length).split('/');
  const fault = size === undefined ? 'is gone' : `is damaged: it has ${size} bytes, and was published with ${bytes}`;
  return `${store.address(key)} ${fault}. ${rebuiltBy(table, day)}`;
}
