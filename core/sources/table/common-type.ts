import {
  arrayOf,
  bitsOf,
  type DataType,
  DOUBLE,
  decimal,
  isFloating,
  isIntegral,
  isNested,
  isNumeric,
  MAX_PRECISION,
  mapOf,
  STRING,
  sameType,
  structOf,
  TIMESTAMP,
} from '../../sql/schema.js';

/** A double holds any number of this many digits. */
const DOUBLE_DIGITS = 15;

function commonNumber(types: DataType[]): DataType {
  if (types.every(isIntegral)) return types.reduce((a, b) => (bitsOf(a) > bitsOf(b) ? a : b));
  const exact = types
    .filter((type) => !isFloating(type))
    .map((type) =>
      type.kind === 'decimal' ? type : { precision: Math.ceil((bitsOf(type) - 1) * Math.log10(2)), scale: 0 },
    );
  const scale = Math.max(0, ...exact.map((type) => type.scale));
  const precision = scale + Math.max(0, ...exact.map((type) => type.precision - type.scale));
  if (exact.length === types.length) return precision <= MAX_PRECISION ? decimal(precision, scale) : STRING;
  // pandas writes a column of integers as doubles whenever it has a NULL, so bigint and double give double too.
  return precision <= DOUBLE_DIGITS || types.every((type) => type.kind !== 'decimal') ? DOUBLE : STRING;
}

/** The narrowest type for the values of all these types. There is none for, say, a list and a number. */
export function commonType(types: DataType[]): DataType | undefined {
  const [first] = types;
  if (!first || types.every((type) => sameType(type, first))) return first;
  if (types.every((type) => type.kind === 'array')) {
    const element = commonType(types.map((type) => type.element));
    return element && arrayOf(element);
  }
  if (types.every((type) => type.kind === 'map')) {
    const [key, value] = [commonType(types.map((type) => type.key)), commonType(types.map((type) => type.value))];
    return key && value && mapOf(key, value);
  }
  if (types.every((type) => type.kind === 'struct')) {
    const byName = new Map<string, { name: string; types: DataType[] }>();
    for (const { name, type } of types.toSorted((a, b) => b.fields.length - a.fields.length).flatMap((t) => t.fields)) {
      const field = byName.get(name.toLowerCase()) ?? { name, types: [] };
      field.types.push(type);
      byName.set(name.toLowerCase(), field);
    }
    const fields = [...byName.values()].map(({ name, types: each }) => ({ name, type: commonType(each) as DataType }));
    return fields.every(({ type }) => type) ? structOf(fields) : undefined;
  }
  if (types.some(isNested)) return undefined;
  if (types.every(isNumeric)) return commonNumber(types);
  return types.every(({ kind }) => kind === 'date' || kind === 'timestamp') ? TIMESTAMP : STRING;
}
