// Where Java's strings differ from JavaScript's.

/** Replaces each lone half of a surrogate pair with a question mark, as Java does when it writes UTF-8. */
export const wellFormed = (text: string): string => text.replace(/\p{Surrogate}/gu, '?');

/** A view of bytes, or the UTF-8 of a string. */
export const bytesOf = (value: string | Uint8Array): Buffer =>
  typeof value === 'string' ? Buffer.from(value) : Buffer.from(value.buffer, value.byteOffset, value.length);

/** Memoizes a function of a string. It is for a column of patterns or paths, which mostly repeat. */
export function remembering<T>(work: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => {
    if (known.size > 1000) known.clear();
    if (!known.has(key)) known.set(key, work(key));
    return known.get(key) as T;
  };
}
