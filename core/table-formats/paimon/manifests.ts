// Paimon's manifests and manifest lists. They have the fields of release 0.9, and those that later readers insist on.
import type { Column } from '../../sql/schema.js';
import { avroFile, some } from '../avro.js';
import { type Bounds, isLive, type Listed, nameOf, type Schema } from '../inventory.js';
import { keysOf } from '../schema.js';
import { binaryRow, partitionRow } from './partitions.js';

const VERSION = 2;
const KIND = { add: 0, delete: 1 };
const APPENDED = 0;

const arrayOf = (items: unknown): object => ({ type: 'array', items });
const orNull = (type: unknown): unknown[] => ['null', type];

function record(name: string, types: Record<string, unknown>): object {
  const fields = Object.entries(types).map(([field, type]) => ({
    name: field,
    type,
    ...(Array.isArray(type) && { default: null }),
  }));
  return { type: 'record', name, fields };
}

const statistics = (name: string): object =>
  record(name, { _MIN_VALUES: 'bytes', _MAX_VALUES: 'bytes', _NULL_COUNTS: orNull(arrayOf(orNull('long'))) });

const ENTRY = record('ManifestEntry', {
  _VERSION: 'int',
  _KIND: 'int',
  _PARTITION: 'bytes',
  _BUCKET: 'int',
  _TOTAL_BUCKETS: 'int',
  _FILE: record('DataFileMeta', {
    _FILE_NAME: 'string',
    _FILE_SIZE: 'long',
    _ROW_COUNT: 'long',
    _MIN_KEY: 'bytes',
    _MAX_KEY: 'bytes',
    _KEY_STATS: statistics('KeyStats'),
    _VALUE_STATS: statistics('ValueStats'),
    _MIN_SEQUENCE_NUMBER: 'long',
    _MAX_SEQUENCE_NUMBER: 'long',
    _SCHEMA_ID: 'long',
    _LEVEL: 'int',
    _EXTRA_FILES: arrayOf('string'),
    _CREATION_TIME: orNull({ type: 'long', logicalType: 'timestamp-millis' }),
    _DELETE_ROW_COUNT: orNull('long'),
    _EMBEDDED_FILE_INDEX: orNull('bytes'),
    _FILE_SOURCE: orNull('int'),
    _VALUE_STATS_COLS: orNull(arrayOf('string')),
    _EXTERNAL_PATH: orNull('string'),
  }),
});

const LIST_ENTRY = record('ManifestFileMeta', {
  _VERSION: 'int',
  _FILE_NAME: 'string',
  _FILE_SIZE: 'long',
  _NUM_ADDED_FILES: 'long',
  _NUM_DELETED_FILES: 'long',
  _PARTITION_STATS: statistics('PartitionStats'),
  _SCHEMA_ID: 'long',
});

/** Gives the statistics of some columns. Without `bounds` they are all unknown, so a reader skips no file by them. */
function statisticsOf(columns: Column[], bounds: Bounds[] = []): object {
  const row = (end: 'low' | 'high'): Buffer =>
    binaryRow(
      columns,
      bounds.map((each) => each[end]),
    );
  const nulls = columns.map((_, at) => some('long', bounds[at]?.nulls ?? null));
  return { _MIN_VALUES: row('low'), _MAX_VALUES: row('high'), _NULL_COUNTS: some('array', nulls) };
}

/** Writes a manifest. A piece that is no longer live is listed as the deletion of its files. */
export function manifestFile(schemas: Schema[], pieces: Listed[], at: number): Buffer {
  const [noKey, noKeyStatistics] = [binaryRow([], []), statisticsOf([])];
  const layouts = new Map(
    schemas.map((schema) => [schema.id, { keys: keysOf(schema), unknown: statisticsOf(schema.fields) }]),
  );
  const entries = pieces.flatMap((piece) =>
    piece.files.map(({ key, bytes, rows, values }) => ({
      _VERSION: VERSION,
      _KIND: isLive(piece) ? KIND.add : KIND.delete,
      _PARTITION: partitionRow(layouts.get(piece.schema)?.keys ?? [], values),
      _BUCKET: 0,
      _TOTAL_BUCKETS: -1,
      _FILE: {
        _FILE_NAME: nameOf(key),
        _FILE_SIZE: bytes,
        _ROW_COUNT: rows,
        _MIN_KEY: noKey,
        _MAX_KEY: noKey,
        _KEY_STATS: noKeyStatistics,
        _VALUE_STATS: layouts.get(piece.schema)?.unknown,
        _MIN_SEQUENCE_NUMBER: piece.added,
        _MAX_SEQUENCE_NUMBER: piece.added,
        _SCHEMA_ID: piece.schema,
        _LEVEL: 0,
        _EXTRA_FILES: [],
        _CREATION_TIME: some('long', at),
        _DELETE_ROW_COUNT: some('long', 0),
        _FILE_SOURCE: some('int', APPENDED),
      },
    })),
  );
  return avroFile(ENTRY, entries);
}

export interface ListEntry {
  key: string;
  bytes: number;
  additions: number;
  deletions: number;
  bounds: Bounds[];
}

export function manifestList(schema: Schema, manifests: ListEntry[]): Buffer {
  const entries = manifests.map(({ key, bytes, additions, deletions, bounds }) => ({
    _VERSION: VERSION,
    _FILE_NAME: nameOf(key),
    _FILE_SIZE: bytes,
    _NUM_ADDED_FILES: additions,
    _NUM_DELETED_FILES: deletions,
    _PARTITION_STATS: statisticsOf(keysOf(schema), bounds),
    _SCHEMA_ID: schema.id,
  }));
  return avroFile(LIST_ENTRY, entries);
}
