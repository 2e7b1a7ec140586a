import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UsageError } from '../base/errors.js';
import { replaceVariables, type Variables } from '../base/variables.js';
import { Config } from '../plan/config.js';
import { nameFromFolder } from '../plan/names.js';
import { readTextFile } from '../text/read-text-file.js';
import { parseYaml, type YamlFile } from './yaml-file.js';

export const CONFIG_FILE = 'daybook.yaml';

/** A project's folder and its daybook.yaml: all that a command needs unless it runs SQL. */
export interface Settings {
  dir: string;
  name: string;
  config: Config;
  placeOf: YamlFile<Config>['placeOf'];
}

export function isProject(dir: string): boolean {
  return existsSync(join(dir, CONFIG_FILE));
}

export async function loadSettings(folder: string): Promise<Settings> {
  const dir = resolve(folder);
  if (!isProject(dir)) {
    throw new UsageError(
      `${dir} has no ${CONFIG_FILE}. Give --project DIR, or make a project with "daybook init DIR".`,
    );
  }
  const { value: config, placeOf } = parseYaml(
    CONFIG_FILE,
    await readTextFile(join(dir, CONFIG_FILE), CONFIG_FILE),
    Config,
  );
  return { dir, name: config.name ?? nameFromFolder(dir), config, placeOf };
}

/** Gives the project's variables. A value may use the built-in ones, and those above it. */
export function variablesOf({ config, placeOf }: Settings): Variables {
  const variables: Variables = { dayPattern: config.dayFormat.toLowerCase(), values: {} };
  for (const [name, value] of Object.entries(config.variables)) {
    const unknown = (written: string): Error =>
      new UsageError(`unknown variable ${written}. Define it above ${name}.`, placeOf(['variables', name]));
    variables.values[name] = replaceVariables(value, variables, { unknown });
  }
  return variables;
}
