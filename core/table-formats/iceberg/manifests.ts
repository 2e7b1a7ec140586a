// Iceberg's manifests and manifest lists, in format version 2. Readers find each field by the id that the specification
// gives it. A snapshot's id is its sequence number too.

import { itemAt } from '../../base/lists.js';
import type { Column } from '../../sql/schema.js';
import { keyName } from '../../sql/schema.js';
import { avroFile, some } from '../avro.js';
import type { Listed, Manifest } from '../inventory.js';
import { typedValue } from '../partition-values.js';
import { keysOf } from '../schema.js';
import type { Draft } from '../writer.js';
import { FIRST_PARTITION_ID, icebergSchema, partitionFields, specId } from './types.js';

const STATUS = { existing: 0, added: 1, deleted: 2 };
const DATA = 0;

const field = (id: number, name: string, type: unknown): object => ({ name, type, 'field-id': id });
const optional = (id: number, name: string, type: unknown): object => ({
  ...field(id, name, ['null', type]),
  default: null,
});
const record = (name: string, fields: object[]): object => ({ type: 'record', name, fields });

const avroTypeOf = ({ type }: Column): string => (type === 'string' ? type : type === 'bigint' ? 'long' : 'int');

/** Escapes a name for Avro, which takes only letters, digits and `_`. As in Iceberg, `a-b` becomes `a_x2Db`. */
function avroName({ name }: Column): string {
  return name.replace(/^\d|\W/g, (odd) =>
    /\d/.test(odd) ? `_${odd}` : `_x${odd.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

function entrySchema(keys: Column[]): object {
  const partition = keys.map((key, at) =>
    optional(
      FIRST_PARTITION_ID + at,
      avroName(key),
      key.type === 'date' ? { type: 'int', logicalType: 'date' } : avroTypeOf(key),
    ),
  );
  const file = [
    field(134, 'content', 'int'),
    field(100, 'file_path', 'string'),
    field(101, 'file_format', 'string'),
    field(102, 'partition', record('r102', partition)),
    field(103, 'record_count', 'long'),
    field(104, 'file_size_in_bytes', 'long'),
  ];
  return record('manifest_entry', [
    field(0, 'status', 'int'),
    optional(1, 'snapshot_id', 'long'),
    optional(3, 'sequence_number', 'long'),
    optional(4, 'file_sequence_number', 'long'),
    field(2, 'data_file', record('r2', file)),
  ]);
}

function partitionValue(text: string | null | undefined, key: Column): object | null {
  const [type, value] = [avroTypeOf(key), typedValue(text, key)];
  return some(type, type === 'int' && value !== null ? Number(value) : value);
}

export function manifestFile(draft: Draft, pieces: Listed[], addressOf: (key: string) => string): Buffer {
  const keys = keysOf(draft.schema);
  const entries = pieces.flatMap(({ files, added, removed }) =>
    files.map(({ key: file, rows, bytes, values }) => ({
      status: removed ? STATUS.deleted : added === draft.id ? STATUS.added : STATUS.existing,
      snapshot_id: some('long', removed ?? added),
      sequence_number: some('long', added),
      file_sequence_number: some('long', added),
      data_file: {
        content: DATA,
        file_path: addressOf(file),
        file_format: 'PARQUET',
        partition: Object.fromEntries(keys.map((key) => [avroName(key), partitionValue(values[keyName(key)], key)])),
        record_count: rows,
        file_size_in_bytes: bytes,
      },
    })),
  );
  return avroFile(entrySchema(keys), entries, {
    schema: JSON.stringify(icebergSchema(draft.schema)),
    'schema-id': String(draft.schema.id),
    'partition-spec': JSON.stringify(partitionFields(draft.schema)),
    'partition-spec-id': String(specId(draft.schemas)),
    'format-version': '2',
    content: 'data',
  });
}

const SUMMARY = record('r508', [
  field(509, 'contains_null', 'boolean'),
  optional(510, 'lower_bound', 'bytes'),
  optional(511, 'upper_bound', 'bytes'),
]);

const LIST_SCHEMA = record('manifest_file', [
  field(500, 'manifest_path', 'string'),
  field(501, 'manifest_length', 'long'),
  field(502, 'partition_spec_id', 'int'),
  field(517, 'content', 'int'),
  field(515, 'sequence_number', 'long'),
  field(516, 'min_sequence_number', 'long'),
  field(503, 'added_snapshot_id', 'long'),
  field(504, 'added_files_count', 'int'),
  field(505, 'existing_files_count', 'int'),
  field(506, 'deleted_files_count', 'int'),
  field(512, 'added_rows_count', 'long'),
  field(513, 'existing_rows_count', 'long'),
  field(514, 'deleted_rows_count', 'long'),
  optional(507, 'partitions', { type: 'array', items: SUMMARY, 'element-id': 508 }),
]);

/** Encodes a partition's lower or upper bound: a string as UTF-8, and a number in four or eight little-endian bytes. */
function bound(text: string | null, key: Column): Buffer | null {
  const value = typedValue(text, key);
  if (typeof value !== 'bigint') return value === null ? null : Buffer.from(value);
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64LE(value);
  return key.type === 'bigint' ? bytes : bytes.subarray(0, 4);
}

export function manifestList(draft: Draft, manifests: Manifest[], addressOf: (key: string) => string): Buffer {
  const keys = keysOf(draft.schema);
  const entries = manifests.map(({ key, bytes, snapshot, oldest, added, existing, removed, bounds }) => ({
    manifest_path: addressOf(key),
    manifest_length: bytes,
    partition_spec_id: specId(draft.schemas),
    content: DATA,
    sequence_number: snapshot,
    min_sequence_number: oldest,
    added_snapshot_id: snapshot,
    added_files_count: added.files,
    existing_files_count: existing.files,
    deleted_files_count: removed.files,
    added_rows_count: added.rows,
    existing_rows_count: existing.rows,
    deleted_rows_count: removed.rows,
    partitions: some(
      'array',
      bounds.map(({ low, high, nulls }, at) => ({
        contains_null: nulls > 0,
        lower_bound: some('bytes', bound(low, itemAt(keys, at))),
        upper_bound: some('bytes', bound(high, itemAt(keys, at))),
      })),
    ),
  }));
  const id = String(draft.id);
  return avroFile(LIST_SCHEMA, entries, { 'snapshot-id': id, 'sequence-number': id, 'format-version': '2' });
}
