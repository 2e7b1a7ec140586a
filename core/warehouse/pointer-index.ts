// A table's pointers in one object, so that no read opens one for each stored day. It is only a cache: a listing tells
// which of its entries are still true, and the others are read from their pointers. It may be deleted at any time.
import pMap from 'p-map';
import { DataError } from '../errors.js';
import { PREFIX } from '../store/layout.js';
import type { ObjectStore } from '../store/object-store.js';
import { DamagedRecord, encodeRecord, readRecord } from '../store/records.js';
import type { Fault } from './history.js';
import type { Layer, Outline } from './layer.js';
import type { DataFile } from './partition.js';

/** What many days have in common is written once. */
type Shape = Pick<Outline, 'storage' | 'columns' | 'hash' | 'basis' | 'engine'>;

/** Without a stamp, the pointer was there once and is gone. */
type Entry = { day: string; stamp?: string; shape?: number } & Partial<Outline>;

interface Index {
  shapes: Shape[];
  entries: Entry[];
}

export interface Pointers {
  layers: Outline[];
  faults: Fault[];
  /** Writes the index, if it was not up to date. */
  save(): Promise<void>;
}

export const pointerKey = (table: string, day: string): string => `${PREFIX.pointers}${table}/${day}.json`;
export const indexKey = (table: string): string => `${PREFIX.pointers}${table}/_index.json`;

export const mendedBy = (table: string, day: string): string =>
  `"daybook run --date ${day} --select ${table} --resync" builds the day again.`;

function encode(found: { stamp?: string; day: string; layer?: Outline }[]): string {
  const shapes = new Map<string, number>();
  const entries = found.map(({ day, stamp, layer }): Entry => {
    if (!layer) return { day };
    const { storage, columns, hash, basis, engine, table: _, ...own } = layer;
    const text = JSON.stringify({ storage, columns, hash, basis, engine });
    if (!shapes.has(text)) shapes.set(text, shapes.size);
    return { ...own, stamp, shape: shapes.get(text) };
  });
  return encodeRecord({ shapes: [...shapes.keys()].map((text) => JSON.parse(text)), entries }, 2);
}

async function readOutline(store: ObjectStore, table: string, day: string): Promise<Outline | Fault> {
  const key = pointerKey(table, day);
  try {
    const pointer = await readRecord<{ current?: Layer }>(store, key);
    if (!pointer) return { day, message: `${store.address(key)} is gone. ${mendedBy(table, day)}` };
    if (!pointer.value.current?.files) throw new DamagedRecord(store.address(key), pointer.etag);
    const { checks: _a, malformed: _b, fingerprint: _c, contentHash: _d, ...outline } = pointer.value.current;
    return outline;
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    return {
      day,
      message: error instanceof DamagedRecord ? `${error.message} ${mendedBy(table, day)}` : error.message,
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
  for (const { key, stamp } of listed) if (/\/\d{8}\.json$/.test(key)) stamps.set(key.slice(-13, -5), stamp);

  const cached = new Map<string, Outline>();
  for (const entry of entries) {
    const shape = entry.stamp && entry.stamp === stamps.get(entry.day) ? shapes[entry.shape ?? -1] : undefined;
    if (shape) cached.set(entry.day, Object.assign(entry, shape, { table }) as Outline);
    // A pointer that the listing lacks is looked for by name, as it may have been written since.
    else if (!stamps.has(entry.day)) stamps.set(entry.day, undefined);
  }
  const days = [...stamps.keys()].sort();
  const unknown = days.filter((day) => !cached.has(day));
  const faults: Fault[] = [];
  for (const read of await pMap(unknown, (day) => readOutline(store, table, day), { concurrency: 32 })) {
    if ('message' in read) faults.push(read);
    else cached.set(read.day, read);
  }
  return {
    layers: days.flatMap((day) => cached.get(day) ?? []),
    faults,
    async save() {
      const found = days.map((day) => ({ day, stamp: stamps.get(day), layer: cached.get(day) }));
      if (unknown.length > faults.length) await store.write(indexKey(table), encode(found));
    },
  };
}

/** Says that a published file is gone, or has `size` bytes and not those that it was published with. */
export function damagedFile(store: ObjectStore, { key, bytes }: DataFile, size: number | undefined): string {
  const [table = '', day = ''] = key.slice(PREFIX.tables.length).split('/');
  const fault = size === undefined ? 'is gone' : `is damaged: it has ${size} bytes, and was published with ${bytes}`;
  return `${store.address(key)} ${fault}. ${mendedBy(table, day)}`;
}
