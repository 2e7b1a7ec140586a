import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';

const BOM = '\uFEFF';
const halves = (text) => [text.slice(0, text.length >> 1), text.slice(text.length >> 1)];

/** Ways to save any text with LF line ends, none of which may change what is read. */
export const SAVED_FORMS = {
  'with a byte-order mark': (text) => BOM + text,
  'as UTF-16LE': (text) => iconv.encode(BOM + text, 'utf-16le'),
  'as UTF-16BE': (text) => iconv.encode(BOM + text, 'utf-16be'),
  'as UTF-16 without a mark': (text) => iconv.encode(text, 'utf-16le'),
  'as UTF-32': (text) => iconv.encode(BOM + text, 'utf-32le'),
  'as GBK': (text) => iconv.encode(text, 'gbk'),
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with lone CRs': (text) => text.replaceAll('\n', '\r'),
  'without a last line end': (text) => text.slice(0, -1),
  'with blank lines after it': (text) => `${text}\n  \t\n\n`,
  'with gzip': (text) => gzipSync(text),
  'with gzip in two members': (text) => Buffer.concat(halves(text).map((half) => gzipSync(half))),
  'with gzip twice': (text) => gzipSync(gzipSync(text)),
  'as UTF-16 with CRLF and gzip': (text) => gzipSync(iconv.encode(BOM + text.replaceAll('\n', '\r\n'), 'utf-16le')),
};

/** The bytes as a stream, in chunks of these sizes over and over. */
export async function* chunked(content, sizes = [Infinity]) {
  const bytes = Buffer.from(content);
  for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length]) {
    yield bytes.subarray(at, at + sizes[turn % sizes.length]);
  }
}
