// Pointers hold a partition's values as text. Both formats want them in the column's type.
import type { Column } from '../sql/schema.js';
import { keyName } from '../sql/schema.js';
import { numberIn } from '../warehouse/partition-values.js';
import type { Bounds, ListedFile } from './inventory.js';

export function typedValue(text: string | null | undefined, { type }: Column): string | bigint | null {
  if (text === null || text === undefined) return null;
  return type === 'string' ? text : (numberIn(text, type) ?? null);
}

/** Whether one partition value sorts before another. As in both formats, strings are ordered by their UTF-8 bytes. */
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
