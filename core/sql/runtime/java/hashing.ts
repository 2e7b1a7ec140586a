// The hashes that Spark computes. Each mixes `length` bytes from `at` into the hash at `index`, which is its seed.

export type Mixer<Hashes> = (bytes: DataView, at: number, length: number, hashes: Hashes, index: number) => void;

const rotate32 = (value: number, by: number): number => (value << by) | (value >>> (32 - by));

/** 32-bit MurmurHash3, except that Spark mixes each of the last bytes in as a whole word. */
export const murmur3: Mixer<Int32Array> = (bytes, start, length, hashes, index) => {
  let hash = hashes[index] ?? 0;
  for (let at = start, end = start + length; at < end; at += at + 4 <= end ? 4 : 1) {
    const word = at + 4 <= end ? bytes.getInt32(at, true) : bytes.getInt8(at);
    const mixed = Math.imul(rotate32(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);
    hash = (Math.imul(rotate32(hash ^ mixed, 13), 5) + 0xe6546b64) | 0;
  }
  hash ^= length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  hashes[index] = hash ^ (hash >>> 16);
};

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let rest = byte;
  for (let bit = 0; bit < 8; bit++) rest = (rest >>> 1) ^ (rest & 1 ? 0xedb88320 : 0);
  return rest;
});

/** CRC-32, which takes no seed. zlib's is slower for short values, since each needs a view and a native call. */
export const crc32: Mixer<BigInt64Array> = (bytes, start, length, hashes, index) => {
  let crc = -1;
  for (let at = start; at < start + length; at++)
    crc = (crc >>> 8) ^ (CRC_TABLE[(crc ^ bytes.getUint8(at)) & 255] ?? 0);
  hashes[index] = BigInt(~crc >>> 0);
};

// V8 keeps a bigint in a register for as long as each step is cut to 64 bits and nothing is passed to a function.
// So the steps of XXH64 are spelled out, and a rotation is two shifts.
const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;

/** A bigint is read from an array far faster than it is made from a number. */
const word = new BigUint64Array(1);
const halves = new Uint32Array(word.buffer);

function load(bytes: DataView, at: number): void {
  halves[0] = bytes.getUint32(at, true);
  halves[1] = bytes.getUint32(at + 4, true);
}

/** XXH64 of 32 bytes or more starts with four lanes, which take eight bytes each in turn. */
const lanes = new BigUint64Array(4);
const LANE_STARTS = BigUint64Array.of(P1 + P2, P2, 0n, -P1);
const state = new BigUint64Array(1);

function mixLanes(bytes: DataView, start: number, end: number): void {
  for (let lane = 0; lane < 4; lane++) {
    lanes[lane] = BigInt.asUintN(64, (state[0] as bigint) + (LANE_STARTS[lane] as bigint));
  }
  for (let at = start, lane = 0; at < end; at += 8, lane = (lane + 1) & 3) {
    load(bytes, at);
    const sum = BigInt.asUintN(64, (lanes[lane] as bigint) + (word[0] as bigint) * P2);
    lanes[lane] = BigInt.asUintN(64, (BigInt.asUintN(64, sum << 31n) | (sum >> 33n)) * P1);
  }
  const [a, b, c, d] = [lanes[0] as bigint, lanes[1] as bigint, lanes[2] as bigint, lanes[3] as bigint];
  state[0] = BigInt.asUintN(
    64,
    (a << 1n) + (a >> 63n) + (b << 7n) + (b >> 57n) + (c << 12n) + (c >> 52n) + (d << 18n) + (d >> 46n),
  );
  for (let lane = 0; lane < 4; lane++) {
    const product = BigInt.asUintN(64, (lanes[lane] as bigint) * P2);
    const mixed = BigInt.asUintN(64, (BigInt.asUintN(64, product << 31n) | (product >> 33n)) * P1);
    state[0] = BigInt.asUintN(64, ((state[0] as bigint) ^ mixed) * P1 + P4);
  }
}

export const xxHash64: Mixer<BigInt64Array> = (bytes, start, length, hashes, index) => {
  const end = start + length;
  let at = end - (length % 32);
  state[0] = BigInt.asUintN(64, hashes[index] as bigint);
  if (length >= 32) mixLanes(bytes, start, at);
  else state[0] = BigInt.asUintN(64, (state[0] as bigint) + P5);
  halves[0] = length;
  halves[1] = 0;
  state[0] = BigInt.asUintN(64, (state[0] as bigint) + (word[0] as bigint));
  for (; at + 8 <= end; at += 8) {
    load(bytes, at);
    const product = BigInt.asUintN(64, (word[0] as bigint) * P2);
    const sum = BigInt.asUintN(
      64,
      (state[0] as bigint) ^ ((BigInt.asUintN(64, product << 31n) | (product >> 33n)) * P1),
    );
    state[0] = BigInt.asUintN(64, (BigInt.asUintN(64, sum << 27n) | (sum >> 37n)) * P1 + P4);
  }
  halves[1] = 0;
  for (; at + 4 <= end; at += 4) {
    halves[0] = bytes.getUint32(at, true);
    const sum = BigInt.asUintN(64, (state[0] as bigint) ^ ((word[0] as bigint) * P1));
    state[0] = BigInt.asUintN(64, (BigInt.asUintN(64, sum << 23n) | (sum >> 41n)) * P2 + P3);
  }
  for (; at < end; at++) {
    halves[0] = bytes.getUint8(at);
    const sum = BigInt.asUintN(64, (state[0] as bigint) ^ ((word[0] as bigint) * P5));
    state[0] = BigInt.asUintN(64, (BigInt.asUintN(64, sum << 11n) | (sum >> 53n)) * P1);
  }
  const whole = state[0] as bigint;
  const first = BigInt.asUintN(64, (whole ^ (whole >> 33n)) * P2);
  const second = BigInt.asUintN(64, (first ^ (first >> 29n)) * P3);
  hashes[index] = BigInt.asIntN(64, second ^ (second >> 32n));
};
