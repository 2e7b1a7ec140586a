// A project around a team's existing scripts, with a daybook.yaml that lists what they need from outside.

import { statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, relative, resolve, sep } from 'node:path';
import { describePlace, messageOf, UsageError } from '../../core/base/errors.js';
import { Mistakes } from '../../core/base/mistakes.js';
import { NO_VARIABLES } from '../../core/base/variables.js';
import { ORDER_SOURCE } from '../../core/orders/order-source.js';
import { findFiles } from '../../core/project/files.js';
import { CONFIG_FILE } from '../../core/project/settings.js';
import { readScripts } from '../../core/sql/compiler.js';
import type { SqlFile } from '../../core/sql/schema.js';
import { readTextFile } from '../../core/text/read-text-file.js';
import { plural } from '../output/terminal.js';
import { configHead, type NewProject } from './new-project.js';
import { unwrittenTables, type WantedSource } from './survey-tables.js';
import { DATE_FUNCTIONS, plainText, tokensOf, undefinedVariables, type WantedVariable } from './survey-variables.js';

const SCRIPT = /\.(sql|hql)$/i;
/** While the scripts are read, a variable that is part of a name has this in its place, and then its number. */
const STAND_IN = 'variable__';

/** Spark reads a string as a date only if it has hyphens, so `date_sub('$do_date', 7)` shows how that day is spelled. */
const AS_DATE = new RegExp(String.raw`\b(?:${DATE_FUNCTIONS})\s?\(\s?['"]\$\{?(?:\w+:)?([\w.]+)\}?['"]`, 'gi');
/** The day that a script writes is the day that it expects its sources to have. */
const ISO_PARTITION = /\bpartition\s?\([^)]*=\s?['"](?:\{\{\s*ds\s*\}\}|\$[{[]yyyy-mm-dd|\d{4}-\d\d-\d\d)/i;

/** Each script by its path in the project. Those that lie in the project's models/ already stay where they are. */
function findScripts(from: string, dir: string): { paths: Map<string, string>; others: string[] } {
  if (!statSync(from, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`${from} is not a folder. Give --from the folder that holds your SQL scripts.`);
  const all = findFiles(from, '.', /./).map((file) => file.slice('./'.length));
  const scripts = all.filter((file) => SCRIPT.test(file));
  if (scripts.length === 0)
    throw new UsageError(`${from} holds no .sql or .hql file. Give --from the folder that holds your SQL scripts.`);
  const paths = new Map<string, string>();
  for (const file of scripts) {
    const within = relative(dir, resolve(from, file)).split(sep).join('/');
    const path = (within.startsWith('models/') ? within : `models/${file.replace(/^models\//, '')}`).replace(
      /\.hql$/i,
      '.sql',
    );
    const other = paths.get(path);
    if (other) throw new UsageError(`${other} and ${join(from, file)} would both become ${path}. Rename one.`);
    paths.set(path, join(from, file));
  }
  return { paths, others: all.filter((file) => /\.(sh|py|q)$/i.test(file)) };
}

function spellsIsoDays(texts: string[], variables: WantedVariable[]): boolean {
  const days = new Set(['bizdate', 'bdp.system.bizdate', ...variables.map(({ name }) => name)]);
  return texts.some(
    (text) => ISO_PARTITION.test(text) || [...text.matchAll(AS_DATE)].some(([, name = '']) => days.has(name)),
  );
}

/** A comment is one line, whatever a file's name or a LOCATION holds. */
const comment = (text: string): string => `# ${text.replace(/\p{Cc}/gu, ' ')}`;
/** YAML would read a bare `null` or `true` as no text. */
const keyText = (name: string): string =>
  /^(?!(null|true|false)$)[a-z_][\w.]*$/i.test(name) ? name : JSON.stringify(name);

/** Puts the variables back in place of their stand-ins: `orders_variable__0__` becomes `orders_${region}`. */
const asWritten = (text: string, variables: WantedVariable[]): string =>
  text.replace(new RegExp(`${STAND_IN}(\\d+)__`, 'g'), (_, at) => `\${${variables[at]?.name}}`);

/** Gives a source's name in daybook.yaml. It has the database too, if a table of another database has that name. */
function keyOf({ name, database }: WantedSource, all: Pick<WantedSource, 'name' | 'database'>[]): string {
  const isShared = all.some((other) => other.name === name && other.database !== database);
  return isShared && database ? `${database}.${name}` : name;
}

const hasVariable = ({ name }: { name: string }): boolean => name.includes('${');

function sourceLines(source: WantedSource): string[] {
  const { name, place, isDeclared, location } = source;
  const told = isDeclared
    ? `declared at ${describePlace(place)}`
    : `read at ${describePlace(place)}; its columns will be inferred`;
  return [
    `  ${keyText(name)}: ${comment(hasVariable(source) ? `put the variable's value into this name; ${told}` : told)}`,
    `    from: ${comment(location ? `it was at ${location}` : `such as data/${name}/\${bizdate}.csv`)}`,
  ];
}

/** What cannot be read whatever the blanks are filled with. */
function mistakesText(mistakes: Mistakes, variables: WantedVariable[]): string[] {
  try {
    mistakes.raise();
    return [];
  } catch (error) {
    return [`Fix these in the scripts:\n${asWritten(messageOf(error), variables).replace(/^(?=.)/gm, '     ')}`];
  }
}

export async function projectFromScripts(from: string, dir: string): Promise<NewProject> {
  const { paths, others } = findScripts(from, dir);
  const scripts: SqlFile[] = [];
  const files: NewProject['files'] = {};
  for (const [file, path] of paths) {
    scripts.push({ file, text: await readTextFile(path, path) });
    if (resolve(path) !== resolve(dir, file)) files[file] = await readFile(path);
  }

  const found = undefinedVariables(scripts);
  const variables = found.filter(({ mayBeText }) => !mayBeText);
  const values = Object.fromEntries(
    variables.map(({ name, isName }, at) => [name, isName ? `${STAND_IN}${at}__` : '${bizdate}']),
  );
  const mistakes = new Mistakes();
  const scope = { timezone: 'UTC', functions: { sql: [], modules: [] }, variables: { ...NO_VARIABLES, values } };
  const read = await readScripts(scripts, [], scope, mistakes);
  const unwritten = unwrittenTables(read, (database) => !database.includes(STAND_IN));
  const sources = unwritten.map((source) => ({
    ...source,
    name: asWritten(keyOf(source, [...read.tables, ...unwritten]), variables),
    location: source.location && asWritten(source.location, variables),
  }));
  const texts = scripts.map((script) => plainText(tokensOf(script)));
  const isIso = spellsIsoDays(texts, variables);
  const isSparks = texts.some((text) =>
    /\bcreate\b[^;]*\busing (parquet|orc|iceberg|paimon|delta|hudi|csv|json)\b/i.test(text),
  );

  const section = (lines: string[], ...head: string[]): string[] => (lines.length > 0 ? ['', ...head, ...lines] : []);
  files[CONFIG_FILE] = [
    configHead(dir),
    `dayFormat: ${isIso ? 'yyyy-MM-dd # or yyyyMMdd' : 'yyyyMMdd # or yyyy-MM-dd'}: how \${bizdate} and a source's day are spelled`,
    ...section(
      isSparks ? [] : ['  settings: { spark.sql.storeAssignmentPolicy: LEGACY }'],
      "# As on Hive, an INSERT casts each value to its column's type, and what does not fit becomes NULL.",
      '# Without this, such an INSERT is refused, as on Spark.',
      'spark:',
    ),
    ...section(
      variables.map(({ name, place }) => `  ${keyText(name)}: ${comment(`used at ${describePlace(place)}`)}`),
      '# Give each its value. The day of the run is ${bizdate}, and the day before it ${bizdate-1}.',
      'variables:',
    ),
    ...section(
      sources.flatMap(sourceLines),
      '# No script writes these. Give each a path, or an http(s)://, s3://, mysql:// or postgres:// address.',
      'sources:',
    ),
    '',
  ].join('\n');

  const listed = (items: { name: string }[]): string => items.map(({ name }) => name).join(', ');
  const renamed = sources.filter(hasVariable);
  const strings = found.flatMap(({ name, place, mayBeText }) =>
    mayBeText ? `'$${name}' at ${describePlace(place)}` : [],
  );
  const steps = [
    ...(sources.length > 0
      ? [`In ${CONFIG_FILE}, give the address of ${plural(sources.length, 'source')}: ${listed(sources)}.`]
      : []),
    ...(variables.length > 0
      ? [`In ${CONFIG_FILE}, give the value of ${plural(variables.length, 'variable')}: ${listed(variables)}.`]
      : []),
    ...(renamed.length > 0
      ? [`In ${CONFIG_FILE}, put each variable's value into these sources' names: ${listed(renamed)}.`]
      : []),
    ...(strings.length > 0 ? [`These stay text, unless you define them as variables too: ${strings.join(', ')}.`] : []),
    ...(sources.some(({ name }) => name === ORDER_SOURCE.name)
      ? [
          `If ${ORDER_SOURCE.name} means the live order board and no table of yours, remove that source and set "orders: true".`,
        ]
      : []),
    ...mistakesText(mistakes, variables),
    ...(others.length > 0
      ? [`Move any SQL in ${plural(others.length, 'other file')}, such as ${others[0]}, into models/.`]
      : []),
    `Check what was assumed: days are spelled ${isIso ? 'yyyy-MM-dd' : 'yyyyMMdd'}, in UTC${isSparks ? '' : ', and an INSERT casts as on Hive'}.`,
    'Run "daybook compile" until it finds no mistake, and then "daybook run --date DAY", for a day that your sources have.',
  ];
  return {
    files,
    advice: `It has ${plural(scripts.length, 'script')} in models/. What is left to do:\n${steps.map((step, at) => `  ${at + 1}. ${step}`).join('\n')}`,
  };
}
