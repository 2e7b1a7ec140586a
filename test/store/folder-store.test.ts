import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FolderStore } from '../../core/store/folder-store.js';
import { withScratch } from '../../core/store/scratch.js';
import { startProgram } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { objectStoreContract } from './contract.js';

objectStoreContract(() => new FolderStore(scratchFolder()));

test("a scratch folder goes when its work ends, and a dead process's goes before the next work", async () => {
  const root = scratchFolder();
  const dead = startProgram(['-e', '']);
  await dead.ended;
  const [abandoned, living] = [dead.child.pid, process.ppid].map((pid) => join(root, `${pid}-x`));
  for (const folder of [abandoned, living]) mkdirSync(folder);
  const used = await withScratch(root, (outer) => withScratch(root, async () => (existsSync(outer) ? outer : living)));
  expect([used, abandoned, living].map((folder) => existsSync(folder))).toEqual([false, false, true]);
});
