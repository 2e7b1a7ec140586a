// Spark's types as Iceberg's. Published files carry no field ids, so a name mapping tells readers which column is
// which.
import { itemAt } from '../../base/lists.js';
import type { DataType } from '../../sql/schema.js';
import { typeFromText } from '../../sql/schema.js';
import type { Field, Schema } from '../inventory.js';
import { keysOf } from '../schema.js';

const RENAMED: Partial<Record<DataType['kind'], string>> = {
  tinyint: 'int',
  smallint: 'int',
  bigint: 'long',
  timestamp: 'timestamptz',
  timestamp_ntz: 'timestamp',
};

/** Iceberg numbers partition fields from here. */
export const FIRST_PARTITION_ID = 1000;

interface Mapped {
  'field-id': number;
  names: string[];
  fields?: Mapped[];
}

interface Described {
  id: number;
  type: string | object;
  mapped: Mapped;
}

function describe(name: string, type: DataType, nextId: () => number): Described {
  const id = nextId();
  const of = (described: Described['type'], inner?: Described[]): Described => ({
    id,
    type: described,
    mapped: { 'field-id': id, names: [name], fields: inner?.map(({ mapped }) => mapped) },
  });
  switch (type.kind) {
    case 'array': {
      const element = describe('element', type.element, nextId);
      return of({ type: 'list', 'element-id': element.id, element: element.type, 'element-required': false }, [
        element,
      ]);
    }
    case 'map': {
      const [key, value] = [describe('key', type.key, nextId), describe('value', type.value, nextId)];
      const ids = { 'key-id': key.id, 'value-id': value.id };
      return of({ type: 'map', ...ids, key: key.type, value: value.type, 'value-required': false }, [key, value]);
    }
    case 'struct': {
      const inner = type.fields.map((field) => describe(field.name, field.type, nextId));
      return of({ type: 'struct', fields: inner.map(asField) }, inner);
    }
    case 'decimal':
      return of(`decimal(${type.precision}, ${type.scale})`);
    default:
      return of(RENAMED[type.kind] ?? type.kind);
  }
}

const asField = ({ id, type, mapped }: Described): object => ({ id, name: mapped.names[0], required: false, type });

function describeField(field: Field): Described {
  let id = field.id;
  return describe(field.name, typeFromText(field.type), () => id++);
}

export function icebergSchema({ id, fields }: Schema): object {
  const described = fields.map((field) => ({ ...asField(describeField(field)), doc: field.comment }));
  return { type: 'struct', 'schema-id': id, fields: described };
}

/**
 * Gives Iceberg's mapping from column names to field ids. It keeps dropped columns, which earlier snapshots still read.
 */
export function nameMapping(schemas: Schema[]): Mapped[] {
  const fields = new Map(schemas.flatMap((schema) => schema.fields.map((field) => [field.id, field])));
  return [...fields.values()].map((field) => describeField(field).mapped);
}

/**
 * Gives the id of the table's partition spec. There is only one, as partition columns change only with a fresh start.
 */
export const specId = (schemas: Schema[]): number => itemAt(schemas, 0).id;

export function partitionFields(schema: Schema): object[] {
  return keysOf(schema).map(({ id, name }, at) => ({
    name,
    transform: 'identity',
    'source-id': id,
    'field-id': FIRST_PARTITION_ID + at,
  }));
}
