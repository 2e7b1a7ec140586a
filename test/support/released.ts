// The first release, built from this repository's history.
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { startProgram, TestProject } from './cli.js';
import { scratchFolder } from './scratch.js';

const RELEASE = 'e282e7cdbfeb4384eb93d67b0dca89d4cb068c92';

export const hasRelease = () => spawnSync('git', ['cat-file', '-e', RELEASE]).status === 0;

let command: string | undefined;

function buildRelease() {
  const cwd = scratchFolder();
  execFileSync('git', ['archive', '--output', join(cwd, 'release.tar'), RELEASE]);
  execFileSync('tar', ['-xf', 'release.tar'], { cwd });
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
  execFileSync(process.execPath, ['scripts/build.mjs'], { cwd });
  return join(cwd, 'dist', 'daybook.js');
}

/** The same project, driven by the released command. */
export function releasedProject({ dir, flags, env }) {
  command ??= buildRelease();
  const project = new TestProject(dir, flags, env);
  project.start = (...args) => startProgram([command, ...args, '--project', dir, ...flags], { env });
  return project;
}
