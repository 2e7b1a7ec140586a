// Text as bytes and bytes as text, in addresses too.
import { type Charset, charsetNamed, UTF_8 } from '../java/charsets.js';
import { bytesOf } from '../java/strings.js';
import { readUri, type UriParts } from '../java/uri.js';
import { plain, type Scalar } from './scalar.js';

function charset(name: string): Charset {
  const found = charsetNamed(name);
  if (!found) throw new Error(`the character set ${name} is not supported on DuckDB`);
  return found;
}

/** Decodes Base64 as Java's MIME decoder does, which skips foreign characters but is strict about the end. */
function fromBase64(text: string): Uint8Array {
  const [, body = '', padding = ''] = /^([^=]*)(.*)$/s.exec(text) ?? [];
  const digits = body.replace(/[^A-Za-z\d+/]/g, '');
  const ending = [/^$/, undefined, /^(==[^A-Za-z\d+/]*)?$/, /^(=[^A-Za-z\d+/]*)?$/][digits.length % 4];
  if (!ending?.test(padding)) throw new Error(`'${text.slice(0, 200)}' is not base64`);
  return Buffer.from(digits, 'base64');
}

/** What Java counts as white space: not the spaces that do not break, but the four controls before the space. */
const isBlank = (mark: string): boolean => /[^\S\u00a0\u2007\u202f\ufeff]/.test(mark) || mark.charCodeAt(0) >> 2 === 7;

/** Decodes Base64, or gives null if it is not valid. White space is allowed only before the padding. */
function fromStrictBase64(text: string): Uint8Array | null {
  const digits = text.replace(/^[^=]*/, (body) => body.replace(/[^!-~]/g, (mark) => (isBlank(mark) ? '' : mark)));
  const isValid =
    /^[A-Za-z\d+/]*={0,2}$/.test(digits) && (digits.includes('=') ? digits.length % 4 === 0 : digits.length % 4 !== 1);
  return isValid ? Buffer.from(digits, 'base64') : null;
}

function urlEncode(text: string): string {
  const escaped = (mark: string): string => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text)
    .replace(/[!'()~]/g, escaped)
    .replaceAll('%20', '+');
}

function urlDecode(text: string): string {
  if (/%(?![\da-f]{2})/i.test(text)) throw new Error(`url_decode cannot read '${text.slice(0, 200)}'`);
  return text
    .replaceAll('+', ' ')
    .replace(/(%..)+/g, (run) => UTF_8.decode(Buffer.from(run.replaceAll('%', ''), 'hex')));
}

function urlPart(address: string, part: keyof UriParts): string | null {
  return (/^[A-Z]+$/.test(part) ? readUri(address)?.[part] : undefined) ?? null;
}

export const encodingScalars = {
  decodeText: plain((bytes: Uint8Array, name: string) => charset(name).decode(bytesOf(bytes))),
  encodeText: plain((text: string, name: string) => charset(name).encode(text)),
  fromBase64: plain(fromBase64),
  fromStrictBase64: plain(fromStrictBase64),
  urlDecode: plain(urlDecode),
  urlEncode: plain(urlEncode),
  urlPart: plain(urlPart),
} satisfies Record<string, Scalar>;
