// A staged file holds clean lines as they were written, and between them the rows that were parsed and converted.
import { exactPath, identifier, literal } from '../../../duckdb/quote.js';
import type { Value } from '../../../formats/record.js';
import { ZoneClock } from '../../../formats/zone-clock.js';
import type { Column } from '../../../sql/schema.js';
import { type DataType, duckdbType, isIntegral, isNumeric, typeFromText } from '../../../sql/schema.js';
import { typedCell } from '../nested-values.js';
import type { Separated } from './separated-lines.js';
import { CLEAN_YEARS } from './value-patterns.js';

/** All that decides how a staged file is read. */
export interface StagedForm {
  /** How the fields are separated. It is absent for JSON. */
  separated?: Separated & { width: number; isHive: boolean };
  /** For each column, a field's place or key, or the one converted value that it has throughout. */
  origins: (number | string | { value: Value })[];
  /** Whether numbers have a decimal comma. */
  hasComma: boolean;
}

/** The key under which a converted row is staged in JSON. No clean line has a key with a control character. */
const CELLS_KEY = '\x01';

/** Writes a converted row as a line of a staged file: a JSON array of texts, in a field or under a key of its own. */
export function stagedLine(row: Value[], form: StagedForm | undefined): string {
  const cells = JSON.stringify(row);
  if (!form) return `${cells}\n`;
  if (!form.separated) return `{${JSON.stringify(CELLS_KEY)}:${cells}}\n`;
  return `${form.separated.separator.repeat(form.separated.width)}${Buffer.from(cells).toString('base64')}\n`;
}

type Periods = ReturnType<ZoneClock['periods']>;
const periodsByZone = new Map<string, Periods>();

/** The zone's offset in microseconds for a wall time, by a binary search, which is much faster than ICU. */
function offsetIn(zone: string, wall: string): string {
  const { from, until } = CLEAN_YEARS;
  const all = periodsByZone.get(zone) ?? new ZoneClock(zone).periods(Date.UTC(from, 0), Date.UTC(until, 0));
  periodsByZone.set(zone, all);
  const search = (periods: Periods): string => {
    const half = periods.length >> 1;
    const { fromWall = 0, offset = 0 } = periods[half] ?? {};
    if (half === 0) return `CAST(${offset * 1000} AS BIGINT)`;
    const [earlier, later] = [search(periods.slice(0, half)), search(periods.slice(half))];
    return `CASE WHEN ${wall} < ${fromWall * 1000} THEN ${earlier} ELSE ${later} END`;
  };
  return search(all);
}

/** Gives the type that DuckDB reads a JSON value as. A decimal is read as text, or it would pass through a double. */
function jsonType(type: DataType): string {
  if (type.kind === 'array') return `${jsonType(type.element)}[]`;
  if (type.kind === 'struct') {
    return `STRUCT(${type.fields.map((field) => `${identifier(field.name)} ${jsonType(field.type)}`).join(', ')})`;
  }
  if (type.kind === 'map') return duckdbType(type);
  return isIntegral(type) || type.kind === 'boolean' || type.kind === 'double' ? duckdbType(type) : 'VARCHAR';
}

function scanOf({ paths, form, longest }: StagedPart, types: DataType[]): [string, string] {
  const files = `[${paths.map(exactPath)}], hive_partitioning = false`;
  const lineBytes = Math.max(2 << 20, longest + 1024);
  if (form?.separated) {
    const { separator, quote, escape: mark, nullValue = '\n', width } = form.separated;
    const fields = Array.from({ length: width + 1 }, (_, at) => `f${at}: 'VARCHAR'`);
    const scan = `read_csv(${files}, columns = {${fields}}, auto_detect = false, header = false, compression = 'none',
      delim = ${literal(separator)}, quote = ${literal(quote)}, escape = ${literal(mark)}, new_line = '\\n',
      nullstr = ${literal(nullValue)}, null_padding = true, parallel = false,
      max_line_size = ${lineBytes}, buffer_size = ${2 * lineBytes})`;
    return [scan, `from_json(decode(from_base64(f${width})), '["VARCHAR"]')`];
  }
  const keys = (form?.origins ?? []).flatMap((key, at) =>
    typeof key === 'string' ? `${literal(key)}: ${literal(jsonType(types[at] as DataType))}` : [],
  );
  const scan = `read_json(${files}, format = 'newline_delimited', records = ${!!form}, compression = 'uncompressed',
    columns = {${[...keys, `${literal(CELLS_KEY)}: 'VARCHAR[]'`]}}, maximum_object_size = ${lineBytes})`;
  return [scan, identifier(CELLS_KEY)];
}

/** The staged files that become one Parquet file. */
export interface StagedPart {
  paths: string[];
  form: StagedForm | undefined;
  hasConverted: boolean;
  /** The most bytes that a converted line may have. */
  longest: number;
}

/** A query for the part's rows under the table's names and types. */
export function stagedQuery(part: StagedPart, columns: Column[], zone: string): string {
  const { form, hasConverted } = part;
  const types = columns.map(({ type }) => typeFromText(type));
  const [scan, cells] = scanOf(part, types);
  const inner = [`${cells} AS cells`];
  const cleanValue = (type: DataType, at: number): string => {
    const origin = form?.origins[at] ?? { value: null };
    if (typeof origin === 'object')
      return typedCell(origin.value === null ? 'NULL::VARCHAR' : literal(origin.value), type);
    let written = typeof origin === 'number' ? `f${origin}` : identifier(origin);
    // The other fields of a converted row are empty, which need not be NULL.
    if (form?.separated && type.kind !== 'string') written = `nullif(${written}, '')`;
    if (type.kind === 'timestamp') {
      const offset = `(length(${written}) > 24 AND ${written}[-3] = ':')`;
      const wall = `CASE WHEN ${offset} THEN ${written}[:-7] ELSE rtrim(${written}, 'Z') END`;
      const east = `CAST(${written}[-6] || '60000000' AS BIGINT) * (CAST(${written}[-5:-4] AS INT) * 60 + CAST(${written}[-2:] AS INT))`;
      inner.push(
        `epoch_us(CAST(${wall} AS TIMESTAMP)) AS wall${at}`,
        `CASE WHEN suffix(${written}, 'Z') THEN 0 WHEN ${offset} THEN ${east} END AS east${at}`,
      );
      return `make_timestamptz(wall${at} - coalesce(east${at}, ${offsetIn(zone, `wall${at}`)}))`;
    }
    inner.push(`${form?.hasComma && isNumeric(type) ? `replace(${written}, ',', '.')` : written} AS value${at}`);
    // Hive reads a float as a double first, and rounding twice can give another last digit.
    const value = form?.separated?.isHive && type.kind === 'float' ? `CAST(value${at} AS DOUBLE)` : `value${at}`;
    return `CAST(${value} AS ${duckdbType(type)})`;
  };
  const values = types.map((type, at) => {
    const converted = typedCell(`cells[${at + 1}]`, type);
    if (!form) return converted;
    const clean = cleanValue(type, at);
    return hasConverted ? `CASE WHEN cells IS NULL THEN ${clean} ELSE ${converted} END` : clean;
  });
  const named = values.map((value, at) => `${value} AS ${identifier(columns[at]?.name ?? '')}`);
  return `SELECT ${named.join(', ')} FROM (SELECT ${inner.join(', ')} FROM ${scan})`;
}
