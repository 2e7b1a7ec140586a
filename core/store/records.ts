// Small JSON documents in the bucket: pointers, locks and run records.
import { DataError } from '../base/errors.js';
import type { ObjectStore } from './object-store.js';

/**
 * The newest format of records. Raise it when a release writes what an older one would misread, and keep reading every
 * earlier version. A record has the lowest version that can hold it: 2 is for a pointer to more than one day's
 * partition or to none, an index, and a Spark job.
 */
const FORMAT_VERSION = 2;

/** A record that is cut short, or is no record at all. */
export class DamagedRecord extends DataError {
  constructor(
    address: string,
    readonly etag: string,
  ) {
    super(`${address} is damaged: it is not a Daybook record.`);
  }
}

export interface Stored<T> {
  value: T;
  etag: string;
}

export function encodeRecord(value: object, formatVersion: 1 | 2 = 1): string {
  return `${JSON.stringify({ formatVersion, ...value })}\n`;
}

export async function readRecord<T>(store: ObjectStore, key: string): Promise<Stored<T> | undefined> {
  const object = await store.read(key);
  if (!object) return undefined;
  let record: { formatVersion?: unknown } | null = null;
  try {
    record = JSON.parse(object.body.toString());
  } catch {
    // Reported below, with the key.
  }
  const { formatVersion, ...value } = record ?? {};
  if (typeof formatVersion !== 'number') throw new DamagedRecord(store.address(key), object.etag);
  if (formatVersion > FORMAT_VERSION) {
    throw new DataError(`${store.address(key)} has format ${formatVersion}, from a newer Daybook. Upgrade this one.`);
  }
  return {
    value: value as T,
    get etag() {
      return object.etag;
    },
  };
}
