import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { formatCount } from '../data/format.js';

/** The start of a long list, and a button that shows the rest if there is any. */
export function useFirstFew<T>(items: T[], count: number, nouns: string): [T[], ComponentChildren] {
  const [isWhole, setWhole] = useState(false);
  if (isWhole || items.length <= count) return [items, null];
  const button = (
    <button type="button" class="more" onClick={() => setWhole(true)}>
      Show all {formatCount(items.length)} {nouns}
    </button>
  );
  return [items.slice(0, count), button];
}
