import { UsageError } from '../base/errors.js';
import { bareName } from '../base/lists.js';
import { Mistakes } from '../base/mistakes.js';
import { suggest } from '../base/suggest.js';
import { ORDER_SOURCE } from '../orders/order-source.js';
import type { ModelSettings } from '../plan/config.js';
import { findTable } from '../plan/graph.js';
import type { ModelStep, Plan, Step, TableStep } from '../plan/plan.js';
import type { SourceDeclaration } from '../sources/declaration.js';
import { compileModels, openFormatOf, readScripts } from '../sql/compiler.js';
import type { SqlFile, SqlScope, TableRead } from '../sql/schema.js';
import { maySeeDay } from '../sql/schema.js';
import { compilePages } from './compile-charts.js';
import { compileChecks } from './compile-checks.js';
import { readFunctions, readSqlFiles } from './files.js';
import { planExports } from './plan-exports.js';
import { declarationIn, planSources } from './plan-sources.js';
import { loadSettings, type Settings, variablesOf } from './settings.js';

export interface Project {
  dir: string;
  plan: Plan;
  /** Every table and function of the project, for compiling a query. */
  scope: SqlScope;
  /** What each table's CREATE TABLE says of files that hold it. */
  declarationOf(table: string): SourceDeclaration | undefined;
  /** What a user should know, though nothing is wrong. */
  notices: string[];
}

export async function loadProject(dir: string): Promise<Project> {
  return compileProject(await loadSettings(dir));
}

/**
 * Compiles a project to its plan, and throws every mistake that shows without running anything. `day` is the day from
 * which a new source's columns are inferred.
 */
export async function compileProject(settings: Settings, day?: string): Promise<Project> {
  const { dir, name, config } = settings;
  const {
    sources: sourceSettings,
    models: modelSettings,
    variables: _,
    exports: __,
    keepDays,
    lifecycle,
    ...shared
  } = config;
  const mistakes = new Mistakes();
  const surroundings = {
    timezone: config.timezone,
    functions: await readFunctions(dir),
    variables: variablesOf(settings),
  };
  const sourceNames = [...Object.keys(sourceSettings), ...(config.orders ? [ORDER_SOURCE.name] : [])];
  const files = await readSqlFiles(dir, 'models');
  const scripts = await readScripts(files, [...new Set(sourceNames)], surroundings, mistakes);
  const sources = await planSources(settings, scripts, day);
  const ofSources = sources.flatMap(({ source }) => source?.notice ?? []);

  const named = scripts.tables.map(({ id, database }) => ({ name: id, database }));
  const idOf = (written: string): string => findTable(named, written)?.name ?? written;
  const settingsOf = (table: string): ModelSettings =>
    Object.entries(modelSettings).find(([key]) => idOf(key) === table)?.[1] ?? {};
  const { models, notices } = compileModels(scripts, {
    sources,
    onSpark: ({ id }) => settingsOf(id).engine === 'spark',
    settings: config.spark.settings,
  });
  const tables: TableStep[] = [
    ...sources,
    ...models.map(
      (model): ModelStep => ({
        ...model,
        kind: 'model',
        storage: { format: 'parquet' },
        settings: settingsOf(model.name),
        parents: [],
        checks: [],
      }),
    ),
  ];
  const scope: SqlScope = { ...surroundings, tables, views: scripts.views };
  const isBroken = (table: string): boolean => !findTable(tables, table) && !mistakes.isEmpty;
  const checks = await compileChecks(dir, scope, mistakes, isBroken);
  const charts = await compilePages(dir, config.dashboard.audience, { scope, mistakes, isBroken });
  const exports = mistakes.isEmpty ? await planExports(settings, tables, surroundings.variables, mistakes) : [];
  // What was or could not be inferred for a source is the likely cause of an unknown column.
  mistakes.raise([...ofSources, ...withoutOrders(settings, files)]);

  const byName = new Map(tables.map((table) => [table.name, table]));
  for (const table of tables) {
    const own = table.kind === 'model' ? table.settings : sourceSettings[table.name];
    const creates = scripts.tables.find(({ id }) => id === table.name)?.creates ?? [];
    const declared = creates.find(({ statement }) => statement.lifecycle);
    table.keepDays = own?.keepDays ?? (lifecycle ? declared?.statement.lifecycle : undefined) ?? keepDays;
    const [asked] = creates.flatMap(({ statement }) => openFormatOf(statement) ?? []);
    const format = table.kind === 'model' ? (table.settings.format ?? asked ?? config.tableFormat) : asked;
    if (format && format !== 'parquet') table.format = format;
    const otherName = table.name.includes('.') ? bareName(table.name) : `${table.database}.${table.name}`;
    if (table.database && !byName.has(otherName)) table.otherName = otherName;
    table.checks = checks.byTable.get(table.name) ?? [];
    table.parents = parentsOf(table, byName);
  }
  waitForReplayed(tables, byName);
  notices.push(...ofSources, ...checks.notices, ...charts.notices, ...checkNamedTables(settings, tables));
  const steps = inOrder([...tables, ...exports]);
  const dashboard = { ...config.dashboard, tables: config.dashboard.tables.map(idOf) };
  return {
    dir,
    plan: { ...shared, name, steps, pages: charts.pages, dashboard, frozen: config.frozen.map(idOf) },
    scope,
    notices,
    declarationOf: (table) => declarationIn(scripts, table)?.declared,
  };
}

/** Why `order_source` is unknown, for a project whose scripts still read it. */
function withoutOrders({ config }: Settings, files: SqlFile[]): string[] {
  const isMissed =
    !config.orders &&
    !(ORDER_SOURCE.name in config.sources) &&
    files.some(({ text }) => text.includes(ORDER_SOURCE.name));
  return isMissed ? [`With "orders: false" there is no ${ORDER_SOURCE.name}. Remove the scripts that read it.`] : [];
}

/** Lists the tables that a step waits for: those whose same day it reads, in its statements or in its checks. */
function parentsOf(table: TableStep, byName: Map<string, TableStep>): string[] {
  const checked = table.checks.flatMap((check) => (check.kind === 'query' ? check.query.reads : []));
  const reads: TableRead[] = [
    ...(table.kind === 'model' ? table.reads.filter(({ before }) => !before) : []),
    ...checked.filter((read) => maySeeDay(read, byName.get(read.table) ?? table)),
  ];
  return [...new Set(reads.map((read) => read.table))].filter((name) => name !== table.name);
}

/**
 * A step that reads a table midway through a script runs that table's statements itself. It still waits for the table,
 * so that a failed check stops it, unless the table waits for it.
 */
function waitForReplayed(tables: TableStep[], byName: Map<string, TableStep>): void {
  for (const step of tables) {
    for (const name of new Set(step.kind === 'model' ? step.statements.map(({ table }) => table) : [])) {
      const ancestors = new Set([name]);
      for (const each of ancestors) for (const parent of byName.get(each)?.parents ?? []) ancestors.add(parent);
      if (byName.has(name) && !ancestors.has(step.name) && !step.parents.includes(name)) step.parents.push(name);
    }
  }
}

/**
 * Checks the tables that settings name. An unknown frozen table is an error, since the one meant would run. Any other
 * only gives a notice.
 */
function checkNamedTables({ config, placeOf }: Settings, tables: TableStep[]): string[] {
  const names = tables.map(({ name }) => name);
  const unknown = (name: string, path: PropertyKey[]): UsageError[] =>
    findTable(tables, name) ? [] : [new UsageError(`unknown table "${name}".${suggest(name, names)}`, placeOf(path))];
  const [frozen] = config.frozen.flatMap((name, index) => unknown(name, ['frozen', index]));
  if (frozen) throw frozen;
  return [
    ...Object.keys(config.models).flatMap((name) => unknown(name, ['models', name])),
    ...config.dashboard.tables.flatMap((name, index) => unknown(name, ['dashboard', 'tables', index])),
  ].map(({ message }) => message);
}

/** Puts each step after its parents, keeping related steps together. The compiler has refused cycles of models. */
function inOrder(steps: Step[]): Step[] {
  const ordered = new Set<Step>();
  const visit = (step: Step, path: string[]): void => {
    if (ordered.has(step)) return;
    if (path.includes(step.name)) {
      const cycle = [...path.slice(path.indexOf(step.name)), step.name].join(' → ');
      throw new UsageError(
        `a check reads a table that waits for the checked one: ${cycle}. Move the check to the later table.`,
        {
          file: 'checks.yaml',
        },
      );
    }
    for (const parent of steps.filter(({ name }) => step.parents.includes(name))) visit(parent, [...path, step.name]);
    ordered.add(step);
  };
  const leaves = steps.filter(({ name }) => !steps.some(({ parents }) => parents.includes(name)));
  for (const step of [...leaves, ...steps]) visit(step, []);
  return [...ordered];
}
