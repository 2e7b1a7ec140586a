import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { itemAt } from '../../lists.js';
import { type DataType, innerTypes, structOf } from '../../types/data-type.js';
import { bytesOf } from '../java/strings.js';
import type { Value } from '../values.js';
import { plain, type Scalar } from './scalar.js';

const rotate32 = (value: number, by: number): number => (value << by) | (value >>> (32 - by));

/** 32-bit MurmurHash3, except that Spark mixes each of the last bytes in as a whole word. */
function murmur3(bytes: Buffer, seed: number): number {
  let hash = seed;
  for (let at = 0; at < bytes.length; ) {
    const size = at + 4 <= bytes.length ? 4 : 1;
    const word = Math.imul(rotate32(Math.imul(bytes.readIntLE(at, size), 0xcc9e2d51), 15), 0x1b873593);
    hash = (Math.imul(rotate32(hash ^ word, 13), 5) + 0xe6546b64) | 0;
    at += size;
  }
  hash ^= bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;

const low64 = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate64 = (value: bigint, by: bigint): bigint => low64(value << by) | (low64(value) >> (64n - by));
const round = (sum: bigint, word: bigint): bigint => low64(rotate64(sum + word * P2, 31n) * P1);

function xxHash64(bytes: Buffer, seed: bigint): bigint {
  let at = 0;
  let hash = seed + P5;
  if (bytes.length >= 32) {
    let lanes = [seed + P1 + P2, seed + P2, seed, seed - P1];
    for (; at + 32 <= bytes.length; at += 32)
      lanes = lanes.map((lane, n) => round(lane, bytes.readBigUInt64LE(at + 8 * n)));
    hash = [1n, 7n, 12n, 18n].reduce((sum, by, n) => sum + rotate64(itemAt(lanes, n), by), 0n);
    for (const lane of lanes) hash = (hash ^ round(0n, lane)) * P1 + P4;
  }
  hash += BigInt(bytes.length);
  for (; at + 8 <= bytes.length; at += 8) hash = rotate64(hash ^ round(0n, bytes.readBigUInt64LE(at)), 27n) * P1 + P4;
  for (; at + 4 <= bytes.length; at += 4) hash = rotate64(hash ^ (BigInt(bytes.readUInt32LE(at)) * P1), 23n) * P2 + P3;
  for (const byte of bytes.subarray(at)) hash = rotate64(hash ^ (BigInt(byte) * P5), 11n) * P1;
  hash = low64(hash);
  hash = low64((hash ^ (hash >> 33n)) * P2);
  hash = low64((hash ^ (hash >> 29n)) * P3);
  return BigInt.asIntN(64, hash ^ (hash >> 32n));
}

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

/** Each value that is not NULL is hashed with the hash so far as its seed. */
function chained<Hash extends Value>(mix: (bytes: Buffer, seed: Hash) => Hash, seed: Hash): Scalar {
  const add = (hash: Hash, value: Value, type: DataType): Hash => {
    if (!Array.isArray(value)) return value === null ? hash : mix(hashedBytes(value, type), hash);
    const inner = innerTypes(type);
    return value.reduce<Hash>((sum, item, at) => add(sum, item, inner[at] ?? itemAt(inner, 0)), hash);
  };
  return {
    takesNulls: true,
    bind({ args }) {
      const row = structOf(args.map((type) => ({ name: '', type })));
      return (...values: Value[]) => add(seed, values, row);
    },
  };
}

function sha2(bytes: Uint8Array, bits: number): string | null {
  return [0, 224, 256, 384, 512].includes(bits)
    ? createHash(`sha${bits || 256}`)
        .update(bytes)
        .digest('hex')
    : null;
}

export const hashScalars = {
  crc32: plain((bytes: Uint8Array) => BigInt(crc32(bytes))),
  murmur3: chained(murmur3, 42),
  sha2: plain(sha2),
  xxHash64: chained(xxHash64, 42n),
} satisfies Record<string, Scalar>;
