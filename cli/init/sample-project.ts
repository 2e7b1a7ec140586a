import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { yesterdayIn } from '../../core/base/days.js';
import { packageFile } from '../../core/base/package-root.js';
import { findFiles } from '../../core/project/files.js';
import { CONFIG_FILE } from '../../core/project/settings.js';
import { SAMPLE_LOG } from '../sample/visits.js';
import { CATCH_UP, type NewProject, nameLine } from './new-project.js';

export function sampleProject(dir: string): NewProject {
  const sample = packageFile('project');
  const paths = findFiles(sample, '.', /./).filter((file) => !file.startsWith('./cdk.out/'));
  const files = Object.fromEntries(
    paths.map((file) => [file.slice('./'.length), readFileSync(join(sample, file), 'utf8')]),
  );
  const edit = (file: string, pattern: RegExp, text: string): void => {
    files[file] = files[file]?.replace(pattern, text) ?? '';
  };
  edit(CONFIG_FILE, /^name: \S+/m, nameLine(dir));
  edit(CONFIG_FILE, /^dashboard:/m, `${CATCH_UP}\ndashboard:`);
  // The sample visits move to yesterday, which is the day that a first `daybook run` takes.
  edit(SAMPLE_LOG, /(?<=##@@)\d{8}(?=\d\d:)/g, yesterdayIn('UTC'));
  const advice = `In that folder, try:
  daybook run      one day of the sample
  daybook demo     a week of it, with orders
  daybook serve    the dashboard`;
  return { files, advice };
}
