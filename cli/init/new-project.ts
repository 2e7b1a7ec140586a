// What every kind of new project shares, and how one is written.
import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { UsageError } from '../../core/base/errors.js';
import { nameFromFolder } from '../../core/plan/names.js';
import { jsonSchemaOf } from '../commands/schema.js';
import { STATE_FOLDER } from '../targets/local.js';

export interface NewProject {
  /** By their paths in the project. */
  files: Record<string, string | Buffer>;
  /** What to do next. */
  advice: string;
}

export const CATCH_UP =
  'schedule:\n  catchUp: 3 # a scheduled run first fills up to this many days that are missing or stale\n';

/** The files that each JSON Schema describes. */
const DESCRIBED = { daybook: /^daybook\.yaml$/, checks: /^checks\.yaml$/, dashboard: /^dashboards\/.*\.yaml$/ };
const SCHEMAS = Object.keys(DESCRIBED) as (keyof typeof DESCRIBED)[];

export const nameLine = (dir: string): string => `name: ${JSON.stringify(nameFromFolder(dir))}`;

/** The first lines of a daybook.yaml that is not the sample's. */
export function configHead(dir: string): string {
  const head = `${nameLine(dir)} # The stack is called Daybook-<name>, so keep this once it is deployed.\ntimezone: UTC`;
  return `${head}\norders: false # true adds the live order board, with its DynamoDB tables`;
}

export async function writeProject(dir: string, { files }: NewProject): Promise<void> {
  const taken = Object.keys(files).find((file) => existsSync(join(dir, file)));
  if (taken) throw new UsageError(`${join(dir, taken)} exists, and init overwrites nothing. Choose another folder.`);

  for (const [file, content] of Object.entries(files)) {
    const schema = SCHEMAS.find((name) => DESCRIBED[name].test(file));
    const hint = `# yaml-language-server: $schema=${file.includes('/') ? '../' : ''}${schema}.schema.json\n`;
    await mkdir(dirname(join(dir, file)), { recursive: true });
    await writeFile(join(dir, file), schema ? hint + content : content);
  }
  for (const name of SCHEMAS) await writeFile(join(dir, `${name}.schema.json`), `${jsonSchemaOf(name)}\n`);
  await writeFile(join(dir, '.gitignore'), `\n${STATE_FOLDER}/\ncdk.out/\n`, { flag: 'a' });
}
