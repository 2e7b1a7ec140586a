// `COLUMN=VALUE` as a condition. A value is only ever a bound parameter.
import type { DuckDBConnection } from '@duckdb/node-api';
import { UsageError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { identifier } from '../duckdb/quote.js';
import type { Column, TableSchema } from '../sql/schema.js';
import { allColumns } from '../sql/schema.js';
import type { Query } from './request.js';

const RESERVED = ['dt', 'limit', 'cursor'];
/** Lets a column called `limit` or `cursor` be filtered too. */
const COLUMN_PREFIX = /^column\./;

const EXACT_TYPE = /^(?:tinyint|smallint|int|bigint|decimal\(\d+,(\d+)\))$/;
const OTHER_TYPE = /^(string|boolean|float|double|date|timestamp|timestamp_ntz)$/;
const DECIMAL = /^[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

export interface Filter {
  column: Column;
  value: string;
}

export function readFilters(table: TableSchema, query: Query): Filter[] {
  return [...query]
    .filter(([name]) => !RESERVED.includes(name))
    .map(([parameter, value]) => {
      const name = parameter.replace(COLUMN_PREFIX, '');
      const column = allColumns(table).find((known) => known.name.toLowerCase() === name.toLowerCase());
      if (!column) {
        const names = [...new Set([...allColumns(table).map((known) => known.name), ...RESERVED])];
        throw new UsageError(`unknown column "${name}" in ${table.name}.${suggest(name, names)}`);
      }
      if (EXACT_TYPE.test(column.type) || OTHER_TYPE.test(column.type)) return { column, value };
      throw new UsageError(`${column.name} has the type ${column.type}, which cannot be filtered.`);
    });
}

function wrongValue({ column, value }: Filter): UsageError {
  return new UsageError(`${column.name} has the type ${column.type}, and ${JSON.stringify(value)} is no such value.`);
}

/** Whether a filter's value has no more decimals than the column. A cast would round, so `pv=1.5` would find 2. */
function fitsScale(filter: Filter, scale: number): boolean {
  const [matched, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(filter.value) ?? [];
  if (!matched) throw wrongValue(filter);
  return !/[1-9]/.test((whole + fraction).slice(Math.max(0, whole.length + Number(exponent) + scale)));
}

/** The condition and its parameters. Throws a UsageError for a value that is not of its column's type. */
export async function conditionOf(
  connection: DuckDBConnection,
  filters: Filter[],
): Promise<{ condition: string; values: string[] }> {
  const [terms, values] = [['true'], [] as string[]];
  for (const filter of filters) {
    const { name, type, duckdbType } = filter.column;
    // In hexadecimal, since a bound string would end at a NUL.
    const value = Buffer.from(filter.value).toString('hex');
    const typed = (place: number): string => `TRY_CAST(decode(unhex($${place})) AS ${duckdbType})`;
    const exact = EXACT_TYPE.exec(type);
    if (exact && !fitsScale(filter, Number(exact[1] ?? 0))) terms.push('false');
    if (!exact && type !== 'string') {
      const [[isWrong] = []] = (await connection.runAndReadAll(`SELECT ${typed(1)} IS NULL`, [value])).getRows();
      if (isWrong) throw wrongValue(filter);
    }
    terms.push(`${identifier(name)} = ${typed(values.push(value))}`);
  }
  return { condition: terms.join(' AND '), values };
}
