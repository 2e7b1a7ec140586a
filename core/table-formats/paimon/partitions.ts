// How Paimon spells a partition: as a binary row in manifests, and as folders for its data files.
import type { Column, PartitionSpec } from '../../sql/schema.js';
import { keyName } from '../../sql/schema.js';
import { typedValue } from '../partition-values.js';

const WIDTHS: Record<string, number> = { tinyint: 1, smallint: 2, int: 4, date: 4, bigint: 8 };
const WORD = 8;
/** The null bits follow one byte that tells the row's kind. */
const HEADER_BITS = 8;

/**
 * The number of fields, the null bits, a word for each field, and then the strings that are too long for their word:
 *
 *   dt = '20250301'  →  00000001 | 0000000000000000 | 08000000 10000000 | "20250301"
 *                       1 field    no NULL            8 bytes at 16
 *
 * Paimon compares partitions by these bytes, so all padding is zero.
 */
export function binaryRow(columns: Column[], texts: (string | null | undefined)[]): Buffer {
  const nullBytes = Math.ceil((columns.length + HEADER_BITS) / 64) * WORD;
  const fixed = Buffer.alloc(nullBytes + columns.length * WORD);
  const tails: Buffer[] = [];
  let end = fixed.length;
  for (const [index, column] of columns.entries()) {
    const [value, at, bit] = [typedValue(texts[index], column), nullBytes + index * WORD, index + HEADER_BITS];
    if (value === null) fixed.writeUInt8(fixed.readUInt8(bit >> 3) | (1 << (bit & 7)), bit >> 3);
    else if (typeof value === 'bigint')
      fixed.writeBigUInt64LE(BigInt.asUintN(8 * (WIDTHS[column.type] ?? WORD), value), at);
    else if (Buffer.byteLength(value) < WORD) fixed.writeUInt8(0x80 | fixed.write(value, at), at + WORD - 1);
    else {
      const tail = Buffer.alloc(Math.ceil(Buffer.byteLength(value) / WORD) * WORD);
      fixed.writeUInt32LE(tail.write(value), at);
      fixed.writeUInt32LE(end, at + 4);
      tails.push(tail);
      end += tail.length;
    }
  }
  const count = Buffer.alloc(4);
  count.writeUInt32BE(columns.length);
  return Buffer.concat([count, fixed, ...tails]);
}

export function partitionRow(keys: Column[], values: PartitionSpec): Buffer {
  return binaryRow(
    keys,
    keys.map((key) => values[keyName(key)]),
  );
}

/** What Java's `Character.isWhitespace` accepts: no space that forbids a line break. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: Java counts these four separators as white space.
const BLANK = /^(?:(?![\xa0\u2007\u202f\ufeff])[\s\x1c-\x1f])*$/;

function escaped(text: string): string {
  return text.replace(
    /[^ -~\x80-\uffff]|["#%'*/:=?\\{}[\]^]/g,
    (odd) => `%${odd.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  );
}

/** Gives a partition's folder, such as `shop=杭州 a%2Fb/`. A date is written as its number of days since 1970. */
export function partitionFolder(keys: Column[], values: PartitionSpec): string {
  const folders = keys.map((key) => {
    const text = String(typedValue(values[keyName(key)], key) ?? '');
    return `${escaped(key.name)}=${BLANK.test(text) ? '__DEFAULT_PARTITION__' : escaped(text)}/`;
  });
  return folders.join('');
}
