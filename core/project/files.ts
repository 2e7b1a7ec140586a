import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { SqlFile } from '../sql/compiled.js';
import { readTextFile } from '../text/read-text-file.js';

/** The files under a folder of the project whose names match, from the project's root. Hidden ones are left out. */
export function findFiles(dir: string, folder: string, pattern: RegExp): string[] {
  if (!existsSync(join(dir, folder))) return [];
  return readdirSync(join(dir, folder))
    .filter((name) => !name.startsWith('.') && name !== 'node_modules')
    .sort()
    .flatMap((name) => {
      const file = `${folder}/${name}`;
      if (statSync(join(dir, file), { throwIfNoEntry: false })?.isDirectory()) return findFiles(dir, file, pattern);
      return pattern.test(name) ? file : [];
    });
}

export function readSqlFiles(dir: string, folder: string): Promise<SqlFile[]> {
  const read = async (file: string): Promise<SqlFile> => ({ file, text: await readTextFile(join(dir, file), file) });
  return Promise.all(findFiles(dir, folder, /\.sql$/i).map(read));
}
