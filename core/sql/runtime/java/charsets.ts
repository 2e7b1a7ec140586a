// The character sets that every Java has. What one cannot hold becomes "?", and bytes that it cannot read U+FFFD.
import { bytesOf } from './strings.js';

export interface Charset {
  encode: (text: string) => Buffer;
  decode: (bytes: Buffer) => string;
}

const LOST = '\ufffd';

export const UTF_8: Charset = {
  encode: bytesOf,
  // Java counts an encoded surrogate as one fault, where Node counts each byte.
  decode: (bytes) =>
    Buffer.from(bytes.toString('latin1').replace(/\xed[\xa0-\xbf][\x80-\xbf]?/g, '\xff'), 'latin1').toString(),
};

function singleByte(last: number): Charset {
  const held = (text: string, otherwise: string): string =>
    [...text].map((character) => (character.charCodeAt(0) > last ? otherwise : character)).join('');
  return {
    encode: (text) => Buffer.from(held(text, '?'), 'latin1'),
    decode: (bytes) => held(bytes.toString('latin1'), LOST),
  };
}

function utf16(bigEndian: boolean): Charset {
  const ordered = (bytes: Buffer): Buffer => (bigEndian ? Buffer.from(bytes).swap16() : bytes);
  return {
    encode: (text) => ordered(Buffer.from(text, 'utf16le')),
    decode(bytes) {
      const units = ordered(bytes.subarray(0, bytes.length & ~1)).toString('utf16le') + LOST.repeat(bytes.length % 2);
      return units.replace(/[\ud800-\udbff].?|[\udc00-\udfff]/gs, (pair) =>
        /\p{Surrogate}/u.test(pair) ? LOST : pair,
      );
    },
  };
}

const MARKED_UTF_16: Charset = {
  encode: (text) => utf16(true).encode(text && `\ufeff${text}`),
  decode: (bytes) =>
    utf16(bytes[0] !== 0xff || bytes[1] !== 0xfe)
      .decode(bytes)
      .replace(/^\ufeff/, ''),
};

const CHARSETS: [RegExp, Charset][] = [
  [/^utf-?8$/i, UTF_8],
  [/^(us-)?ascii$/i, singleByte(0x7f)],
  [/^(iso-8859-1|latin1)$/i, singleByte(0xff)],
  [/^utf-?16$/i, MARKED_UTF_16],
  [/^utf-16be$/i, utf16(true)],
  [/^utf-16le$/i, utf16(false)],
];

export const charsetNamed = (name: string): Charset | undefined => CHARSETS.find(([names]) => names.test(name))?.[1];
