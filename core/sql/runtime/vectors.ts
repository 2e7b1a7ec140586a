// DuckDB hands a function 2,048 rows at a time. This reads and writes such a column straight from its memory, since
// the library's own accessors take a microsecond for each value.
import { DuckDBVector } from '@duckdb/node-api';
import duckdb from '@duckdb/node-bindings';
import type { DataType } from '../types/data-type.js';
import type { InputColumn, Spans } from './scalars/scalar.js';
import { readerOf, type Value, writerOf } from './values.js';

/** The types that DuckDB holds as a plain array of the numbers that runtime/values.ts describes. */
const ARRAYS = {
  int: Int32Array,
  date: Int32Array,
  yearMonth: Int32Array,
  bigint: BigInt64Array,
  timestamp: BigInt64Array,
  timestamp_ntz: BigInt64Array,
  dayTime: BigInt64Array,
  float: Float32Array,
  double: Float64Array,
};

const arrayFor = ({ kind }: DataType) => (kind in ARRAYS ? ARRAYS[kind as keyof typeof ARRAYS] : undefined);

/** A string takes 16 bytes: its length, then up to 12 bytes of text, or else 4 of them and the address of all. */
const STRING_BYTES = 16;
const INLINE_BYTES = 12;

/** Strings this near each other are fetched as one. The gap is less than a page, so all of it can be read. */
const GAP_BYTES = 512;

/** DuckDB's own memory, which is valid only during the call. */
const dataOf = (vector: duckdb.Vector, bytes: number): ArrayBuffer =>
  duckdb.vector_get_data(vector, bytes).buffer as ArrayBuffer;

function stringSpans(vector: duckdb.Vector, rows: number, isNull: InputColumn['isNull']): Spans {
  const heads = new DataView(dataOf(vector, rows * STRING_BYTES));
  const places = new Uint32Array(2 * rows);
  const [starts, lengths] = [places.subarray(0, rows), places.subarray(rows)];
  const distant: number[] = [];
  for (let row = 0, at = 0; row < rows; row++, at += STRING_BYTES) {
    const length = isNull(row) ? 0 : heads.getUint32(at, true);
    lengths[row] = length;
    starts[row] = at + 4;
    if (length > INLINE_BYTES) distant.push(row);
  }
  const addressOf = (row: number): number =>
    heads.getUint32(row * STRING_BYTES + 8, true) + heads.getUint32(row * STRING_BYTES + 12, true) * 2 ** 32;
  distant.sort((a, b) => addressOf(a) - addressOf(b));

  const blocks: Uint8Array[] = [new Uint8Array(heads.buffer)];
  for (let next = 0, size = heads.byteLength; next < distant.length; ) {
    const first = distant[next] ?? 0;
    let end = addressOf(first);
    for (let row = distant[next]; row !== undefined && addressOf(row) <= end + GAP_BYTES; row = distant[++next]) {
      starts[row] = size + addressOf(row) - addressOf(first);
      end = Math.max(end, addressOf(row) + (lengths[row] ?? 0));
    }
    blocks.push(duckdb.get_data_from_pointer(heads.buffer, first * STRING_BYTES + 8, end - addressOf(first)));
    size += end - addressOf(first);
  }
  const bytes = distant.length > 0 ? Buffer.concat(blocks) : Buffer.from(heads.buffer);
  return { bytes, startOf: (row) => starts[row] ?? 0, lengthOf: (row) => lengths[row] ?? 0 };
}

/** A constant argument comes once for each row, so a string that equals the one before is not decoded again. */
function textReader({ bytes, startOf, lengthOf }: Spans): (row: number) => string {
  let [start, length, text] = [0, 0, ''];
  return (row) => {
    const [from, size] = [startOf(row), lengthOf(row)];
    let isSame = size === length && (from === start || size <= INLINE_BYTES);
    for (let at = 0; isSame && from !== start && at < size; at++) isSame = bytes[from + at] === bytes[start + at];
    if (!isSame) [start, length, text] = [from, size, bytes.toString('utf8', from, from + size)];
    return text;
  };
}

export function readColumn(vector: duckdb.Vector, type: DataType, rows: number): InputColumn {
  const validity = duckdb.vector_get_validity(vector, Math.ceil(rows / 64) * 8) as Uint8Array | null;
  const isNull = validity ? (row: number) => ((validity[row >> 3] ?? 0) & (1 << (row & 7))) === 0 : () => false;
  const Numbers = arrayFor(type);
  if (Numbers) {
    const width = Numbers.BYTES_PER_ELEMENT;
    const data = dataOf(vector, rows * width);
    const numbers = new Numbers(data);
    const spans = { bytes: Buffer.from(data), startOf: (row: number) => row * width, lengthOf: () => width };
    return { isNull, spans, valueAt: (row) => numbers[row] ?? null };
  }
  if (type.kind === 'string' || type.kind === 'binary') {
    const spans = stringSpans(vector, rows, isNull);
    const bytesAt = (row: number) =>
      Buffer.from(spans.bytes.subarray(spans.startOf(row), spans.startOf(row) + spans.lengthOf(row)));
    return { isNull, spans, valueAt: type.kind === 'string' ? textReader(spans) : bytesAt };
  }
  const [items, read] = [DuckDBVector.create(vector, rows), readerOf(type)];
  return { isNull, valueAt: (row) => read(items.getItem(row)) };
}

/** Fills a column from an array of its own type. */
export function writeNumbers(
  vector: duckdb.Vector,
  rows: number,
  numbers: ArrayBufferView | undefined,
  isNull: (row: number) => boolean,
): void {
  const validity = new Uint8Array(Math.ceil(rows / 64) * 8).fill(255);
  for (let row = 0; row < rows; row++)
    if (isNull(row)) validity[row >> 3] = (validity[row >> 3] ?? 0) ^ (1 << (row & 7));
  duckdb.vector_ensure_validity_writable(vector);
  duckdb.copy_data_to_vector_validity(vector, 0, validity.buffer, 0, validity.length);
  if (numbers) duckdb.copy_data_to_vector(vector, 0, numbers.buffer as ArrayBuffer, 0, numbers.byteLength);
}

export function writeColumn(vector: duckdb.Vector, type: DataType, values: Value[]): void {
  const Numbers = arrayFor(type);
  if (Numbers || type.kind === 'string') {
    const numbers = Numbers && new Numbers(values.length);
    values.forEach((value, row) => {
      if (value === null) return;
      if (numbers) numbers[row] = value as never;
      else duckdb.vector_assign_string_element(vector, row, value as string);
    });
    writeNumbers(vector, values.length, numbers, (row) => values[row] === null);
    return;
  }
  const [items, write] = [DuckDBVector.create(vector, values.length), writerOf(type)];
  for (const [row, value] of values.entries()) items.setItem(row, write(value));
  items.flush();
}
