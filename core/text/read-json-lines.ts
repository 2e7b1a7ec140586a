import { createReadStream } from 'node:fs';

/** Streams a JSON Lines file that Daybook wrote itself, and so can trust. */
export async function* readJsonLines<T>(path: string): AsyncIterable<T[]> {
  let rest = '';
  for await (const chunk of createReadStream(path, 'utf8')) {
    const lines = `${rest}${chunk}`.split('\n');
    rest = lines.pop() ?? '';
    yield lines.map((line) => JSON.parse(line));
  }
}
