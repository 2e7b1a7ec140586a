// Inferred columns, remembered in the project so that they cannot drift unnoticed.
import { randomUUID } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isError, messageOf, UsageError } from '../../errors.js';
import { columnOf } from '../../sql/columns.js';
import type { Column } from '../../sql/compiled.js';
import { readTextFile } from '../../text/read-text-file.js';

const VERSION = 1;

export const schemaFile = (table: string): string => `schemas/${table}.json`;

export async function rememberedColumns(projectDir: string, table: string): Promise<Column[] | undefined> {
  const file = schemaFile(table);
  try {
    const { version, columns } = JSON.parse(await readTextFile(join(projectDir, file), file));
    if (version > VERSION) throw new UsageError('was written by a newer Daybook. Upgrade to read it.', { file });
    if (!Array.isArray(columns) || columns.length === 0) throw new Error('it lists no "columns"');
    return columns.map(({ name, type }) => {
      if (typeof name !== 'string' || typeof type !== 'string') throw new Error('a column needs a "name" and a "type"');
      return columnOf(name, type);
    });
  } catch (error) {
    if (isError(error, 'ENOENT')) return undefined;
    if (error instanceof UsageError && error.place?.file === file) throw error;
    const reason = messageOf(error).replace(/\.$/, '');
    throw new UsageError(`cannot be read: ${reason}. Mend it, or delete it to infer the columns anew.`, { file });
  }
}

export async function rememberColumns(projectDir: string, table: string, columns: Column[]): Promise<void> {
  const path = join(projectDir, schemaFile(table));
  const lines = columns.map(
    ({ name, type }) => `    { "name": ${JSON.stringify(name)}, "type": ${JSON.stringify(type)} }`,
  );
  const partial = `${path}.${randomUUID()}`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(partial, `{\n  "version": ${VERSION},\n  "columns": [\n${lines.join(',\n')}\n  ]\n}\n`);
  await rename(partial, path);
}
