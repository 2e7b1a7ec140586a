// Inferred columns, remembered in the project so that they cannot change unnoticed.
import { randomUUID } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isError, messageOf, UsageError } from '../../base/errors.js';
import { columnOf } from '../../sql/schema.js';
import { withLock } from '../../store/file-lock.js';
import { readTextFile } from '../../text/read-text-file.js';
import { strictKey } from './column-names.js';
import { joinSeen, Seen, typeOfSeen } from './type-guess.js';

const VERSION = 1;

export const schemaFile = (table: string): string => `schemas/${table}.json`;

/** One line of a schema file. */
export interface Remembered {
  name: string;
  type: string;
  /** The first day that has it. */
  since: string;
  /** The source's name for the column, if that is different. */
  field?: string;
  seen?: Seen;
}

/** Whether a column's type may still widen. One that the user has edited no longer follows from `seen`, and stays. */
export const canWiden = (column: Remembered): column is Remembered & { seen: Seen } =>
  column.seen !== undefined && typeOfSeen(column.seen) === column.type;

/** Gives the column widened to hold the values in `more` too. It stays as it is if no type holds them all. */
export function widened(column: Remembered, more: Seen): Remembered {
  if (!canWiden(column)) return column;
  const seen = joinSeen(column.seen, more);
  const type = typeOfSeen(seen);
  return type ? { ...column, type, seen } : column;
}

export async function rememberedColumns(projectDir: string, table: string): Promise<Remembered[] | undefined> {
  const file = schemaFile(table);
  try {
    const { version, columns } = JSON.parse(await readTextFile(join(projectDir, file), file));
    if (version > VERSION) throw new UsageError('was written by a newer Daybook. Upgrade to read it.', { file });
    if (!Array.isArray(columns) || columns.length === 0) throw new Error('it lists no "columns"');
    return columns.map(({ name, type, since = '', field, seen }) => {
      if (typeof name !== 'string' || typeof type !== 'string') throw new Error('a column needs a "name" and a "type"');
      const evidence = Seen.optional().safeParse(seen);
      if (!evidence.success) throw new Error(`"seen" of ${name} is not as Daybook wrote it`);
      if (evidence.data) typeOfSeen(evidence.data);
      const written = typeof field === 'string' ? field : undefined;
      return { name, type: columnOf(name, type).type, since: String(since), field: written, seen: evidence.data };
    });
  } catch (error) {
    if (isError(error, 'ENOENT')) return undefined;
    if (error instanceof UsageError && error.place?.file === file) throw error;
    const reason = messageOf(error).replace(/\.$/, '');
    throw new UsageError(`cannot be read: ${reason}. Fix it, or delete it to infer the columns anew.`, { file });
  }
}

const fieldOf = ({ name, field = name }: Remembered): string => field;

/**
 * Merges a day's columns into the stored ones. Gives undefined if `stored` has meanwhile given one of the names to
 * another field, or the field another name.
 */
function merged(stored: Remembered[], found: Remembered[]): Remembered[] | undefined {
  const columns = [...stored];
  const others = stored.filter(({ name }) => !found.some((column) => column.name === name));
  for (const column of found) {
    const key = strictKey(fieldOf(column));
    const at = columns.findIndex(({ name }) => name.toLowerCase() === column.name.toLowerCase());
    const known = columns[at];
    if (known) {
      if (known.seen && column.seen && strictKey(fieldOf(known)) !== key) return undefined;
      const since = known.seen && column.since < known.since ? column.since : known.since;
      columns[at] = { ...widened(known, column.seen ?? {}), since };
    } else {
      if (others.some((other) => strictKey(fieldOf(other)) === key)) return undefined;
      // A new column goes where it would be if the days had run in order. The others keep their order, for SELECT *.
      const last = columns.findLastIndex(
        ({ name, since }) => since <= column.since || found.some((c) => c.name === name),
      );
      columns.splice(last + 1, 0, column);
    }
  }
  return columns;
}

const textOf = (columns: Remembered[]): string => {
  const lines = columns.map(
    ({ name, type, since, field, seen }) => `    ${JSON.stringify({ name, type, since, field, seen })}`,
  );
  return `{\n  "version": ${VERSION},\n  "columns": [\n${lines.join(',\n')}\n  ]\n}\n`;
};

/**
 * Adds what one day has shown to what the file holds by now, since other days may run at the same time. Gives all the
 * columns, or nothing if the day must be read again under the file's names.
 */
export function rememberColumns(
  projectDir: string,
  table: string,
  found: Remembered[],
): Promise<Remembered[] | undefined> {
  const path = join(projectDir, schemaFile(table));
  return withLock(join(projectDir, '.daybook', 'locks', 'schemas'), async () => {
    const stored = (await rememberedColumns(projectDir, table)) ?? [];
    const columns = merged(stored, found);
    if (!columns || textOf(columns) === textOf(stored)) return columns;
    const partial = `${path}.${randomUUID()}`;
    await mkdir(dirname(path), { recursive: true });
    await writeFile(partial, textOf(columns));
    await rename(partial, path);
    return columns;
  });
}
