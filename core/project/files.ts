import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { bundleModule } from '../base/user-modules.js';
import type { SqlFile, SqlScope } from '../sql/schema.js';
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

/** The user's own functions. */
export async function readFunctions(dir: string): Promise<SqlScope['functions']> {
  const modules = findFiles(dir, 'udfs', /(?<!\.(d|test))\.ts$/).map((file) => bundleModule(dir, file));
  const [sql, bundled] = await Promise.all([readSqlFiles(dir, 'udfs'), Promise.all(modules)]);
  return { projectDir: dir, sql, modules: bundled };
}
