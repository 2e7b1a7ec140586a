import { type Command, InvalidArgumentError, Option } from 'commander';
import { isDay } from '../core/days.js';

export interface ProjectOptions {
  project: string;
  target: 'local' | 'aws';
  stage?: string;
}

/** Adds a subcommand with the options that every command takes, and an example under its help. */
export function addCommand(parent: Command, usage: string, description: string, example: string): Command {
  return parent
    .command(usage)
    .description(description)
    .option('--project <dir>', 'the project folder', '.')
    .addOption(new Option('--target <target>', 'where to act').choices(['local', 'aws']).default('local'))
    .option('--stage <name>', 'one of several deployments of the project, such as dev')
    .addHelpText('after', `\nExample:\n  daybook ${example}`);
}

export function formatOption(): Option {
  return new Option('--format <format>', 'how to print the rows').choices(['table', 'csv', 'json']).default('table');
}

export function parseDay(text: string): string {
  if (!isDay(text)) throw new InvalidArgumentError('Write a real day as yyyymmdd, such as 20250223.');
  return text;
}

export function parseCount(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Give a whole number, 0 or more.');
  return Number(text);
}
