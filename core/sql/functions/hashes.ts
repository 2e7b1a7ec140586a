import { invalid, unsupported } from '../faults.js';
import { batchScript, numberValue, script, sql, typed } from '../ir/build.js';
import { BIGINT, type DataType, holdsType, INT, isNested, STRING } from '../types/data-type.js';
import { type Definition, type FunctionTable, fn, scalar, slow } from './definition.js';

function hashing(name: 'murmur3' | 'xxHash64', returns: DataType): Definition {
  return scalar('any, any...', (...values) => {
    const holds = (kind: DataType['kind']) => values.some(({ type }) => holdsType(type, (each) => each.kind === kind));
    if (holds('map')) throw invalid('a map cannot be hashed.');
    if (holds('interval')) throw unsupported('the hash of an interval of months, days and time');
    return (values.some(({ type }) => isNested(type)) ? script : batchScript)(name, returns, ...values);
  });
}

const sha1 = fn('binary', STRING, (bytes) => sql`sha1(${bytes})`);

export const hashes: FunctionTable = {
  crc32: scalar('binary', (bytes) => batchScript('crc32', BIGINT, bytes)),
  hash: slow(hashing('murmur3', INT), 'on an array or a struct'),
  md5: fn('binary', STRING, (bytes) => sql`md5(${bytes})`),
  sha: sha1,
  sha1,
  sha2: slow(
    scalar('binary, int', (bytes, bits) =>
      [0, 256].includes(numberValue(bits) ?? -1)
        ? typed(STRING, sql`sha256(${bytes})`)
        : script('sha2', STRING, bytes, bits),
    ),
    'except for 256 bits',
  ),
  xxhash64: slow(hashing('xxHash64', BIGINT), 'on an array or a struct'),
};
