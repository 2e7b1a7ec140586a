import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type Session, withSession } from '../engine/session.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import type { Reading } from './reading.js';
import { Refusal } from './request.js';

/** Answers are small pages and counts, so this many take some megabytes. */
const ANSWERS_KEPT = 200;

export interface ReaderSettings {
  warehouse: Warehouse;
  /** A folder of its own, for downloaded partitions. */
  scratch: string;
  /** Downloads beyond this are removed, the least recently used first. */
  keptBytes: number;
  /** A larger partition is refused. */
  largestBytes?: number;
}

/** Moves a key to the end of a Map, which so stays in the order of use. */
function touch<V>(map: Map<string, V>, key: string, value: V): V {
  map.delete(key);
  map.set(key, value);
  return value;
}

/** Queries published partitions. A version never changes, so neither its files nor its answers ever go stale. */
export class PartitionReader {
  private readonly answers = new Map<string, Promise<unknown>>();
  private readonly downloads = new Map<string, number>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly settings: ReaderSettings) {}

  /** Runs `work` where the table's name stands for the rows. Queries take turns, as each uses every core. */
  read<T>(reading: Reading, work: (session: Session) => Promise<T>): Promise<T> {
    const { warehouse } = this.settings;
    const result = this.queue.then(async () => {
      const { table, rowsets, day, timezone } = reading;
      const scratch = await this.folderFor(reading);
      return withSession({ store: warehouse.store, scratch, timezone, bizdate: day }, async (session) => {
        await session.attach(table, rowsets);
        return work(session);
      });
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** As `read`, but once for each version and question. A failure is not kept. */
  remember<T>(reading: Reading, question: string, work: (session: Session) => Promise<T>): Promise<T> {
    const { table, day, version, timezone } = reading;
    const key = JSON.stringify([table.name, table.columns, table.partitioning, day, version, timezone, question]);
    const answer = touch(this.answers, key, this.answers.get(key) ?? this.read(reading, work));
    answer.catch(() => this.answers.delete(key));
    for (const oldest of [...this.answers.keys()].slice(0, -ANSWERS_KEPT)) this.answers.delete(oldest);
    return answer as Promise<T>;
  }

  private async folderFor({ table: { name: table }, day, version, rowsets }: Reading): Promise<string> {
    const bytes = rowsets.flatMap(({ files }) => files).reduce((sum, file) => sum + file.bytes, 0);
    const { scratch, keptBytes, largestBytes = Number.POSITIVE_INFINITY } = this.settings;
    if (bytes > largestBytes) {
      throw new Refusal(
        422,
        `${table} holds ${Math.round(bytes / 1e6)} MB for ${day}, and at most ${largestBytes / 1e6} MB can be fetched in time here. ` +
          'Use "daybook serve --target aws", "daybook query --target aws" or Athena.',
      );
    }
    const folder = join(scratch, `${table}-${day}-${version}`);
    touch(this.downloads, folder, bytes);
    let total = [...this.downloads.values()].reduce((sum, size) => sum + size, 0);
    for (const [other, size] of this.downloads) {
      if (total <= keptBytes || other === folder) break;
      await rm(other, { recursive: true, force: true });
      this.downloads.delete(other);
      total -= size;
    }
    await mkdir(folder, { recursive: true });
    return folder;
  }
}
