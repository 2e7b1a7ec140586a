import { type Command, InvalidArgumentError, Option } from 'commander';
import { readDay } from '../core/base/days.js';
import { NAME_PATTERN, NAME_RULE } from '../core/plan/names.js';

export interface ProjectOptions {
  project: string;
  target: 'local' | 'aws';
  stage?: string;
  stack?: string;
}

/** Adds a subcommand with the options that every command takes, and an example under its help. */
export function addCommand(parent: Command, usage: string, description: string, example: string): Command {
  return parent
    .command(usage)
    .description(description)
    .option('--project <dir>', 'the project folder', '.')
    .addOption(
      new Option('--target <target>', 'act on this computer, or on the deployed stack')
        .choices(['local', 'aws'])
        .default('local'),
    )
    .option('--stage <name>', 'one of several deployments of the project, such as dev', parseStage)
    .option('--stack <name>', "the stack's name, where your own CDK app deploys the project")
    .addHelpText('after', `\nExample:\n  daybook ${example}`);
}

export function formatOption(): Option {
  return new Option('--format <format>', 'how to print the rows').choices(['table', 'csv', 'json']).default('table');
}

export function parseDay(text: string): string {
  const day = readDay(text);
  if (!day) throw new InvalidArgumentError('Write a real day as yyyymmdd or yyyy-mm-dd, such as 20250223.');
  return day;
}

export function parseCount(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Give a whole number, 0 or more.');
  return Number(text);
}

function parseStage(text: string): string {
  if (!NAME_PATTERN.test(text)) throw new InvalidArgumentError(`Please ${NAME_RULE}.`);
  return text;
}

/** The options that `run` and `backfill` share. */
export interface RunFlags extends ProjectOptions {
  select: string[];
  resync: boolean;
  missing: boolean;
  engine: 'auto' | 'duckdb' | 'spark';
}

export function addRunFlags(command: Command): Command {
  const addSelectors = (text: string, earlier: string[]): string[] => [
    ...earlier,
    ...text.split(',').map((one) => one.trim()),
  ];
  return command
    .addOption(
      new Option('--select <table>', 'run only this table; TABLE+ adds the tables built from it. May be repeated')
        .argParser(addSelectors)
        .default([], 'all'),
    )
    .option('--resync', 'read sources again, even if that day is already stored', false)
    .option('--missing', 'run only what is absent or stale (out of date)', false)
    .addOption(
      new Option('--engine <engine>', 'what runs the models; auto goes by the settings and size of each')
        .choices(['auto', 'duckdb', 'spark'])
        .default('auto'),
    );
}
