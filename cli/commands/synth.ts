import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { synthesize } from '../cdk.js';
import { addCommand, type ProjectOptions } from '../options.js';

export function addSynthCommand(program: Command): void {
  addCommand(
    program,
    'synth',
    "write the project's CloudFormation template to cdk.out; needs no credentials",
    'synth > template.json',
  ).action(async (options: ProjectOptions) => {
    const { stackName, templateFile } = await synthesize(options);
    console.error(`Wrote the stack ${stackName} to ${templateFile}`);
    if (!process.stdout.isTTY) console.log(readFileSync(templateFile, 'utf8'));
  });
}
