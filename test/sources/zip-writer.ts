import { crc32, deflateRawSync } from 'node:zlib';

/** A zip archive of these files. `lie` may change an entry's `size`, `checksum` or `flags`. */
export function zipOf(files, lie = {}) {
  const [body, directory] = [[], []];
  let offset = 0;
  const numbers = (...pairs) =>
    Buffer.concat(
      pairs.map(([bytes, value]) => {
        const buffer = Buffer.alloc(bytes);
        buffer.writeUIntLE(value, 0, bytes);
        return buffer;
      }),
    );
  for (const [written, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(written), Buffer.from(content)];
    const packed = deflateRawSync(bytes);
    const { size = bytes.length, checksum = crc32(bytes), flags = 0 } = lie;
    const sizes = numbers([4, checksum], [4, packed.length], [4, size], [4, name.length]);
    const shared = Buffer.concat([numbers([2, 20], [2, flags], [2, 8], [4, 0]), sizes]);
    directory.push(Buffer.from('PK\x01\x02\x14\0'), shared, Buffer.alloc(10), numbers([4, offset]), name);
    body.push(Buffer.from('PK\x03\x04'), shared, name, packed);
    offset += 4 + shared.length + name.length + packed.length;
  }
  const [listed, count] = [Buffer.concat(directory), Object.keys(files).length];
  const end = numbers([4, 0], [2, count], [2, count], [4, listed.length], [4, offset], [2, 0]);
  return Buffer.concat([...body, listed, Buffer.from('PK\x05\x06'), end]);
}
