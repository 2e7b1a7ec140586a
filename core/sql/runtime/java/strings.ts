// Where Java's strings differ from JavaScript's.

/** Java writes half of a surrogate pair as a question mark. */
export const wellFormed = (text: string): string => text.replace(/\p{Surrogate}/gu, '?');

/** A view of bytes, or the UTF-8 of a string. */
export const bytesOf = (value: string | Uint8Array): Buffer =>
  typeof value === 'string' ? Buffer.from(value) : Buffer.from(value.buffer, value.byteOffset, value.length);

/** Keeps the results for a column of patterns or paths, which mostly repeat. */
export function remembering<T>(work: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => {
    if (known.size > 1000) known.clear();
    if (!known.has(key)) known.set(key, work(key));
    return known.get(key) as T;
  };
}
