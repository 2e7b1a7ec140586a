// The one place where a user's bytes become text, however they were saved.
import { isAscii } from 'node:buffer';
import { DataError } from '../base/errors.js';
import { BLOCK_BYTES, CR, closing, countOf, LF } from './chunks.js';
import { type Decoder, decoderFor, loadEncodings, REPLACEMENT } from './decoder.js';
import { guessEncoding, markedEncoding } from './guess-encoding.js';
import { LIMITS } from './limits.js';
import type { Content } from './packed/decompress.js';
import { unpack } from './packed/unpack.js';

/** Valid UTF-8: whole lines that end in LF or, with no LF in it, a piece of a very long line. */
export interface TextBlock {
  bytes: Buffer;
  /** The byte of the file at which the next block starts, if a later read could start there. */
  resumeAt?: number;
}

/** What is known of a file's encoding. Reading fills it in, and a read that resumes starts from it. */
export interface Decoding {
  encoding?: string;
  guessed?: boolean;
  /** Invalid characters that became U+FFFD. */
  replaced: number;
}

export interface SavedText {
  /** What messages call it. */
  file: string;
  decoding: Decoding;
  /** The words that tell the user how to name an encoding. */
  nameEncoding: (encoding: string) => string;
  /** Where in the file the chunks start. */
  offset?: number;
  /** Control characters that are no sign of binary data in this file. */
  separators?: string;
  /** Set by reading, for example when a workbook has further sheets. */
  warning?: string;
}

const BOM = Buffer.from('\uFEFF');
const SAMPLE_BYTES = 256 << 10;

const NOT_TEXT: [RegExp, string][] = [
  [/^d0cf11e0/, 'an Excel workbook of the old kind, or one with a password. Save it as .xlsx or CSV'],
  [/^fd377a585a00/, 'compressed with xz. Only gzip, Zstandard, bzip2 and zip are read'],
  [/^(04224d18|894c5a4f|ff060000734e61|377abcaf|526172211a)/, 'compressed in a way that cannot be read. Use gzip'],
  [/^5041523115/, 'a Parquet file, where text was expected'],
  [/^4f5243(0[0-8a]|1[0-9a-f])/, 'an ORC file, which cannot be read. Export the table as Parquet or text'],
  [/^4f626a01/, 'an Avro file, which cannot be read. Export the table as Parquet or text'],
  [/^(53455106|52434601)/, 'a SequenceFile or RCFile, which cannot be read. Export the table as Parquet or text'],
  [/^255044462d/, 'a PDF document, where text was expected'],
  [/^.{514}7573746172(00|2020)/, 'a tar archive. Unpack it'],
];

function lastLineEnd(chunk: Buffer): number {
  // A CR at the very end may be half of a CRLF.
  return chunk.lastIndexOf(LF) + 1 || chunk.subarray(0, -1).lastIndexOf(CR) + 1;
}

/** Cuts chunks at line ends. Only the line that spans two chunks is copied. */
async function* cutAtLines(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let carried: Buffer[] = [];
  let size = 0;
  for await (const whole of chunks) {
    for (let at = 0; at < whole.length; at += BLOCK_BYTES) {
      const chunk = whole.subarray(at, at + BLOCK_BYTES);
      let end = lastLineEnd(chunk);
      // No encoding uses a byte below "0" within a character, so a long line can be cut after one.
      if (end === 0 && size >= BLOCK_BYTES) end = chunk.findLastIndex((byte) => byte < 0x30 && byte !== CR) + 1;
      // Whoever counts lines will refuse this one, and name it.
      if (end === 0 && size > LIMITS.recordBytes) end = chunk.length;
      if (end > 0) {
        const joint = size === 0 ? 0 : chunk.indexOf(LF) + 1 || end;
        if (joint > 0) yield Buffer.concat([...carried, chunk.subarray(0, joint)]);
        if (end > joint) yield chunk.subarray(joint, end);
        [carried, size] = [[], 0];
      }
      carried.push(chunk.subarray(end));
      size += chunk.length - end;
    }
  }
  if (size > 0) yield Buffer.concat(carried);
}

function withLineFeeds(bytes: Buffer): Buffer {
  let at = bytes.indexOf(CR);
  if (at < 0) return bytes;
  const copy = Buffer.from(bytes);
  let size = at;
  while (at < bytes.length) {
    const start = bytes[at + 1] === LF ? at + 1 : at;
    const next = bytes.indexOf(CR, at + 1);
    at = next < 0 ? bytes.length : next;
    copy.copyWithin(size, start, at);
    copy[size] = LF;
    size += at - start;
  }
  return copy.subarray(0, size);
}

/** Removes the byte-order marks at the starts of lines. Files that were joined end to end have one each. */
function withoutMarks(bytes: Buffer): Buffer {
  return bytes.includes(BOM) ? Buffer.from(bytes.toString().replace(/(?<![^\n])\uFEFF+/g, '')) : bytes;
}

async function* fromWide(chunks: AsyncIterable<Buffer>, encoding: string, decoding: Decoding): AsyncIterable<Buffer> {
  const decoder = /16(le|be)$/.test(encoding) ? new TextDecoder(encoding) : undefined;
  const other = decoder ? undefined : (await loadEncodings()).getDecoder(encoding);
  const counted = (text = ''): Buffer => {
    const bytes = Buffer.from(text);
    decoding.replaced += countOf(REPLACEMENT, bytes);
    return bytes;
  };
  for await (const chunk of chunks) yield counted(decoder?.decode(chunk, { stream: true }) ?? other?.write(chunk));
  yield counted(decoder?.decode() ?? other?.end());
}

/** ASCII passes at once. From the first other byte, blocks wait until there is enough text to tell the encoding. */
async function* withEncodingKnown(blocks: AsyncIterable<Buffer>, text: SavedText): AsyncIterable<Buffer> {
  const { decoding, file } = text;
  const held: Buffer[] = [];
  let heldAfterFirst = 0;
  const settle = (): Buffer[] => {
    const { encoding, doubt } = guessEncoding(Buffer.concat(held));
    if (doubt) {
      throw new DataError(`is not UTF-8, and its encoding is unclear. ${text.nameEncoding(encoding)}`, { file });
    }
    Object.assign(decoding, { encoding, guessed: encoding !== 'utf-8' });
    return held.splice(0);
  };
  for await (const block of blocks) {
    if (decoding.encoding || (held.length === 0 && isAscii(block))) {
      yield block;
      continue;
    }
    if (held.push(block) > 1) heldAfterFirst += block.length;
    if (heldAfterFirst >= SAMPLE_BYTES) yield* settle();
  }
  if (held.length > 0) yield* settle();
}

async function* decodeBlocks(chunks: AsyncIterable<Buffer>, text: SavedText, seekable: boolean) {
  const { decoding } = text;
  const wide = /^(utf-?(16|32)|ucs)/i.test(decoding.encoding ?? '') ? decoding.encoding : undefined;
  let decode: Decoder | undefined = wide ? await decoderFor('utf-8', false) : undefined;
  let offset = text.offset ?? 0;
  let atLineStart = true;
  for await (const raw of withEncodingKnown(cutAtLines(wide ? fromWide(chunks, wide, decoding) : chunks), text)) {
    offset += raw.length;
    let bytes = withLineFeeds(raw);
    if (decoding.encoding && !isAscii(bytes)) {
      decode ??= await decoderFor(decoding.encoding, decoding.guessed ?? false);
      const decoded = decode(bytes);
      decoding.replaced += decoded.replaced;
      bytes = withoutMarks(decoded.bytes);
    }
    const end = bytes.lastIndexOf(LF) + 1;
    atLineStart = end === bytes.length;
    if (end > 0)
      yield { bytes: bytes.subarray(0, end), resumeAt: seekable && !wide && atLineStart ? offset : undefined };
    if (!atLineStart) yield { bytes: bytes.subarray(end) };
  }
  if (!atLineStart) yield { bytes: Buffer.of(LF) };
}

/** Reads a file that may be compressed, in any encoding and with any line ends, as blocks of UTF-8. */
export async function* readSavedText(chunks: AsyncIterable<Buffer>, text: SavedText): AsyncIterable<TextBlock> {
  if (text.offset) return yield* decodeBlocks(chunks, text, true);
  const warn = (warning: string): void => {
    text.warning ??= warning;
  };
  let files = 0;
  for await (const { content } of unpack(chunks, text.file, { warn })) {
    if (++files > 1) throw new DataError('holds several files. Unpack it.', { file: text.file });
    yield* readContent(content, text);
  }
}

/** Whether a file starts as Parquet does. Even one without rows passes, since its footer starts as a page does. */
export const isParquetHead = (head: Buffer): boolean => head.toString('latin1', 0, 5) === 'PAR1\x15';

/** Like `readSavedText`, for a file that is already unpacked. */
export async function* readContent({ head, all, packing }: Content, text: SavedText): AsyncIterable<TextBlock> {
  yield* closing(all, () => {
    const start = head.toString('hex', 0, 300);
    const other = NOT_TEXT.find(([magic]) => magic.test(start));
    if (other) throw new DataError(`is ${other[1]}.`, { file: text.file });
    text.decoding.encoding = markedEncoding(head) ?? text.decoding.encoding;
    // Random bytes have twice this share of control characters, and text next to none.
    const isControl = (byte: number): boolean => (byte > 1 && byte < 9) || (byte > 13 && byte < 27);
    const controls = head.filter(
      (byte) => isControl(byte) && !text.separators?.includes(String.fromCharCode(byte)),
    ).length;
    if (!text.decoding.encoding && controls > 20 + head.length / 25) {
      throw new DataError('is binary data, not text.', { file: text.file });
    }
    return decodeBlocks(all, text, packing.length === 0);
  });
}

/** What a user should hear about a file that has been read to its end. */
export function decodingWarnings({ file, decoding, nameEncoding, warning }: SavedText): string[] {
  const { encoding = 'utf-8', guessed, replaced } = decoding;
  const warnings = warning ? [warning] : [];
  if (guessed) warnings.push(`${file} is not UTF-8, and was read as ${encoding}. ${nameEncoding(encoding)}`);
  if (replaced > 0) {
    const what = replaced === 1 ? '1 invalid byte was' : `${replaced.toLocaleString('en-US')} invalid bytes were`;
    warnings.push(`${file}: ${what} replaced by U+FFFD, reading it as ${encoding}.`);
  }
  return warnings;
}
