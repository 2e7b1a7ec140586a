import { compileChecks } from '../checks/compile-checks.js';
import { yesterdayIn } from '../days.js';
import { UsageError } from '../errors.js';
import { ORDER_SOURCE } from '../orders/order-source.js';
import { ORDER_SINKS } from '../orders/sinks.js';
import { environmentSecrets } from '../secrets.js';
import { planSource } from '../sources/plan.js';
import { compileModels } from '../sql/compile-models.js';
import type { CompiledModel, SqlScope, TableRead } from '../sql/compiled.js';
import { suggest } from '../text/suggest.js';
import { readFunctions, readSqlFiles } from './files.js';
import { mayReadRunDay } from './graph.js';
import type { ModelStep, Plan, SinkStep, SourceStep, Step, TableStep } from './plan.js';
import { CONFIG_FILE, loadSettings, type Settings } from './settings.js';

export interface Project {
  dir: string;
  plan: Plan;
  /** Every table and function of the project, for compiling a query. */
  scope: SqlScope;
  /** What a user should know, though nothing is wrong. */
  notices: string[];
}

export async function loadProject(dir: string): Promise<Project> {
  return compileProject(await loadSettings(dir));
}

/** Finds every mistake that shows without running anything. `day` is where a new source's columns are inferred from. */
export async function compileProject(settings: Settings, day?: string): Promise<Project> {
  const { dir, name, config } = settings;
  const { sources: _, models: modelSettings, ...shared } = config;
  const sources = await planSources(settings, day);
  const functions = await readFunctions(dir);
  const ofSources = sources.flatMap(({ source }) => source?.notice ?? []);
  const { models, notices } = await compileModels(
    await readSqlFiles(dir, 'models'),
    { timezone: config.timezone, tables: sources, functions },
    { onSpark: (table) => modelSettings[table]?.engine === 'spark' },
  ).catch((error: unknown) => {
    // What was or could not be inferred for a source is the likely cause of an unknown column.
    throw error instanceof UsageError ? new UsageError([error.reason, ...ofSources].join('\n'), error.place) : error;
  });
  const tables: TableStep[] = [
    ...sources,
    ...models.map(
      (model): ModelStep => ({
        ...model,
        kind: 'model',
        storage: { format: 'parquet' },
        settings: modelSettings[model.name] ?? {},
        parents: [],
        checks: [],
      }),
    ),
  ];
  const scope: SqlScope = { timezone: config.timezone, tables, functions };
  const checks = await compileChecks(dir, scope);
  for (const table of tables) {
    table.checks = checks.byTable.get(table.name) ?? [];
    table.parents = parentsOf(table);
  }
  notices.push(...ofSources, ...checks.notices, ...checkNamedTables(settings, tables));
  const steps = inOrder([...tables, ...sinksOf(models)]);
  return { dir, plan: { ...shared, name, steps }, scope, notices };
}

async function planSources({ dir, config, placeOf }: Settings, day: string | undefined): Promise<SourceStep[]> {
  const { timezone } = config;
  const context = { projectDir: dir, timezone, bizdate: day ?? yesterdayIn(timezone), secrets: environmentSecrets };
  const steps: SourceStep[] = [];
  for (const [name, sourceConfig] of Object.entries(config.sources)) {
    const place = placeOf(['sources', name]);
    if (name === ORDER_SOURCE.name)
      throw new UsageError(`${name} is the built-in source of orders. Choose another name.`, place);
    const source = await planSource(name, sourceConfig, context).catch((error: unknown) => {
      const unplaced =
        error instanceof UsageError && (error.place?.file ?? CONFIG_FILE) === CONFIG_FILE && !error.place?.line;
      throw unplaced ? new UsageError(error.reason, place) : error;
    });
    const { comment, columns, origin, dated, storage, hash, needs } = source;
    steps.push({
      kind: 'source',
      name,
      comment,
      columns,
      origin,
      dated,
      storage,
      hash,
      needs,
      source,
      parents: [],
      checks: [],
    });
  }
  return [...steps, { ...ORDER_SOURCE, kind: 'source', parents: [], checks: [] }];
}

/** A check that reads another table waits for it too. */
function parentsOf(table: TableStep): string[] {
  const reads: TableRead[] = [
    ...(table.kind === 'model' ? table.reads : []),
    ...table.checks.flatMap((check) => (check.kind === 'query' ? check.query.reads : [])),
  ];
  const names = reads.filter(mayReadRunDay).map((read) => read.table);
  return [...new Set(names)].filter((name) => name !== table.name);
}

function sinksOf(models: CompiledModel[]): SinkStep[] {
  return ORDER_SINKS.flatMap((sink): SinkStep[] => {
    const model = models.find(({ name }) => name === sink.model);
    if (!model) return [];
    const columns = sink.columns.map((wanted) => {
      const column = model.columns.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
      if (column) return column.name;
      throw new UsageError(`${model.name} fills ${sink.name}, so it needs a column "${wanted}".`, {
        file: model.file,
        line: 1,
      });
    });
    return [{ kind: 'sink', name: sink.name, model: model.name, columns, parents: [model.name] }];
  });
}

/** A mistyped frozen table would run, so it is an error. Settings left over from a deleted model do no harm. */
function checkNamedTables({ config, placeOf }: Settings, tables: TableStep[]): string[] {
  const names = tables.map(({ name }) => name);
  const unknown = (name: string, path: PropertyKey[]): UsageError[] =>
    names.includes(name) ? [] : [new UsageError(`unknown table "${name}".${suggest(name, names)}`, placeOf(path))];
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
