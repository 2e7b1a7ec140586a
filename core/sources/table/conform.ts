import { identifier, literal } from '../../duckdb/quote.js';
import {
  type DataType,
  duckdbFieldNames,
  duckdbType,
  holdsType,
  isIntegral,
  isNested,
  sameType,
} from '../../sql/schema.js';

/** DuckDB SQL for a value under another type, and for whether it does not fit that type. */
export interface Conformed {
  value: string;
  /** Absent where every value fits. */
  misfit?: string;
}

const isExact = (type: DataType): boolean => type.kind === 'decimal' || isIntegral(type);

function conformScalar(stored: string, from: DataType, to: DataType): Conformed {
  // Hive and Impala leave text unmarked, as bytes.
  const cast =
    from.kind === 'binary' && to.kind === 'string'
      ? `TRY(decode(${stored}))`
      : `TRY_CAST(${stored} AS ${duckdbType(to)})`;
  const back = isExact(from) ? duckdbType(from) : 'DOUBLE';
  const mustBeExact = isExact(to) || (isIntegral(from) && to.kind === 'double');
  const rounded = mustBeExact ? ` OR TRY_CAST(${stored} AS ${back}) IS DISTINCT FROM TRY_CAST(${cast} AS ${back})` : '';
  return { value: cast, misfit: `(${stored} IS NOT NULL AND (${cast} IS NULL${rounded}))` };
}

/**
 * Gives a stored value a column's type. Nothing is rounded at any depth, and a struct's fields are found by name.
 * `inUtc` holds the times within `from` that are instants without a zone.
 */
export function conform(stored: string, from: DataType, to: DataType, inUtc: Set<DataType>, depth = 0): Conformed {
  if (sameType(from, to) && !holdsType(from, (inner) => inUtc.has(inner))) {
    return { value: `CAST(${stored} AS ${duckdbType(to)})` };
  }
  const item = `item${depth}`;
  const inner = (part: string, a: DataType, b: DataType): Conformed => conform(part, a, b, inUtc, depth + 1);
  const anyOf = (parts: Conformed[]): string | undefined =>
    parts.flatMap(({ misfit }) => misfit ?? []).join(' OR ') || undefined;
  const each = (list: string, value: string, misfit: string | undefined): Conformed => ({
    value: `list_transform(${list}, lambda ${item}: ${value})`,
    misfit: misfit && `coalesce(list_bool_or(list_transform(${list}, lambda ${item}: ${misfit})), false)`,
  });
  if (from.kind === 'array' && to.kind === 'array') {
    const { value, misfit } = inner(item, from.element, to.element);
    return each(stored, value, misfit);
  }
  if (from.kind === 'map' && to.kind === 'map') {
    const [key, value] = [inner(`${item}['key']`, from.key, to.key), inner(`${item}['value']`, from.value, to.value)];
    const entries = each(`map_entries(${stored})`, `{'k': ${key.value}, 'v': ${value.value}}`, anyOf([key, value]));
    return { ...entries, value: `map_from_entries(${entries.value})` };
  }
  if (from.kind === 'struct' && to.kind === 'struct') {
    const found = to.fields.map(({ name }) =>
      from.fields.find((field) => field.name.toLowerCase() === name.toLowerCase()),
    );
    const parts = to.fields.map(({ type }, at): Conformed => {
      const field = found[at];
      return field
        ? inner(`${stored}[${literal(field.name)}]`, field.type, type)
        : { value: `NULL::${duckdbType(type)}` };
    });
    const fields = duckdbFieldNames(to).map((name, at) => `${identifier(name)} := ${parts[at]?.value}`);
    return {
      value: `CASE WHEN ${stored} IS NOT NULL THEN struct_pack(${fields.join(', ')}) END`,
      misfit: found.some(Boolean) ? anyOf(parts) : `${stored} IS NOT NULL`,
    };
  }
  if (isNested(to)) return { value: `NULL::${duckdbType(to)}`, misfit: `${stored} IS NOT NULL` };
  const isInstant = inUtc.has(from) && to.kind !== 'timestamp_ntz';
  if (isInstant && to.kind === 'timestamp') return { value: `timezone('UTC', ${stored})` };
  return conformScalar(isInstant ? `timezone('UTC', ${stored})` : stored, from, to);
}
