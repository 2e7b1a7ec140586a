import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { isError, UsageError } from '../../core/base/errors.js';
import { emptyProject } from '../init/empty-project.js';
import { type NewProject, writeProject } from '../init/new-project.js';
import { sampleProject } from '../init/sample-project.js';
import { addCommand, type ProjectOptions } from '../options.js';

interface InitFlags extends ProjectOptions {
  empty?: boolean;
  from?: string;
}

async function projectFor(dir: string, { empty, from }: InitFlags): Promise<NewProject> {
  if (from !== undefined) return (await import('../init/from-scripts.js')).projectFromScripts(from, dir);
  return empty ? emptyProject(dir) : sampleProject(dir);
}

export function addInitCommand(program: Command): void {
  addCommand(program, 'init [dir]', 'write a working project with sample data, or one of your own', 'init shop')
    .addOption(new Option('--empty', 'no sample: one small source, model, check, test and chart').conflicts('from'))
    .option('--from <dir>', 'copy the SQL scripts of a folder, and list the sources and variables that they need')
    .action(async (folder: string | undefined, flags: InitFlags) => {
      const shown = folder ?? flags.project;
      const project = await projectFor(resolve(shown), flags);
      await writeProject(resolve(shown), project).catch((error: unknown) => {
        throw isError(error, 'EEXIST', 'ENOTDIR', 'EACCES', 'EROFS')
          ? new UsageError(`${shown} cannot be written to as a folder. Give a folder in which you may create files.`)
          : error;
      });
      console.log(`Wrote a project to ${shown === '.' ? 'this folder' : shown}. ${project.advice}`);
    });
}
