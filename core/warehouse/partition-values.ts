// Pointers hold a partition's values as text, which may have been written when the column had another type.
import type { Column } from '../sql/schema.js';

const BITS: Record<string, number> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };
const DAY_MS = 86_400_000;

/**
 * Parses a partition value to a whole number, or a date to days since 1970. Gives undefined if it is not of the type.
 */
export function numberIn(text: string, type: string): bigint | undefined {
  if (type === 'date') {
    const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : Number.NaN;
    return Number.isNaN(time) || !new Date(time).toISOString().startsWith(text) ? undefined : BigInt(time / DAY_MS);
  }
  const number = /^-?\d+$/.test(text) ? BigInt(text) : undefined;
  return number !== undefined && BigInt.asIntN(BITS[type] ?? 0, number) === number ? number : undefined;
}

/**
 * Whether a partition value can be read without the engine's cast. One written under another type may need the cast.
 */
export const isPlain = (text: string | null, { type }: Column): boolean =>
  text === null || type === 'string' || numberIn(text, type) !== undefined;
