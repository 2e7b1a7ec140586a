// AES as Spark lays it out: the initial vector, the cipher text, then for GCM the tag.
import { type CipherGCMTypes, createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { plain, type Scalar } from './scalar.js';

const TAG_SIZE = 16;

const MODES: [modeAndPadding: RegExp, name: string, vectorSize: number][] = [
  [/^ECB (PKCS|DEFAULT)$/i, 'ecb', 0],
  [/^CBC (PKCS|DEFAULT)$/i, 'cbc', 16],
  [/^GCM (NONE|DEFAULT)$/i, 'gcm', 12],
];

function cipherFor(key: Uint8Array, mode: string, padding: string, extra: Uint8Array) {
  const [, name, vectorSize = 0] = MODES.find(([names]) => names.test(`${mode} ${padding}`)) ?? [];
  if (!name) throw new Error(`AES has no mode ${mode} with the padding ${padding}`);
  if (![16, 24, 32].includes(key.length)) throw new Error('an AES key must have 16, 24 or 32 bytes');
  if (name !== 'gcm' && extra.length > 0) throw new Error('only GCM takes authenticated data');
  return { algorithm: `aes-${8 * key.length}-${name}` as CipherGCMTypes, vectorSize, hasTag: name === 'gcm' };
}

function encrypt(
  input: Uint8Array,
  key: Uint8Array,
  mode: string,
  padding: string,
  given: Uint8Array,
  extra: Uint8Array,
) {
  const { algorithm, vectorSize, hasTag } = cipherFor(key, mode, padding, extra);
  const vector = given.length > 0 ? given : randomBytes(vectorSize);
  if (vector.length !== vectorSize) throw new Error(`the initial vector of ${mode} must have ${vectorSize} bytes`);
  const cipher = createCipheriv(algorithm, key, vector);
  if (hasTag) cipher.setAAD(extra);
  return Buffer.concat([vector, cipher.update(input), cipher.final(), ...(hasTag ? [cipher.getAuthTag()] : [])]);
}

function decrypt(input: Uint8Array, key: Uint8Array, mode: string, padding: string, extra: Uint8Array) {
  const { algorithm, vectorSize, hasTag } = cipherFor(key, mode, padding, extra);
  if (input.length < vectorSize + (hasTag ? TAG_SIZE : 0)) throw new Error('the AES message is cut short');
  const cipher = createDecipheriv(algorithm, key, input.subarray(0, vectorSize));
  if (hasTag) cipher.setAAD(extra).setAuthTag(input.subarray(-TAG_SIZE));
  const body = input.subarray(vectorSize, hasTag ? -TAG_SIZE : undefined);
  return body.length === 0 && !hasTag ? body : Buffer.concat([cipher.update(body), cipher.final()]);
}

function tryDecrypt(...args: Parameters<typeof decrypt>): Uint8Array | null {
  try {
    return decrypt(...args);
  } catch {
    return null;
  }
}

export const cipherScalars = {
  aesDecrypt: plain(decrypt),
  aesEncrypt: plain(encrypt),
  tryAesDecrypt: plain(tryDecrypt),
} satisfies Record<string, Scalar>;
