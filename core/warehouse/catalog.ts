import { fillBizdate } from '../days.js';
import type { ObjectStore } from '../store/object-store.js';
import type { Partition } from './partition.js';
import { prefixOf } from './warehouse.js';

/** Where Athena and Spark look partitions up: Glue, or nothing on a laptop. */
export interface Catalog {
  /** Creates the partition, or moves it to `location`. */
  register(partition: Partition, location: string): Promise<void>;
}

export const noCatalog: Catalog = { register: async () => {} };

/** Brings what outside readers use into line with a published partition. Doing it twice changes nothing. */
export async function registerPartition(store: ObjectStore, catalog: Catalog, partition: Partition): Promise<void> {
  let folder = prefixOf(partition);
  if (partition.storage.format === 'text') {
    const key = fillBizdate(partition.storage.fixedKey, partition.day);
    await store.compose(
      partition.files.map((file) => file.key),
      key,
    );
    folder = key.slice(0, key.lastIndexOf('/') + 1);
  }
  await catalog.register(partition, store.address(folder));
}
