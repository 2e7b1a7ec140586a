// Inferred columns, remembered in the project so that they cannot drift unnoticed.
import { randomUUID } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isError, messageOf, UsageError } from '../../errors.js';
import { columnOf } from '../../sql/columns.js';
import { readTextFile } from '../../text/read-text-file.js';
import type { SourcePlan } from '../source-plan.js';

const VERSION = 1;

export const schemaFile = (table: string): string => `schemas/${table}.json`;

type Remembered = Pick<SourcePlan, 'columns' | 'since'>;

export async function rememberedColumns(projectDir: string, table: string): Promise<Remembered | undefined> {
  const file = schemaFile(table);
  try {
    const { version, columns } = JSON.parse(await readTextFile(join(projectDir, file), file));
    if (version > VERSION) throw new UsageError('was written by a newer Daybook. Upgrade to read it.', { file });
    if (!Array.isArray(columns) || columns.length === 0) throw new Error('it lists no "columns"');
    const typed = columns.map(({ name, type }) => {
      if (typeof name !== 'string' || typeof type !== 'string') throw new Error('a column needs a "name" and a "type"');
      return columnOf(name, type);
    });
    return { columns: typed, since: Object.fromEntries(columns.map(({ name, since = '' }) => [name, String(since)])) };
  } catch (error) {
    if (isError(error, 'ENOENT')) return undefined;
    if (error instanceof UsageError && error.place?.file === file) throw error;
    const reason = messageOf(error).replace(/\.$/, '');
    throw new UsageError(`cannot be read: ${reason}. Mend it, or delete it to infer the columns anew.`, { file });
  }
}

/** A column that has no first day yet gets `day`. */
export async function rememberColumns(projectDir: string, source: SourcePlan, day: string): Promise<void> {
  const path = join(projectDir, schemaFile(source.name));
  const lines = source.columns.map(
    ({ name, type }) => `    ${JSON.stringify({ name, type, since: source.since[name] ?? day })}`,
  );
  const partial = `${path}.${randomUUID()}`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(partial, `{\n  "version": ${VERSION},\n  "columns": [\n${lines.join(',\n')}\n  ]\n}\n`);
  await rename(partial, path);
}
