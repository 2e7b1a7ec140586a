import { Argument, type Command } from 'commander';
import * as z from 'zod';
import { ChecksFile } from '../../core/checks/config.js';
import { PageFile } from '../../core/plan/chart-config.js';
import { Config } from '../../core/plan/config.js';
import { addCommand } from '../options.js';

const SCHEMAS = { daybook: Config, checks: ChecksFile, dashboard: PageFile };

export function jsonSchemaOf(file: keyof typeof SCHEMAS): string {
  return JSON.stringify(z.toJSONSchema(SCHEMAS[file], { io: 'input', target: 'draft-7' }), null, 2);
}

export function addSchemaCommand(program: Command): void {
  addCommand(
    program,
    'schema',
    'print the JSON Schema of daybook.yaml, checks.yaml or a file of dashboards/, for editors',
    'schema > daybook.schema.json',
  )
    .addArgument(new Argument('[file]', 'which file').choices(Object.keys(SCHEMAS)).default('daybook'))
    .action((file: keyof typeof SCHEMAS) => console.log(jsonSchemaOf(file)));
}
