import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { parse, stringify } from 'yaml';
import { yesterdayIn } from '../../core/base/days.js';
import { UsageError } from '../../core/base/errors.js';
import { environmentSecrets } from '../../core/base/secrets.js';
import { suggest } from '../../core/base/suggest.js';
import { isProject, loadSettings } from '../../core/project/settings.js';
import { SourceConfig } from '../../core/sources/config.js';
import { safeAddress } from '../../core/sources/inputs/secrecy.js';
import type { Peek } from '../../core/sources/peek.js';
import { parseCount, parseDay } from '../options.js';
import { printable, printRows } from '../output/rows.js';
import { plural, warn } from '../output/terminal.js';

interface PeekFlags {
  project: string;
  set: Record<string, unknown>;
  date?: string;
  limit: number;
  format: 'table' | 'json';
}

/** A value is read as YAML where the setting takes that, and else as it stands, so that `separator=|` needs no quotes. */
function addSetting(text: string, earlier: PeekFlags['set']): PeekFlags['set'] {
  const [, key = '', written = ''] = /^(\w+)\s*[=:] ?(.*)$/s.exec(text) ?? [];
  const known = Object.keys(SourceConfig.shape).filter((name) => name !== 'from');
  if (!key) throw new InvalidArgumentError('Write a setting of a source as NAME=VALUE, such as header=false.');
  if (!known.includes(key)) throw new InvalidArgumentError(`A source has no setting "${key}".${suggest(key, known)}`);
  const setting = SourceConfig.shape[key as keyof SourceConfig];
  let value: unknown = written === '\\t' ? '\t' : written;
  try {
    if (!setting.safeParse(written).success || /^(['"]).*\1$/.test(written)) value = parse(written);
  } catch {
    // It is no YAML, and the setting says below what it takes.
  }
  const { data, error } = setting.safeParse(value);
  if (error) throw new InvalidArgumentError(`${error.issues[0]?.message}.`);
  return { ...earlier, [key]: data };
}

export function addPeekCommand(program: Command): void {
  program
    .command('peek <address>')
    .description('show how a file, log or table would be read as a source, and change nothing')
    .option('--project <dir>', 'where a path starts from, and whose time zone applies if it is a project', '.')
    .addOption(
      new Option('--set <name=value>', 'a setting of the source, as in daybook.yaml. May be repeated')
        .argParser(addSetting)
        .default({}, 'none'),
    )
    .option('--date <yyyymmdd>', 'the day for ${bizdate} (default: yesterday)', parseDay)
    .option('--limit <count>', 'how many rows and malformed records to show', parseCount, 10)
    .addOption(new Option('--format <format>', 'how to print it').choices(['table', 'json']).default('table'))
    .addHelpText('after', '\nExample:\n  daybook peek exports/sales.xlsx --set sheet=March')
    .action(peek);
}

async function peek(from: string, flags: PeekFlags): Promise<void> {
  if (from === '') throw new UsageError('Give the path or address of a source.');
  const projectDir = resolve(flags.project);
  const timezone = isProject(projectDir) ? (await loadSettings(projectDir)).config.timezone : 'UTC';
  const bizdate = flags.date ?? yesterdayIn(timezone);
  const { peekSource } = await import('../../core/sources/peek.js');
  const scratch = await mkdtemp(join(tmpdir(), 'daybook-'));
  const context = { projectDir, timezone, bizdate, secrets: environmentSecrets, scratch, limit: flags.limit };
  const { config, ...found } = await peekSource({ from, ...flags.set }, context).finally(() =>
    rm(scratch, { recursive: true, force: true }),
  );
  const yaml = stringify({ sources: { [tableName(from)]: { ...config, from: safeAddress(from) } } }, { lineWidth: 0 });
  if (flags.format === 'json') console.log(JSON.stringify({ ...found, yaml }, null, 2));
  else await print(found, yaml);
}

/** From the last part of the address that has a word in it. */
function tableName(address: string): string {
  const parts = address.replace(/\$\{[^}]*\}|\?[^/]*=.*/g, '').split(/[/\\]/);
  const words = parts.map((part) => /[a-z][a-z_ -]*/i.exec(part.includes('=') ? '' : part.replace(/\..*/, ''))?.[0]);
  return (words.findLast(Boolean) ?? 'raw')
    .toLowerCase()
    .replace(/[ _-]+/g, '_')
    .replace(/_$/, '');
}

async function print(found: Omit<Peek, 'config'>, yaml: string): Promise<void> {
  const { columns, count, isCut, rows, malformed, warnings } = found;
  const { file, form, packing, encoding, separator, headerLine } = found.found;
  const facts = {
    File: file,
    Form: form,
    Packed: packing,
    Encoding: encoding,
    Separator: separator && (separator === '\t' ? 'tab' : JSON.stringify(separator)),
    Header: headerLine && `line ${headerLine}`,
    Read: `${plural(count, 'row')}, ${malformed.count} malformed${isCut ? '. The source goes on, and may need wider types' : ''}`,
  };
  for (const [label, fact] of Object.entries(facts)) if (fact) console.log(`${label.padEnd(10)} ${printable(fact)}`);
  const table = async (names: string[], cells: (string | number | null)[][]): Promise<void> => {
    const short = (cell: string | number | null) =>
      typeof cell === 'string' && cell.length > 100 ? `${cell.slice(0, 99)}…` : cell;
    console.log();
    await printRows({ columns: names, batches: [cells.map((row) => row.map(short))] }, 'table');
  };
  await table(
    ['column', 'type'],
    columns.map(({ name, type }) => [name, type]),
  );
  if (rows.length > 0)
    await table(
      columns.map(({ name }) => name),
      rows,
    );
  if (malformed.first.length > 0) {
    await table(
      ['line', 'malformed because', 'text'],
      malformed.first.map(({ line, reason, text }) => [line, reason, text]),
    );
  }
  console.log(`\nFor daybook.yaml:\n\n${yaml.trimEnd()}`);
  for (const warning of warnings) warn(warning);
}
