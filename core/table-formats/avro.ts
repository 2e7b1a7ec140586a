// Avro container files, in which both formats keep their manifests.
import { randomBytes } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import avro from 'avsc';

/** A `long` type that takes any 64-bit number, as a partition value may be. The library's own refuses the largest. */
const LONG = avro.types.LongType.__with({
  toBuffer(value: number | bigint) {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64LE(BigInt(value));
    return bytes;
  },
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint' || Number.isSafeInteger(value),
  compare: (a: bigint, b: bigint) => Number(a > b) - Number(a < b),
});

const MAGIC = Buffer.from('Obj\x01');
const HEADER = avro.Type.forSchema({ type: 'map', values: 'string' });
const RECORDS_PER_BLOCK = 1000;

/** A cache of Avro types. Making one compiles code for it, which takes longer than writing a manifest. */
const types = new Map<string, avro.Type>();

/** Writes an Avro file. The library's own file writer is a stream, and cannot put Iceberg's keys into the header. */
export function avroFile(schema: object, records: object[], metadata: Record<string, string> = {}): Buffer {
  const text = JSON.stringify(schema);
  const type = types.get(text) ?? avro.Type.forSchema(JSON.parse(text), { registry: { long: LONG }, wrapUnions: true });
  types.set(text, type);
  const marker = randomBytes(16);
  const chunks = [MAGIC, HEADER.toBuffer({ ...metadata, 'avro.schema': text, 'avro.codec': 'deflate' }), marker];
  for (let at = 0; at < records.length; at += RECORDS_PER_BLOCK) {
    const block = records.slice(at, at + RECORDS_PER_BLOCK);
    const packed = deflateRawSync(Buffer.concat(block.map((record) => type.toBuffer(record))));
    chunks.push(LONG.toBuffer(block.length), LONG.toBuffer(packed.length), packed, marker);
  }
  return Buffer.concat(chunks);
}

/** The value of a field whose type is `["null", type]`. */
export const some = (type: string, value: unknown): object | null => (value === null ? null : { [type]: value });
