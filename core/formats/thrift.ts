// Thrift's compact protocol, as far as it takes to change a few numbers in a Parquet file. It works without a schema,
// so that every other field is kept as it was written. Code that Thrift generates would drop the fields it does not
// know.

const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, STRUCT] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12];

/** A buffer is a value that is kept as it was written. */
type Item = bigint | Buffer | Struct | { type: number; items: Item[] };

export class Struct {
  readonly fields = new Map<number, { type: number; value: Item }>();

  number(id: number): number | undefined {
    const value = this.fields.get(id)?.value;
    return typeof value === 'bigint' ? Number(value) : undefined;
  }

  struct(id: number): Struct | undefined {
    const value = this.fields.get(id)?.value;
    return value instanceof Struct ? value : undefined;
  }

  structs(id: number): Struct[] {
    const value = this.fields.get(id)?.value;
    return typeof value === 'object' && 'items' in value ? value.items.filter((item) => item instanceof Struct) : [];
  }

  /** Changes a number that is there. */
  change(id: number, value: number): void {
    const field = this.fields.get(id);
    if (field) field.value = BigInt(value);
  }
}

/** Reads one struct, and gives it with its length. Throws a RangeError if the bytes end too soon, or are not Thrift. */
export function readStruct(bytes: Buffer): { struct: Struct; length: number } {
  let at = 0;
  const varint = (): bigint => {
    for (let [value, shift] = [0n, 0n]; shift < 70n; shift += 7n) {
      const byte = bytes.readUInt8(at++);
      value |= BigInt(byte & 127) << shift;
      if (byte < 128) return value;
    }
    throw new RangeError('a number is too long');
  };
  const kept = (start: number, length: number): Buffer => {
    at += length;
    if (at > bytes.length) throw new RangeError('a value is cut short');
    return bytes.subarray(start, at);
  };
  const item = (type: number): Item => {
    const start = at;
    if (type === I16 || type === I32 || type === I64) {
      const zigzag = varint();
      return (zigzag >> 1n) ^ -(zigzag & 1n);
    }
    if (type === BINARY) return kept(start, Number(varint()));
    if (type <= BYTE || type === DOUBLE) return kept(start, type === DOUBLE ? 8 : 1);
    if (type === LIST || type === SET) {
      const head = bytes.readUInt8(at++);
      const items: Item[] = [];
      for (let left = head >> 4 === 15 ? Number(varint()) : head >> 4; left > 0; left--) items.push(item(head & 15));
      return { type: head & 15, items };
    }
    if (type !== STRUCT) throw new RangeError('a value has an unknown type');
    const struct = new Struct();
    for (let id = 0, head = bytes.readUInt8(at++); head !== 0; head = bytes.readUInt8(at++)) {
      id = head >> 4 === 0 ? Number(item(I16)) : id + (head >> 4);
      const inner = head & 15;
      // A field that is true or false has its value in its type.
      struct.fields.set(id, { type: inner, value: inner === TRUE || inner === FALSE ? kept(at, 0) : item(inner) });
    }
    return struct;
  };
  return { struct: item(STRUCT) as Struct, length: at };
}

export function writeStruct(struct: Struct): Buffer {
  const bytes: number[] = [];
  const varint = (value: bigint): void => {
    let rest = value;
    for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
    bytes.push(Number(rest));
  };
  const write = (item: Item): void => {
    if (typeof item === 'bigint') varint((item << 1n) ^ (item >> 63n));
    else if (item instanceof Struct) {
      for (const [id, { type, value }] of item.fields) {
        bytes.push(type);
        write(BigInt(id));
        write(value);
      }
      bytes.push(0);
    } else if ('items' in item) {
      bytes.push(0xf0 | item.type);
      varint(BigInt(item.items.length));
      for (const each of item.items) write(each);
    } else for (const byte of item) bytes.push(byte);
  };
  write(struct);
  return Buffer.from(bytes);
}
