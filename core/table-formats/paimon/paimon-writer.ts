// A Paimon table as its file system catalog lays it out. A snapshot is the state before it, and a delta laid over that.
import { randomUUID } from 'node:crypto';
import { itemAt } from '../../base/lists.js';
import type { PartitionSpec } from '../../sql/schema.js';
import type { DataFile } from '../../store/data-files.js';
import type { ObjectStore } from '../../store/object-store.js';
import {
  type Inventory,
  isLive,
  type Listed,
  type Manifest,
  nameOf,
  type Schema,
  type Snapshot,
} from '../inventory.js';
import { boundsOf } from '../partition-values.js';
import { keysOf } from '../schema.js';
import { type Draft, raiseHint, readHint, type Writer } from '../writer.js';
import { type ListEntry, manifestFile, manifestList } from './manifests.js';
import { partitionFolder } from './partitions.js';
import { paimonSchema } from './types.js';

function snapshotFile({ id, at, schema, lists, added, removed, total }: Snapshot): object {
  return {
    version: 3,
    id,
    schemaId: schema,
    baseManifestList: lists[0],
    deltaManifestList: lists[1],
    commitUser: 'daybook',
    commitIdentifier: id,
    commitKind: removed.files > 0 ? 'OVERWRITE' : 'APPEND',
    timeMillis: at,
    logOffsets: {},
    totalRecordCount: total.rows,
    deltaRecordCount: added.rows - removed.rows,
  };
}

/** Gives undefined for a damaged file, which must not stop the fresh start that replaces it. */
function parseSchemaFile(body: Buffer): { options?: object } | undefined {
  try {
    return JSON.parse(body.toString());
  } catch {
    return undefined;
  }
}

export class PaimonWriter implements Writer {
  readonly namesPublishedFiles = false;
  readonly hint: string;
  private readonly earliest: string;

  constructor(
    private readonly store: ObjectStore,
    private readonly folder: string,
  ) {
    this.hint = `${folder}snapshot/LATEST`;
    this.earliest = `${folder}snapshot/EARLIEST`;
  }

  dataKey(schema: Schema, values: PartitionSpec): string {
    return `${this.folder}${partitionFolder(keysOf(schema), values)}bucket-0/data-${randomUUID()}-0.parquet`;
  }

  /** Writes a group's manifest. It will be part of the next snapshot's base, so it lists only the live pieces. */
  writeManifest({ schemas }: Draft, pieces: Listed[]): Promise<DataFile> {
    return this.put('manifest', manifestFile(schemas, pieces.filter(isLive), Date.now()));
  }

  async writeLists(draft: Draft, before: Manifest[]): Promise<Pick<Snapshot, 'lists' | 'leaves'>> {
    const { schema, schemas } = draft;
    const changed = [...draft.removed, ...draft.added];
    const filesOf = (pieces: Listed[]) => pieces.flatMap(({ files }) => files);
    const delta: ListEntry = {
      ...(await this.put('manifest', manifestFile(schemas, changed, Date.now()))),
      additions: filesOf(draft.added).length,
      deletions: filesOf(draft.removed).length,
      bounds: boundsOf(filesOf(changed), keysOf(schema)),
    };
    const base = before.map(({ key, bytes, bounds, added, existing }) => {
      return { key, bytes, bounds, additions: added.files + existing.files, deletions: 0 };
    });
    const lists = [base, [delta]].map(async (entries) => {
      const filled = entries.filter(({ additions, deletions }) => additions + deletions > 0);
      return nameOf((await this.put('manifest-list', manifestList(schema, filled))).key);
    });
    return { lists: await Promise.all(lists), leaves: [nameOf(delta.key)] };
  }

  numberOf({ snapshots }: Inventory): number {
    return itemAt(snapshots, -1).id;
  }

  /**
   * Readers take the newest schema and the newest snapshot, each on its own. A schema that has evolved fits the earlier
   * snapshot too, so it goes first. That of a fresh start would misread it, so it goes last, and until then readers are
   * held at the earlier snapshot.
   */
  async show(inventory: Inventory, hinted: number): Promise<void> {
    const { store } = this;
    const { schemas, snapshots, changedAt } = inventory;
    const writeSchemas = async (some: Schema[]): Promise<void> => {
      for (const schema of some.filter(({ id }) => id >= hinted))
        await store.write(this.schemaKey(schema.id), JSON.stringify(paimonSchema(schema, changedAt)));
    };
    const isFresh = itemAt(schemas, 0).id >= hinted;
    await (isFresh ? this.holdReaders(itemAt(schemas, 0)) : writeSchemas(schemas));
    for (const snapshot of snapshots.filter(({ id }) => id > hinted))
      await store.write(this.snapshotKey(snapshot.id), JSON.stringify(snapshotFile(snapshot)));
    if (isFresh) await writeSchemas(schemas);
    await raiseHint(store, this.hint, this.numberOf(inventory));

    const first = itemAt(snapshots, 0).id;
    if ((await readHint(store, this.earliest)).number >= first) return;
    await store.remove((await this.idsBelow('snapshot', first)).map((id) => this.snapshotKey(id)));
    await raiseHint(store, this.earliest, first);
  }

  /** Lists the metadata files that are still in use. `schema-0` always is, since some catalogs know a table by it. */
  shownKeys({ schemas, snapshots }: Inventory): string[] {
    return [
      this.hint,
      this.earliest,
      ...[0, ...schemas.map(({ id }) => id)].map((id) => this.schemaKey(id)),
      ...snapshots.map(({ id }) => this.snapshotKey(id)),
    ];
  }

  /**
   * Sets Paimon's option for time travel in the last schema before a fresh start, so that readers stay at that schema's
   * last snapshot when a newer one appears. The fresh schema has no such option, so writing it switches both at once.
   */
  private async holdReaders(fresh: Schema): Promise<void> {
    const schema = (await this.idsBelow('schema', fresh.id)).at(-1);
    const snapshot = (await this.idsBelow('snapshot', fresh.id + 1)).at(-1);
    if (schema === undefined || snapshot === undefined) return;
    const key = this.schemaKey(schema);
    const stored = await this.store.read(key);
    const file = stored && parseSchemaFile(stored.body);
    if (!file) return;
    // A hold that is there already is from a fresh start that was stopped, whose snapshot has no schema.
    const options = { 'scan.snapshot-id': String(snapshot), ...file.options };
    await this.store.swap(key, JSON.stringify({ ...file, options }), stored.etag);
  }

  /** Lists the ids of the stored schemas or snapshots that are below `limit`, in rising order. */
  private async idsBelow(kind: 'schema' | 'snapshot', limit: number): Promise<number[]> {
    const files = await this.store.list(`${this.folder}${kind}/`);
    const ids = files.map(({ key }) => Number(/\/(?:schema|snapshot)-(\d+)$/.exec(key)?.[1]));
    return ids.filter((id) => id < limit).sort((a, b) => a - b);
  }

  private async put(kind: 'manifest' | 'manifest-list', body: Buffer): Promise<DataFile> {
    const key = `${this.folder}manifest/${kind}-${randomUUID()}-0`;
    await this.store.write(key, body);
    return { key, bytes: body.length };
  }

  private schemaKey(id: number): string {
    return `${this.folder}schema/schema-${id}`;
  }

  private snapshotKey(id: number): string {
    return `${this.folder}snapshot/snapshot-${id}`;
  }
}
