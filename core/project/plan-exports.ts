// Turns the entries under `exports:` into steps of the plan.
import { hash } from 'node:crypto';
import { join, resolve, sep } from 'node:path';
import { UsageError } from '../base/errors.js';
import { sameName } from '../base/lists.js';
import type { Mistakes } from '../base/mistakes.js';
import { suggest } from '../base/suggest.js';
import { replaceVariables, type Variables } from '../base/variables.js';
import { compileTexts } from '../exports/compile-texts.js';
import { planTarget } from '../exports/plan-target.js';
import { kindOf } from '../exports/values.js';
import { TABLE_COLUMNS } from '../orders/tables.js';
import type { ExportConfig } from '../plan/export-config.js';
import type { ExportTarget } from '../plan/export-target.js';
import { findTable } from '../plan/graph.js';
import type { SinkStep, TableStep } from '../plan/plan.js';
import { withReleasedExports } from '../plan/released-names.js';
import { parseDatabaseAddress } from '../sources/database/address.js';
import { safeAddress } from '../sources/inputs/secrecy.js';
import type { Column } from '../sql/schema.js';
import { allColumns } from '../sql/schema.js';
import type { Settings } from './settings.js';

function withVariables(config: ExportConfig, variables: Variables): ExportConfig {
  const unknown = (written: string): Error =>
    new UsageError(`unknown variable ${written}. Use \${bizdate}, or define it under "variables".`);
  const fill = <T>(value: T): T | string =>
    typeof value === 'string' ? replaceVariables(value, variables, { unknown }) : value;
  const parameters = Object.entries(config.parameters ?? {}).map(([name, value]) => [name, fill(value)]);
  return { ...config, to: fill(config.to), ...(config.parameters && { parameters: Object.fromEntries(parameters) }) };
}

function keyColumn(table: TableStep, written: string): string {
  const columns = allColumns(table);
  const column = columns.find(({ name }) => sameName(name, written));
  // A source has no columns until they can be inferred.
  if (!column && table.columns.length === 0) return written;
  if (!column) {
    const names = columns.map(({ name }) => name);
    throw new UsageError(`"key" names the unknown column "${written}" of ${table.name}.${suggest(written, names)}`);
  }
  if (['boolean', 'nested'].includes(kindOf(column)))
    throw new UsageError(
      `${column.name} is ${column.type}, which cannot be a key in DynamoDB. Name another column in "key".`,
    );
  return column.name;
}

/** The order board takes certain columns, and any other target takes them all. */
function columnsFor(target: ExportTarget, table: TableStep): Column[] {
  if (target.kind !== 'orders') return allColumns(table);
  return TABLE_COLUMNS[target.table].map((wanted) => {
    const column = table.columns.find(({ name }) => sameName(name, wanted));
    if (column) return column;
    const place = table.kind === 'model' ? { file: table.file, line: 1 } : undefined;
    throw new UsageError(`${table.name} fills ${target.table}, so it needs a column "${wanted}".`, place);
  });
}

/** Gives the part of a target that affects what it holds. How a database is reached does not. */
function shapingOf(target: ExportTarget): unknown {
  return target.kind === 'database' ? { ...target.address, user: undefined } : target;
}

async function planExport(
  name: string,
  config: ExportConfig,
  tables: TableStep[],
  { dir, config: { timezone, orders } }: Settings,
): Promise<SinkStep> {
  const table = findTable(tables, config.table);
  if (!table) {
    const names = tables.map((each) => each.name);
    throw new UsageError(`unknown table "${config.table}".${suggest(config.table, names)}`);
  }
  if (findTable(tables, name))
    throw new UsageError(`${name} is a table, and an export is a step of its own. Name it otherwise, as ${name}_out.`);
  const target = await planTarget(config, dir);
  if (target.kind === 'orders' && !orders)
    throw new UsageError(
      'with "orders: false" there is no order board to fill. Remove this export, or set "orders: true".',
    );
  if (target.kind === 'dynamodb') {
    target.key = target.key.map((written) => keyColumn(table, written));
    if (target.key[0] === target.key[1])
      throw new UsageError(`"key" names ${target.key[0]} twice. Name one column, or two different ones.`);
  }
  const columns = columnsFor(target, table);
  const facts = [shapingOf(target), columns.map((column) => [column.name, column.type]), timezone];
  return {
    kind: 'sink',
    name,
    model: table.name,
    parents: [table.name],
    columns: columns.map((column) => column.name),
    target,
    address: config.module ?? safeAddress(config.to ?? ''),
    hash: hash('sha256', JSON.stringify(facts)).slice(0, 16),
    texts: target.kind === 'orders' ? undefined : await compileTexts(columns, timezone),
  };
}

/** An address in one spelling: a path in full, and a database's table without the user and with its schema. */
function placeOf(address: string, dir: string): string {
  if (!/^(mysql|mariadb|postgres|postgresql):/i.test(address))
    return /^(?!file:)\w\w+:\/\//i.test(address) ? address : resolve(dir, address.replace(/^file:\/\//i, ''));
  const { kind, host, port, database, table = '' } = parseDatabaseAddress(address);
  return [host.toLowerCase(), port, database, kind === 'postgres' ? table.replace(/^public\./, '') : table].join('/');
}

/**
 * Refuses an export to another export's place, as each would undo the other, or to a source's, which it would
 * overwrite.
 */
function checkApart(step: SinkStep, others: SinkStep[], tables: TableStep[], dir: string): void {
  const namesake = others.find(({ name }) => sameName(name, step.name));
  if (namesake)
    throw new UsageError(`the name ${step.name} is too like that of the export ${namesake.name}. Rename one.`);
  if (step.target.kind === 'module') return;
  const place = placeOf(step.address, dir);
  const rival = others.find(({ address, target }) => target.kind !== 'module' && placeOf(address, dir) === place);
  if (rival)
    throw new UsageError(`the export ${rival.name} writes to ${step.address} already. Give this one another "to".`);
  const source = tables.find(
    (table) =>
      table.kind === 'source' &&
      table.source &&
      !table.source.module &&
      placeOf(table.source.config.from, dir) === place,
  );
  if (source)
    throw new UsageError(
      `the source ${source.name} reads ${step.address}, which this would overwrite. Give another "to".`,
    );
  if (place.startsWith(join(dir, '.daybook', sep)))
    throw new UsageError('.daybook holds the warehouse itself. Write elsewhere.');
}

/** Plans every export. One with a mistake is left out, and the mistake is added to `mistakes`. */
export async function planExports(
  settings: Settings,
  tables: TableStep[],
  variables: Variables,
  mistakes: Mistakes,
): Promise<SinkStep[]> {
  const steps: SinkStep[] = [];
  for (const [name, config] of Object.entries(withReleasedExports(settings.config, tables))) {
    try {
      const step = await planExport(name, withVariables(config, variables), tables, settings);
      checkApart(step, steps, tables, settings.dir);
      steps.push(step);
    } catch (error) {
      const isUnplaced = error instanceof UsageError && !error.place;
      mistakes.add(isUnplaced ? new UsageError(error.reason, settings.placeOf(['exports', name])) : error);
    }
  }
  return steps;
}
