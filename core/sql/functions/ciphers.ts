import { constant, failingScript, text } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { BINARY } from '../types/data-type.js';
import { type Definition, type FunctionTable, scalar, slow } from './definition.js';

const NO_BYTES = constant(BINARY, '');
const [MODE, PADDING] = [text('GCM'), text('DEFAULT')];

function encrypt(input: Expr, key: Expr, mode = MODE, padding = PADDING, vector = NO_BYTES, extra = NO_BYTES): Expr {
  return failingScript('aesEncrypt', BINARY, input, key, mode, padding, vector, extra);
}

function decrypting(name: 'aesDecrypt' | 'tryAesDecrypt'): Definition {
  return scalar(
    'binary, binary, string?, string?, binary?',
    (input, key, mode = MODE, padding = PADDING, extra = NO_BYTES) =>
      failingScript(name, BINARY, input, key, mode, padding, extra),
  );
}

export const ciphers: FunctionTable = {
  aes_decrypt: slow(decrypting('aesDecrypt')),
  aes_encrypt: slow(scalar('binary, binary, string?, string?, binary?, binary?', encrypt)),
  try_aes_decrypt: slow(decrypting('tryAesDecrypt')),
};
