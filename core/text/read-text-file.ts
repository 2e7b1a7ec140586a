import { readFile } from 'node:fs/promises';

/** Reads a small project file (YAML, SQL) whole, with LF line ends. `name` is what messages call it. */
export async function readTextFile(path: string, _name: string): Promise<string> {
  return new TextDecoder().decode(await readFile(path)).replace(/\r\n?/g, '\n');
}
