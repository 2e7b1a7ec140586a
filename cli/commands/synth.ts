import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { synthesize } from '../cdk.js';
import { addCommand, type ProjectOptions } from '../options.js';
import { warn } from '../output/terminal.js';

export function addSynthCommand(program: Command): void {
  addCommand(
    program,
    'synth',
    "write the project's CloudFormation template to cdk.out; needs no credentials",
    'synth > template.json',
  ).action(async (options: ProjectOptions) => {
    const { stackName, templateFile, warnings } = await synthesize(options);
    for (const warning of warnings) warn(warning);
    console.error(`Wrote the stack ${stackName} to ${templateFile}`);
    if (!process.stdout.isTTY) console.log(readFileSync(templateFile, 'utf8'));
  });
}
