// Spark's types as Paimon's.

import type { DataType } from '../../sql/schema.js';
import { typeFromText } from '../../sql/schema.js';
import type { Schema } from '../inventory.js';

const RENAMED: Partial<Record<DataType['kind'], string>> = {
  binary: 'BYTES',
  timestamp: 'TIMESTAMP(6) WITH LOCAL TIME ZONE',
  timestamp_ntz: 'TIMESTAMP(6)',
};

function paimonType(type: DataType, nextId: () => number): string | object {
  switch (type.kind) {
    case 'array':
      return { type: 'ARRAY', element: paimonType(type.element, nextId) };
    case 'map':
      return { type: 'MAP', key: paimonType(type.key, nextId), value: paimonType(type.value, nextId) };
    case 'struct':
      return {
        type: 'ROW',
        fields: type.fields.map(({ name, type: inner }) => ({ id: nextId(), name, type: paimonType(inner, nextId) })),
      };
    case 'decimal':
      return `DECIMAL(${type.precision}, ${type.scale})`;
    default:
      return RENAMED[type.kind] ?? type.kind.toUpperCase();
  }
}

/** Gives Paimon's schema for a table without a primary key or buckets, which Paimon calls an append table. */
export function paimonSchema({ id, fields, keys, lastFieldId, comment }: Schema, timeMillis: number): object {
  return {
    version: 3,
    id,
    fields: fields.map((field) => {
      let last = field.id;
      const type = paimonType(typeFromText(field.type), () => ++last);
      return { id: field.id, name: field.name, type, description: field.comment };
    }),
    highestFieldId: lastFieldId,
    partitionKeys: keys,
    primaryKeys: [],
    options: { bucket: '-1', 'file.format': 'parquet', 'manifest.format': 'avro' },
    comment,
    timeMillis,
  };
}
