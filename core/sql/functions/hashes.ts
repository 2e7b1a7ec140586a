import { invalid, unsupported } from '../faults.js';
import { numberValue, script, sql, typed } from '../ir/build.js';
import { BIGINT, type DataType, holdsType, INT, STRING } from '../types/data-type.js';
import { type Definition, type FunctionTable, fn, scalar, scripted } from './definition.js';

function hashing(name: 'murmur3' | 'xxHash64', returns: DataType): Definition {
  return scalar('any, any...', (...values) => {
    const holds = (kind: DataType['kind']) => values.some(({ type }) => holdsType(type, (each) => each.kind === kind));
    if (holds('map')) throw invalid('a map cannot be hashed.');
    if (holds('interval')) throw unsupported('the hash of an interval of months, days and time');
    return script(name, returns, ...values);
  });
}

const sha1 = fn('binary', STRING, (bytes) => sql`sha1(${bytes})`);

export const hashes: FunctionTable = {
  crc32: scripted('binary', BIGINT, 'crc32'),
  hash: hashing('murmur3', INT),
  md5: fn('binary', STRING, (bytes) => sql`md5(${bytes})`),
  sha: sha1,
  sha1,
  sha2: scalar('binary, int', (bytes, bits) =>
    numberValue(bits) === 256 ? typed(STRING, sql`sha256(${bytes})`) : script('sha2', STRING, bytes, bits),
  ),
  xxhash64: hashing('xxHash64', BIGINT),
};
