import { existsSync } from 'node:fs';
import { copyFile, mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { yesterdayIn } from '../../core/days.js';
import { isError, UsageError } from '../../core/errors.js';
import { packageFile } from '../../core/package-root.js';
import { findFiles } from '../../core/project/files.js';
import { nameFromFolder } from '../../core/project/names.js';
import { CONFIG_FILE } from '../../core/project/settings.js';
import { addCommand, type ProjectOptions } from '../options.js';
import { SAMPLE_LOG } from '../sample/visits.js';
import { STATE_FOLDER } from '../targets/local.js';
import { jsonSchemaOf } from './schema.js';

const CATCH_UP =
  'schedule:\n  catchUp: 3 # a scheduled run first fills up to this many days that are missing or stale\n';

export function addInitCommand(program: Command): void {
  addCommand(program, 'init [dir]', 'write a working project with sample data', 'init shop').action(
    async (folder: string | undefined, options: ProjectOptions) => {
      const shown = folder ?? options.project;
      await writeProject(resolve(shown)).catch((error: unknown) => {
        throw isError(error, 'EEXIST', 'ENOTDIR', 'EACCES', 'EROFS')
          ? new UsageError(`${shown} cannot be written to as a folder.`)
          : error;
      });
      console.log(
        `Wrote a project to ${shown}. In that folder, try:\n  daybook run      one day of the sample\n  daybook demo     a week of it, with orders\n  daybook serve    the dashboard`,
      );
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
  const edit = async (file: string, pattern: RegExp, text: string): Promise<void> =>
    writeFile(join(dir, file), (await readFile(join(dir, file), 'utf8')).replace(pattern, text));
  await edit(CONFIG_FILE, /^name: \S+/m, `name: ${JSON.stringify(nameFromFolder(dir))}`);
  await edit(CONFIG_FILE, /^sources:/m, `${CATCH_UP}\nsources:`);
  // The sample visits move to yesterday, which is the day that a first `daybook run` takes.
  await edit(SAMPLE_LOG, /(?<=##@@)\d{8}(?=\d\d:)/g, yesterdayIn('UTC'));
  for (const name of ['daybook', 'checks', 'dashboard'] as const)
    await writeFile(join(dir, `${name}.schema.json`), `${jsonSchemaOf(name)}\n`);
  for (const name of ['daybook', 'checks'])
    await edit(`${name}.yaml`, /^/, `# yaml-language-server: $schema=${name}.schema.json\n`);
  await edit('dashboards/audience.yaml', /^/, '# yaml-language-server: $schema=../dashboard.schema.json\n');
  await writeFile(join(dir, '.gitignore'), `\n${STATE_FOLDER}/\ncdk.out/\n`, { flag: 'a' });
}
