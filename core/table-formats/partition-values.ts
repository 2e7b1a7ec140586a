// Pointers hold a partition's values as text. Both formats want them in the column's type.
import type { Column } from '../sql/schema.js';
import { keyName } from '../sql/schema.js';
import type { Bounds, ListedFile } from './ledger.js';

const BITS: Record<string, number> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };
const DAY_MS = 86_400_000;

/** A whole number, or a date as days since 1970. Nothing, unless the text is a plain value of the type. */
function numberIn(text: string, type: string): bigint | undefined {
  if (type === 'date') {
    const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : Number.NaN;
    return Number.isNaN(time) || !new Date(time).toISOString().startsWith(text) ? undefined : BigInt(time / DAY_MS);
  }
  const number = /^-?\d+$/.test(text) ? BigInt(text) : undefined;
  return number !== undefined && BigInt.asIntN(BITS[type] ?? 0, number) === number ? number : undefined;
}

/** A value that was written under another type may not be, and then takes the engine's cast. */
export const isPlain = (text: string | null, { type }: Column): boolean =>
  text === null || type === 'string' || numberIn(text, type) !== undefined;

export function typedValue(text: string | null | undefined, { type }: Column): string | bigint | null {
  if (text === null || text === undefined) return null;
  return type === 'string' ? text : (numberIn(text, type) ?? null);
}

/** Strings are ordered by their UTF-8 bytes, as in both formats. */
function isBelow(a: string, b: string, key: Column): boolean {
  if (key.type === 'string') return Buffer.compare(Buffer.from(a), Buffer.from(b)) < 0;
  return (numberIn(a, key.type) ?? 0n) < (numberIn(b, key.type) ?? 0n);
}

export function boundsOf(files: ListedFile[], keys: Column[]): Bounds[] {
  return keys.map((key) => {
    const bounds: Bounds = { low: null, high: null, nulls: 0 };
    for (const { values } of files) {
      const value = values[keyName(key)] ?? null;
      if (value === null) bounds.nulls++;
      else {
        if (bounds.low === null || isBelow(value, bounds.low, key)) bounds.low = value;
        if (bounds.high === null || isBelow(bounds.high, value, key)) bounds.high = value;
      }
    }
    return bounds;
  });
}
