import { createHash } from 'node:crypto';
import { basename } from 'node:path';

/** Projects and stages become part of a stack's name. */
export const NAME_PATTERN = /^[A-Za-z0-9][A-Za-z0-9-]{0,39}$/;
export const NAME_RULE = 'use up to 40 letters, digits and hyphens';

/**
 * Makes a name that CloudFormation takes from a folder's. Where letters had to go, a digest keeps two folders apart.
 */
export function nameFromFolder(dir: string): string {
  const folder = basename(dir);
  const words = (folder.match(/[A-Za-z0-9]+/g) ?? []).join('-');
  if (words && words.length <= 40 && /^[\x20-\x7e]*$/.test(folder)) return words;
  return `${words.slice(0, 30) || 'project'}-${createHash('sha256').update(folder).digest('hex').slice(0, 8)}`;
}
