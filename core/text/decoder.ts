import { isAscii, isUtf8 } from 'node:buffer';
import { countOf, LF } from './chunks.js';

export const REPLACEMENT = Buffer.from('\uFFFD');

/** Turns whole characters into valid UTF-8, and says how many it had to replace. */
export type Decoder = (bytes: Buffer) => { bytes: Buffer; replaced: number };

/** Loads the tables of legacy encodings on first use. They are large, and most files need none. */
export async function loadEncodings() {
  return (await import('iconv-lite')).default;
}

function isUtf8Name(encoding: string): boolean {
  return /^utf-?8$/i.test(encoding);
}

export async function isKnownEncoding(encoding: string): Promise<boolean> {
  // The library also knows base64, hex and UTF-7, in which a line end is not a byte of its own.
  if (/base64|hex|utf-?7/i.test(encoding)) return false;
  return isUtf8Name(encoding) || (await loadEncodings()).encodingExists(encoding);
}

const decodeUtf8: Decoder = (bytes) => {
  if (isUtf8(bytes)) return { bytes, replaced: 0 };
  const repaired = Buffer.from(bytes.toString());
  return { bytes: repaired, replaced: countOf(REPLACEMENT, repaired) - countOf(REPLACEMENT, bytes) };
};

/**
 * Gives the decoder for an encoding. If that was only guessed from a sample, a line that is plainly UTF-8 stays UTF-8.
 */
export async function decoderFor(encoding: string, guessed: boolean): Promise<Decoder> {
  if (isUtf8Name(encoding)) return decodeUtf8;
  const iconv = await loadEncodings();
  const decode = (bytes: Buffer): string => iconv.decode(bytes, encoding === 'gbk' ? 'gb18030' : encoding);
  const isPlainlyUtf8 = (line: Buffer): boolean =>
    isAscii(line) || (isUtf8(line) && (encoding !== 'gbk' || line.some((byte) => byte >= 0xe0)));
  return (bytes) => {
    let text = '';
    for (let start = 0; start < bytes.length; ) {
      const end = (guessed && bytes.indexOf(LF, start) + 1) || bytes.length;
      const piece = bytes.subarray(start, end);
      text += guessed && isPlainlyUtf8(piece) ? piece.toString() : decode(piece);
      start = end;
    }
    const decoded = Buffer.from(text);
    return { bytes: decoded, replaced: countOf(REPLACEMENT, decoded) };
  };
}
