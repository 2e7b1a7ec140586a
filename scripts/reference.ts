// Makes the text of docs/reference.md from the command's own help and the settings' own schemas.
import type { Command, Option } from 'commander';
import { jsonSchemaOf } from '../cli/commands/schema.js';
import { program } from '../cli/program.js';

/** The part of JSON Schema that the settings use. */
interface Schema {
  type?: string;
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
}

const FILES = { daybook: 'daybook.yaml', checks: 'checks.yaml', dashboard: 'dashboards/NAME.yaml' } as const;
const SHARED_OPTIONS = ['--project', '--target', '--stage', '--stack'];
const KINDS: Record<string, string> = {
  string: 'text',
  integer: 'a whole number',
  number: 'a number',
  boolean: '`true`, `false`',
  array: 'a list',
  object: 'a map',
};

const code = (value: unknown): string => `\`${typeof value === 'string' ? value : JSON.stringify(value)}\``;

function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(head), `|${'---|'.repeat(head.length)}`, ...rows.map(line)].join('\n');
}

function optionsOf(command: Command, isListed: (option: Option) => boolean): string[][] {
  const help = command.createHelp();
  return help
    .visibleOptions(command)
    .filter((option) => option.long !== '--help' && isListed(option))
    .map((option) => [code(option.flags), `${help.optionDescription(option)}${option.mandatory ? ' (required)' : ''}`]);
}

const isShared = ({ long = '' }: Option): boolean => SHARED_OPTIONS.includes(long);

function commandSections(command: Command): string[] {
  if (command.commands.length > 0) return command.commands.flatMap(commandSections);
  const help = command.createHelp();
  const given = help.visibleArguments(command).map((each) => [code(each.name()), help.argumentDescription(each)]);
  const rows = [...given, ...optionsOf(command, (option) => !isShared(option))];
  const sentence = command.description().replace(/^./, (letter) => letter.toUpperCase());
  return [
    `### ${code(help.commandUsage(command).replace(' [options]', ''))}`,
    `${sentence}.`,
    ...(rows.length > 0 ? [table(['Option', 'Meaning'], rows)] : []),
  ];
}

const formsOf = (schema: Schema): Schema[] => (schema.anyOf ?? schema.oneOf)?.flatMap(formsOf) ?? [schema];

function valuesOf(schema: Schema): string[] {
  return formsOf(schema).flatMap(
    (form) =>
      (form.enum ?? (form.const === undefined ? undefined : [form.const]))?.map(code) ?? KINDS[form.type ?? ''] ?? [],
  );
}

/** Every setting within a schema, by its path, such as `sources.NAME.from`. One that several forms have comes once for each. */
function settingsIn(schema: Schema, path: string): [string, Schema][] {
  const below = (key: string): string => (path ? `${path}.${key}` : key);
  return formsOf(schema).flatMap(({ properties = {}, additionalProperties: named, items }) => [
    ...Object.entries(properties).flatMap(([key, inner]): [string, Schema][] => [
      [below(key), inner],
      ...settingsIn(inner, below(key)),
    ]),
    ...(typeof named === 'object' ? settingsIn(named, below('NAME')) : []),
    ...(items ? settingsIn(items, `${path}[]`) : []),
  ]);
}

function settingsTable(file: keyof typeof FILES): string {
  const settings = settingsIn(JSON.parse(jsonSchemaOf(file)), '');
  const rows = [...new Set(settings.map(([path]) => path))].flatMap((path) => {
    const alike = settings.flatMap(([each, schema]) => (each === path ? schema : []));
    const joined = (texts: string[], separator: string): string => [...new Set(texts)].join(separator);
    const meaning = joined(
      alike.flatMap(({ description }) => description ?? []),
      '. ',
    );
    // A map that only groups other settings needs no row of its own.
    if (!meaning && alike.every(({ type }) => type === 'object')) return [];
    const defaults = alike.flatMap((each) =>
      each.default === undefined || typeof each.default === 'object' ? [] : code(each.default),
    );
    return [[code(path), joined(alike.flatMap(valuesOf), ', '), joined(defaults, ', '), meaning]];
  });
  return table(['Setting', 'Takes', 'Default', 'Meaning'], rows);
}

export function referenceText(): string {
  const run = program.commands.find((command) => command.name() === 'run') ?? program;
  return `${[
    '# Reference',
    'Every command and every setting. `npm run docs:reference` writes this page from the code, so edit the code and not the page.',
    '## Commands',
    'A command exits with 0 if it has succeeded, 1 if a run or a check has failed, and 2 for a mistake in the call or the project.\nEvery command but `init`, `peek` and `schema` acts on a project, and heeds these options:',
    table(['Option', 'Meaning'], optionsOf(run, isShared)),
    ...commandSections(program),
    '## Settings',
    '`NAME` stands for a name of your own, and `[]` for each item of a list. [Configuration](configuration.md) has examples.',
    ...Object.entries(FILES).flatMap(([file, name]) => [
      `### ${code(name)}`,
      settingsTable(file as keyof typeof FILES),
    ]),
  ].join('\n\n')}\n`;
}
