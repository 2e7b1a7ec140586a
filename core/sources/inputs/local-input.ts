import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DataError, isError, NoSuchInput } from '../../base/errors.js';
import { BLOCK_BYTES } from '../../text/chunks.js';
import { globOf } from './glob.js';
import type { Input } from './input.js';

const FAULTS: Record<string, string> = {
  EACCES: 'may not be read',
  EPERM: 'may not be read',
  EISDIR: 'is a folder, not a file',
  ELOOP: 'is a link that leads to itself',
  ENAMETOOLONG: 'is too long a name',
};

function explained(error: unknown, file: string): unknown {
  if (isError(error, 'ENOENT', 'ENOTDIR')) return new NoSuchInput('does not exist.', { file });
  const fault = Object.entries(FAULTS).find(([code]) => isError(error, code));
  return fault ? new DataError(`${fault[1]}.`, { file }) : error;
}

export function localInput(path: string, name: string): Input {
  return {
    name,
    async open(offset) {
      const facts = await stat(path).catch((error: unknown) => Promise.reject(explained(error, name)));
      // A pipe has no positions.
      const stream = createReadStream(path, { start: offset || undefined, highWaterMark: BLOCK_BYTES });
      stream.on('error', () => undefined);
      async function* chunks(): AsyncIterable<Buffer> {
        try {
          yield* stream;
        } catch (error) {
          throw explained(error, name);
        }
      }
      const version = `${facts.size} ${facts.mtimeMs}`;
      return { chunks: chunks(), size: facts.size, version, seekable: facts.isFile(), close: () => stream.destroy() };
    },
  };
}

/** A local address with forward slashes, as its assets are known by. */
export function localPattern(address: string): string {
  return (address.startsWith('file://') ? fileURLToPath(address) : address).replaceAll(sep, '/');
}

async function filesUnder(folder: string, depth: number): Promise<string[]> {
  const entries = depth === 0 ? [] : await readdir(folder, { withFileTypes: true }).catch(() => []);
  const found = entries.map(async (entry) => {
    const path = join(folder, entry.name);
    // A link to a folder could lead in a circle, so only a pattern of fixed depth follows one.
    const facts = entry.isSymbolicLink() ? await stat(path).catch(() => undefined) : entry;
    if (facts?.isFile()) return [entry.name];
    if (!facts?.isDirectory() || (entry.isSymbolicLink() && !Number.isFinite(depth))) return [];
    return (await filesUnder(path, depth - 1)).map((name) => `${entry.name}/${name}`);
  });
  return (await Promise.all(found)).flat();
}

/** The files that a path, folder or glob names, written as the pattern is. */
export async function findLocalFiles(projectDir: string, pattern: string): Promise<string[]> {
  const facts = await stat(resolve(projectDir, pattern)).catch(() => undefined);
  if (facts && !facts.isDirectory()) return [pattern];
  const glob = globOf(facts ? pattern.replace(/\/?$/, '/') : pattern);
  if (!glob) return [];
  const paths = await filesUnder(resolve(projectDir, glob.base), glob.depth);
  return paths.filter(glob.matches).map((path) => glob.base + path);
}
