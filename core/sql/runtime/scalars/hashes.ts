import { hash } from 'node:crypto';
import { itemAt, zip } from '../../../base/lists.js';
import { type DataType, innerTypes, isFloating } from '../../types/data-type.js';
import { crc32, type Mixer, murmur3, xxHash64 } from '../java/hashing.js';
import { bytesOf } from '../java/strings.js';
import type { Value } from '../values.js';
import { type BatchScalar, plain, type Scalar } from './scalar.js';

/** Two's complement in the fewest bytes, the highest first. */
function shortestBytes(value: bigint): Buffer {
  let size = 1;
  while (BigInt.asIntN(8 * size, value) !== value) size++;
  return Buffer.from(
    BigInt.asUintN(8 * size, value)
      .toString(16)
      .padStart(2 * size, '0'),
    'hex',
  );
}

function hashedBytes(value: Value, type: DataType): Buffer {
  if (typeof value === 'string' || value instanceof Uint8Array) return bytesOf(value);
  if (type.kind === 'decimal' && type.precision > 18) return shortestBytes(value as bigint);
  if (typeof value === 'bigint') return Buffer.from(BigInt64Array.of(value).buffer);
  // Both zeros hash alike, as does every NaN.
  const number = Number.isNaN(value) ? Number.NaN : Number(value) + 0;
  const holder = type.kind === 'double' ? Float64Array : type.kind === 'float' ? Float32Array : Int32Array;
  return Buffer.from(holder.of(number).buffer);
}

const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView => new DataView(buffer, byteOffset, length);

/**
 * Makes a hash function of several arguments. Each value that is not NULL is hashed with the hash so far as its seed.
 */
function chained<Hashes extends ArrayBufferView>(
  mix: Mixer<Hashes>,
  seeds: (rows: number) => Hashes,
): BatchScalar['batch'] {
  const add = (value: Value, type: DataType, hashes: Hashes, row: number): void => {
    const inner = innerTypes(type);
    if (Array.isArray(value))
      for (const [at, item] of value.entries()) add(item, inner[at] ?? itemAt(inner, 0), hashes, row);
    else if (value !== null) {
      const bytes = viewOf(hashedBytes(value, type));
      mix(bytes, 0, bytes.byteLength, hashes, row);
    }
  };
  return (columns, rows, { args }) => {
    const hashes = seeds(rows);
    for (const [{ isNull, valueAt, spans }, type] of zip(columns, args)) {
      // Spark hashes the very bytes in which DuckDB holds most types.
      const bytes = spans && !isFloating(type) ? viewOf(spans.bytes) : undefined;
      for (let row = 0; row < rows; row++) {
        if (isNull(row)) continue;
        if (spans && bytes) mix(bytes, spans.startOf(row), spans.lengthOf(row), hashes, row);
        else add(valueAt(row), type, hashes, row);
      }
    }
    return { numbers: hashes, isNull: () => false };
  };
}

const checksums = chained(crc32, (rows) => new BigInt64Array(rows));

function sha2(bytes: Uint8Array, bits: number): string | null {
  return [0, 224, 256, 384, 512].includes(bits) ? hash(`sha${bits || 256}`, bytes) : null;
}

export const hashScalars = {
  crc32: { batch: (columns, ...rest) => ({ ...checksums(columns, ...rest), isNull: itemAt(columns, 0).isNull }) },
  murmur3: { batch: chained(murmur3, (rows) => new Int32Array(rows).fill(42)) },
  sha2: plain(sha2),
  xxHash64: { batch: chained(xxHash64, (rows) => new BigInt64Array(rows).fill(42n)) },
} satisfies Record<string, Scalar | BatchScalar>;
