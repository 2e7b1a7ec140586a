// Plans each source of daybook.yaml, with its variables filled in and with what a CREATE TABLE says of it.
import { DIGITS, ISO, yesterdayIn } from '../base/days.js';
import { UsageError } from '../base/errors.js';
import { bareName, sameName } from '../base/lists.js';
import { environmentSecrets } from '../base/secrets.js';
import { NO_VARIABLES, replaceVariables, type Variables } from '../base/variables.js';
import { ORDER_SOURCE } from '../orders/order-source.js';
import type { SourceStep } from '../plan/plan.js';
import { releasedDefaults } from '../plan/released-names.js';
import type { SourceConfig } from '../sources/config.js';
import type { SourceDeclaration } from '../sources/declaration.js';
import { planSource } from '../sources/plan.js';
import type { SourcePlan } from '../sources/source-plan.js';
import type { CreateTable, Scripts } from '../sql/compiler.js';
import { declaredShape, formatOf, invalid, typedColumns } from '../sql/compiler.js';
import type { Column, Partitioning } from '../sql/schema.js';
import { byDay, DT } from '../sql/schema.js';
import type { Storage } from '../store/data-files.js';
import { CONFIG_FILE, type Settings } from './settings.js';

/** What a CREATE TABLE tells of files that hold the table. `keys` are its partition columns. */
export function declarationIn(
  { tables }: Scripts,
  table: string,
): { declared: SourceDeclaration; keys: Column[]; create: CreateTable } | undefined {
  const create = tables
    .find(({ id }) => id === table)
    ?.creates.find(({ statement }) => statement.columns.length > 0)?.statement;
  if (!create) return undefined;
  const shape = declaredShape(create);
  const { comment, serde, delimited, properties } = create;
  const [columns, keys] = [typedColumns(shape.columns), typedColumns(shape.keys)];
  return {
    declared: {
      columns,
      partitionColumn: keys[0]?.name,
      comment,
      storedAs: formatOf(create),
      serde,
      delimited,
      properties,
    },
    keys,
    create,
  };
}

/** Fills in a source's variables. An address may hold `$` for its own reasons, so only `${…}` must be known. */
function withVariables(config: SourceConfig, variables: Variables): SourceConfig {
  const unknown = (written: string): Error =>
    new UsageError(`unknown variable ${written}. Use \${bizdate}, or define it under "variables".`);
  const fill = <T>(value: T): T | string =>
    typeof value === 'string' ? replaceVariables(value, variables, { unknown }) : value;
  const fillAll = <T>(values: Record<string, T>): Record<string, T | string> =>
    Object.fromEntries(Object.entries(values).map(([key, value]) => [key, fill(value)]));
  const { from, query, parameters, headers } = config;
  return {
    ...config,
    from: fill(from),
    ...(query !== undefined && { query: fill(query) }),
    ...(parameters && { parameters: fillAll(parameters) }),
    ...(headers && { headers: fillAll(headers) }),
  };
}

/**
 * Gives a source's partitioning: one partition a day, or none if its CREATE TABLE has none or `dt` is an ordinary
 * column.
 */
function partitioningFor(source: SourcePlan, [key]: Column[], dayPattern: string): Partitioning {
  if (key) return byDay(key, key.type === 'string' ? dayPattern : key.type === 'date' ? ISO : DIGITS);
  const isSnapshot = source.rowFormat !== undefined || source.columns.some(({ name }) => sameName(name, DT.name));
  return isSnapshot ? { keys: [], writes: [{}], versionPattern: dayPattern } : byDay(DT, dayPattern);
}

/** Plans every source. One with a mistake is left out, and the mistake is added to those of `scripts`. */
export async function planSources(
  { dir, config, placeOf }: Settings,
  scripts: Scripts,
  day: string | undefined,
): Promise<SourceStep[]> {
  const { timezone } = config;
  const variables = scripts.scope.variables ?? NO_VARIABLES;
  const context = { projectDir: dir, timezone, bizdate: day ?? yesterdayIn(timezone), secrets: environmentSecrets };
  const unscheduled = (): Pick<SourceStep, 'kind' | 'parents' | 'checks'> => ({
    kind: 'source',
    parents: [],
    checks: [],
  });

  const steps: SourceStep[] = [];
  const keyOf = (storage: Storage): string | undefined => (storage.format === 'text' ? storage.fixedKey : undefined);
  const plan = async (name: string, sourceConfig: SourceConfig): Promise<SourceStep> => {
    if (config.orders && name === ORDER_SOURCE.name)
      throw new UsageError(`${name} is the built-in source of orders. Choose another name, or set "orders: false".`);
    const draft = scripts.tables.find(({ id, kind }) => id === name && kind === 'source');
    const { declared, keys = [], create } = declarationIn(scripts, name) ?? {};
    if (create && keys.length > 1)
      throw invalid(
        `a source has one partition column, which holds the day. Make the others of ${name} ordinary columns.`,
        create.at,
      );
    const defaults = releasedDefaults(name, sourceConfig);
    const source = await planSource(name, withVariables(sourceConfig, variables), { ...context, declared, defaults });
    const sharing = steps.find(({ storage }) => keyOf(storage) && keyOf(storage) === keyOf(source.storage));
    if (sharing)
      throw new UsageError(`${sharing.name} is copied to the same place. Give one of them another "copyTo".`);
    const { comment, columns, origin, dated, storage, hash, needs } = source;
    const table = {
      name,
      database: draft?.database,
      comment,
      columns,
      partitioning: partitioningFor(source, keys, variables.dayPattern),
    };
    return { ...table, origin, dated, storage, hash, needs, source, ...unscheduled() };
  };

  const broken = new Set(scripts.scripts.flatMap((script) => script.broken));
  for (const [name, { keepDays: _, ...sourceConfig }] of Object.entries(config.sources)) {
    // Without its CREATE TABLE it would have its columns inferred, and they would then be remembered.
    if (broken.has(bareName(name)) && !sourceConfig.columns) continue;
    try {
      steps.push(await plan(name, sourceConfig));
    } catch (error) {
      const unplaced =
        error instanceof UsageError && (error.place?.file ?? CONFIG_FILE) === CONFIG_FILE && !error.place?.line;
      scripts.mistakes.add(unplaced ? new UsageError(error.reason, placeOf(['sources', name])) : error);
    }
  }
  if (!config.orders) return steps;
  return [...steps, { ...ORDER_SOURCE, partitioning: byDay(DT, variables.dayPattern), ...unscheduled() }];
}
