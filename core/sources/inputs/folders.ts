// Folders such as region=eu, in whose names Hive and Spark keep the values of partition columns.
import type { Folder } from './input.js';

const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';

/**
 * Decodes the `%` escapes in a folder's name. Hive writes `a/b` as `a%2Fb`, and other writers escape UTF-8 bytes too.
 */
function unescaped(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

/** Finds the partition folders in a path. `base` is the start of the path that the address spells out. */
export function foldersOf(path: string, base: string): Folder[] {
  const spelled = base.split('/').length - 1;
  const folders = new Map<string, Folder>();
  for (const [depth, folder] of path.split('/').slice(0, -1).entries()) {
    const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
    if (key === undefined) continue;
    const name = unescaped(key);
    folders.set(name, { name, value: value === NULL_PARTITION ? null : unescaped(value), found: depth >= spelled });
  }
  return [...folders.values()];
}
