// An Iceberg table as its Hadoop catalog lays it out: `metadata/version-hint.text` names `metadata/v<N>.metadata.json`.
import { randomUUID } from 'node:crypto';
import { itemAt } from '../../base/lists.js';
import type { DataFile } from '../../store/data-files.js';
import type { ObjectStore } from '../../store/object-store.js';
import type { Catalog } from '../../warehouse/catalog.js';
import type { Inventory, Listed, Manifest, Snapshot } from '../inventory.js';
import { type Draft, raiseHint, readHint, type Writer } from '../writer.js';
import { manifestFile, manifestList } from './manifests.js';
import { FIRST_PARTITION_ID, icebergSchema, nameMapping, partitionFields, specId } from './types.js';

/**
 * How many metadata files are kept. Each lists all snapshots, so an earlier one serves only a reader already under way.
 */
const VERSIONS_KEPT = 10;

function summaryOf({ added, removed, total }: Snapshot): Record<string, string> {
  return {
    operation: removed.files === 0 ? 'append' : added.files === 0 ? 'delete' : 'overwrite',
    'added-data-files': String(added.files),
    'added-records': String(added.rows),
    'deleted-data-files': String(removed.files),
    'deleted-records': String(removed.rows),
    'total-data-files': String(total.files),
    'total-records': String(total.rows),
    'total-delete-files': '0',
  };
}

function metadataOf({ uuid, location, changedAt, schemas, snapshots, widens }: Inventory): object {
  const [schema, newest] = [itemAt(schemas, -1), itemAt(snapshots, -1)];
  return {
    'format-version': 2,
    'table-uuid': uuid,
    location,
    'last-sequence-number': newest.id,
    'last-updated-ms': changedAt,
    'last-column-id': schema.lastFieldId,
    'current-schema-id': schema.id,
    schemas: schemas.map(icebergSchema),
    'default-spec-id': specId(schemas),
    'partition-specs': [{ 'spec-id': specId(schemas), fields: partitionFields(schema) }],
    'last-partition-id': FIRST_PARTITION_ID + schema.keys.length - 1,
    'default-sort-order-id': 0,
    'sort-orders': [{ 'order-id': 0, fields: [] }],
    properties: {
      comment: schema.comment,
      'schema.name-mapping.default': JSON.stringify(nameMapping(schemas)),
      // The data files are Daybook's, so Iceberg's own maintenance must refuse to delete them.
      'gc.enabled': 'false',
      // Iceberg 1.10's batch reader for Spark throws when it reads one of DuckDB's INT columns as a BIGINT.
      ...(widens && { 'read.parquet.vectorization.enabled': 'false' }),
    },
    'current-snapshot-id': newest.id,
    refs: { main: { 'snapshot-id': newest.id, type: 'branch' } },
    snapshots: snapshots.map((snapshot, at) => ({
      'snapshot-id': snapshot.id,
      'parent-snapshot-id': snapshots[at - 1]?.id,
      'sequence-number': snapshot.id,
      'timestamp-ms': snapshot.at,
      'schema-id': snapshot.schema,
      'manifest-list': `${location}/metadata/${snapshot.lists[0]}`,
      summary: summaryOf(snapshot),
    })),
    'snapshot-log': snapshots.map(({ id, at }) => ({ 'snapshot-id': id, 'timestamp-ms': at })),
  };
}

export class IcebergWriter implements Writer {
  readonly namesPublishedFiles = true;
  readonly hint: string;

  constructor(
    private readonly store: ObjectStore,
    private readonly folder: string,
    private readonly catalog: Catalog,
  ) {
    this.hint = `${folder}metadata/version-hint.text`;
  }

  dataKey(): string {
    return `${this.folder}data/${randomUUID()}.parquet`;
  }

  async writeManifest(draft: Draft, pieces: Listed[]): Promise<DataFile> {
    const key = `${this.folder}metadata/${randomUUID()}-m.avro`;
    const body = manifestFile(draft, pieces, (file) => this.store.address(file));
    await this.store.write(key, body);
    return { key, bytes: body.length };
  }

  async writeLists(draft: Draft, _: Manifest[], manifests: Manifest[]): Promise<Pick<Snapshot, 'lists' | 'leaves'>> {
    const name = `snap-${draft.id}-${randomUUID()}.avro`;
    const body = manifestList(draft, manifests, (file) => this.store.address(file));
    await this.store.write(`${this.folder}metadata/${name}`, body);
    return { lists: [name], leaves: [] };
  }

  numberOf({ version }: Inventory): number {
    return version;
  }

  async show(inventory: Inventory, hinted: number): Promise<void> {
    const { store } = this;
    const { version } = inventory;
    if (hinted < version) {
      await store.write(this.versionKey(version), JSON.stringify(metadataOf(inventory)));
      await raiseHint(store, this.hint, version);
    }
    const { fields, comment } = itemAt(inventory.schemas, -1);
    const metadata = store.address(this.versionKey(version));
    await this.catalog.iceberg?.point(
      { name: inventory.table, columns: fields, comment, location: inventory.location, metadata },
      (other) => this.isLater(other, version),
    );
    if (hinted < version && version > VERSIONS_KEPT) await store.remove([this.versionKey(version - VERSIONS_KEPT)]);
  }

  shownKeys({ version, snapshots }: Inventory): string[] {
    const count = Math.min(VERSIONS_KEPT, version - itemAt(snapshots, 0).version + 1);
    return [this.hint, ...Array.from({ length: count }, (_, back) => this.versionKey(version - back))];
  }

  /**
   * Whether a metadata file is later than `version`. One numbered above the hint is left from an emptied folder, and is
   * not.
   */
  private async isLater(metadata: string, version: number): Promise<boolean> {
    const other = Number(/v(\d+)\.metadata\.json$/.exec(metadata)?.[1]);
    if (!(other > version) || metadata !== this.store.address(this.versionKey(other))) return false;
    return other <= (await readHint(this.store, this.hint)).number;
  }

  private versionKey(version: number): string {
    return `${this.folder}metadata/v${version}.metadata.json`;
  }
}
