// DuckDB reads Parquet's LZ4_RAW, but not the older LZ4 that Spark and Hive write. Such a file is copied uncompressed.
// LZ4 is decoded by hand: lz4js checks no bounds, and hyparquet-compressors fails on a frame of several blocks.
import { open } from 'node:fs/promises';
import { readStruct, type Struct, writeStruct } from './thrift.js';

/** The numbers of the fields in parquet.thrift. */
const FILE = { rowGroups: 4 };
const ROW_GROUP = { columns: 1, offset: 5, compressedSize: 6 };
const CHUNK = { offset: 2, meta: 3, indexes: [4, 5, 6, 7] };
const META = { codec: 4, compressedSize: 7, dataOffset: 9, dictionaryOffset: 11, others: [10, 14, 15] };
const PAGE = { type: 1, size: 2, compressedSize: 3, checksum: 4, second: 8 };
const SECOND_PAGE = { definitionBytes: 5, repetitionBytes: 6, isCompressed: 7 };
const [UNCOMPRESSED, LZ4, DICTIONARY_PAGE, THRIFT_FALSE] = [0, 5, 2, 2];

const LARGEST_PAGE = 256 << 20;

/** Decodes one LZ4 block into `output` from `start`, and gives where it ends there. */
function decodeBlock(block: Buffer, output: Buffer, start: number): number {
  let [from, to] = [0, start];
  const length = (nibble: number): number => {
    let total = nibble;
    for (let more = nibble === 15 ? 255 : 0; more === 255; total += more) more = block.readUInt8(from++);
    if (to + total > output.length) throw new RangeError('a page is longer than it says');
    return total;
  };
  for (;;) {
    const token = block.readUInt8(from++);
    for (const end = length(token >> 4) + to; to < end; ) output[to++] = block[from++] as number;
    if (from === block.length) return to;
    const distance = block.readUInt16LE(from);
    from += 2;
    if (distance === 0 || distance > to - start) throw new RangeError('a page refers to bytes before its start');
    for (const end = length(token & 15) + 4 + to; to < end; to++) output[to] = output[to - distance] as number;
  }
}

/** Decodes LZ4 in Hadoop's framing: a length, and then blocks, each after its own length, until they give that much. */
function decodeFramed(page: Buffer, output: Buffer): number {
  let to = 0;
  for (let from = 0; from < page.length; ) {
    const end = to + page.readUInt32BE(from);
    from += 4;
    while (to < end) {
      const next = from + 4 + page.readUInt32BE(from);
      if (next > page.length) throw new RangeError('a block is cut short');
      to = decodeBlock(page.subarray(from + 4, next), output, to);
      from = next;
    }
  }
  return to;
}

function decodePage(page: Buffer, size: number): Buffer {
  if (size > Math.min(LARGEST_PAGE, page.length * 255)) throw new RangeError('a page is too large');
  const output = Buffer.alloc(size);
  try {
    if (decodeFramed(page, output) === size) return output;
  } catch {
    // Early releases of Arrow wrote a bare block under the same name.
  }
  if (decodeBlock(page, output, 0) !== size) throw new RangeError('a page is shorter than it says');
  return output;
}

/** Gives a page's bytes uncompressed, and changes its header to match. */
function uncompressed(header: Struct, page: Buffer): Buffer {
  const second = header.struct(PAGE.second);
  if (second?.fields.get(SECOND_PAGE.isCompressed)?.type === THRIFT_FALSE) return page;
  const levels =
    (second?.number(SECOND_PAGE.definitionBytes) ?? 0) + (second?.number(SECOND_PAGE.repetitionBytes) ?? 0);
  const size = header.number(PAGE.size) ?? 0;
  header.change(PAGE.compressedSize, size);
  header.fields.delete(PAGE.checksum);
  return Buffer.concat([page.subarray(0, levels), decodePage(page.subarray(levels), size - levels)]);
}

/** Copies a Parquet file with its LZ4 undone, one column chunk at a time. Throws a RangeError for a damaged file. */
export async function copyWithoutLz4(from: string, to: string): Promise<void> {
  const [source, target] = [await open(from), await open(to, 'w')];
  try {
    const { size } = await source.stat();
    const read = async (start: number, length: number): Promise<Buffer> => {
      if (!(start >= 0 && length >= 0 && start + length <= size))
        throw new RangeError('a column lies outside the file');
      return (await source.read(Buffer.alloc(length), 0, length, start)).buffer;
    };
    let position = 0;
    const write = async (bytes: Buffer): Promise<void> => {
      await target.writeFile(bytes);
      position += bytes.length;
    };
    const tail = await read(size - 8, 8);
    const footer = readStruct(await read(size - 8 - tail.readUInt32LE(), tail.readUInt32LE())).struct;
    await write(tail.subarray(4));
    for (const group of footer.structs(FILE.rowGroups)) {
      group.fields.delete(ROW_GROUP.offset);
      group.fields.delete(ROW_GROUP.compressedSize);
      for (const chunk of group.structs(ROW_GROUP.columns)) {
        const meta = chunk.struct(CHUNK.meta);
        if (!meta) throw new RangeError('a column is not described');
        const first = meta.number(META.dictionaryOffset) || (meta.number(META.dataOffset) ?? -1);
        const start = position;
        const isLz4 = meta.number(META.codec) === LZ4;
        let pages = await read(first, meta.number(META.compressedSize) ?? -1);
        let dataStart: number | undefined;
        while (pages.length > 0) {
          const { struct: header, length } = readStruct(pages);
          const end = length + Math.max(0, header.number(PAGE.compressedSize) ?? 0);
          const page = isLz4 ? uncompressed(header, pages.subarray(length, end)) : pages.subarray(length, end);
          if (header.number(PAGE.type) !== DICTIONARY_PAGE) dataStart ??= position;
          await write(Buffer.concat([writeStruct(header), page]));
          pages = pages.subarray(end);
        }
        if (isLz4) meta.change(META.codec, UNCOMPRESSED);
        meta.change(META.compressedSize, position - start);
        meta.change(META.dataOffset, meta.number(META.dictionaryOffset) ? (dataStart ?? start) : start);
        meta.change(META.dictionaryOffset, start);
        chunk.change(CHUNK.offset, start);
        for (const id of META.others) meta.fields.delete(id);
        for (const id of CHUNK.indexes) chunk.fields.delete(id);
      }
    }
    const described = writeStruct(footer);
    tail.writeUInt32LE(described.length);
    await write(Buffer.concat([described, tail]));
  } finally {
    await Promise.all([source.close(), target.close()]);
  }
}
