// A Paimon table as its file system catalog lays it out. A snapshot is the state before it, and a delta laid over that.
import { randomUUID } from 'node:crypto';
import { itemAt } from '../../base/lists.js';
import type { PartitionSpec } from '../../sql/schema.js';
import type { DataFile } from '../../store/data-files.js';
import type { ObjectStore } from '../../store/object-store.js';
import { isLive, type Ledger, type Listed, type Manifest, nameOf, type Schema, type Snapshot } from '../ledger.js';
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

  numberOf({ snapshots }: Ledger): number {
    return itemAt(snapshots, -1).id;
  }

  /**
   * Readers take the newest schema and the newest snapshot, each on its own. A schema that has evolved fits the earlier
   * snapshot too, so it goes first. That of a fresh start would misread it, so it goes last.
   */
  async show(ledger: Ledger, hinted: number): Promise<void> {
    const { store } = this;
    const { schemas, snapshots, changedAt } = ledger;
    const writeSchemas = async (some: Schema[]): Promise<void> => {
      for (const schema of some.filter(({ id }) => id >= hinted))
        await store.write(this.schemaKey(schema.id), JSON.stringify(paimonSchema(schema, changedAt)));
    };
    const isFresh = itemAt(schemas, 0).id >= hinted;
    if (!isFresh) await writeSchemas(schemas);
    for (const snapshot of snapshots.filter(({ id }) => id > hinted))
      await store.write(this.snapshotKey(snapshot.id), JSON.stringify(snapshotFile(snapshot)));
    if (isFresh) await writeSchemas(schemas);
    await raiseHint(store, this.hint, this.numberOf(ledger));

    const first = itemAt(snapshots, 0).id;
    if ((await readHint(store, this.earliest)).number >= first) return;
    const idOf = (key: string): number => Number(/snapshot-(\d+)$/.exec(key)?.[1]);
    const expired = (await store.list(`${this.folder}snapshot/`))
      .map(({ key }) => idOf(key))
      .filter((id) => id < first);
    await store.remove(expired.sort((a, b) => a - b).map((id) => this.snapshotKey(id)));
    await raiseHint(store, this.earliest, first);
  }

  /** Lists the metadata files that are still in use. `schema-0` always is, since some catalogs know a table by it. */
  shownKeys({ schemas, snapshots }: Ledger): string[] {
    return [
      this.hint,
      this.earliest,
      ...[0, ...schemas.map(({ id }) => id)].map((id) => this.schemaKey(id)),
      ...snapshots.map(({ id }) => this.snapshotKey(id)),
    ];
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
