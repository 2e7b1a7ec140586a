import { copyFile, mkdir, readFile, writeFile } from 'node:fs/promises';
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { isError, UsageError } from '../../core/errors.js';
import { packageFile } from '../../core/package-root.js';
import { findFiles } from '../../core/project/files.js';
import { nameFromFolder } from '../../core/project/names.js';
import { CONFIG_FILE } from '../../core/project/settings.js';
import { addCommand, type ProjectOptions } from '../options.js';
import { STATE_FOLDER } from '../targets/local.js';

export function addInitCommand(program: Command): void {
  addCommand(program, 'init [dir]', 'write a working project with sample data', 'init shop').action(
    async (folder: string | undefined, options: ProjectOptions) => {
      const shown = folder ?? options.project;
      await writeProject(resolve(shown)).catch((error: unknown) => {
        throw isError(error, 'EEXIST', 'ENOTDIR', 'EACCES', 'EROFS') ? new UsageError(`${shown} cannot be written to as a folder.`) : error;
      });
      console.log(`Wrote a project to ${shown}. In that folder, try:\n  daybook run\n  daybook serve`);
    },
  );
}

async function writeProject(dir: string): Promise<void> {
  const sample = packageFile('project');
  const files = findFiles(sample, '.', /./).filter((file) => !file.startsWith('./cdk.out/'));
  const taken = files.find((file) => existsSync(join(dir, file)));
  if (taken) throw new UsageError(`${join(dir, taken)} exists, and init overwrites nothing. Choose another folder.`);

  for (const file of files) {
    await mkdir(dirname(join(dir, file)), { recursive: true });
    await copyFile(join(sample, file), join(dir, file));
  }
  const config = await readFile(join(dir, CONFIG_FILE), 'utf8');
  await writeFile(join(dir, CONFIG_FILE), config.replace(/^name: \S+/m, `name: ${JSON.stringify(nameFromFolder(dir))}`));
  await writeFile(join(dir, '.gitignore'), `\n${STATE_FOLDER}/\ncdk.out/\n`, { flag: 'a' });
}
