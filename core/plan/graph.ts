// Questions about a plan's steps and what joins them.

import { UsageError } from '../base/errors.js';
import { bareName } from '../base/lists.js';
import { suggest } from '../base/suggest.js';
import type { TableRead } from '../sql/schema.js';
import { isRebuiltDaily, readsOwnDayOnly } from '../sql/schema.js';
import type { Plan, Step, TableStep } from './plan.js';

export function tablesOf(plan: Plan): TableStep[] {
  return plan.steps.filter((step) => step.kind !== 'sink');
}

/** The table that a command or setting means. Its database may be given or left out, unless two share the name. */
export function findTable<T extends { name: string; database?: string }>(tables: T[], written: string): T | undefined {
  const name = written.toLowerCase();
  const exact = tables.find((table) => table.name.toLowerCase() === name);
  if (exact) return exact;
  const alike = tables.filter(
    (table) =>
      bareName(table.name) === bareName(name) &&
      (name === bareName(name) || !table.database || name.startsWith(`${table.database}.`)),
  );
  return alike.length === 1 ? alike[0] : undefined;
}

function find<T extends Step>(steps: T[], name: string): T {
  const found = findTable(steps, name);
  if (found) return found;
  const names = steps.map((step) => step.name);
  const shared = names.filter((each) => each.endsWith(`.${name.toLowerCase()}`));
  if (shared.length > 0)
    throw new UsageError(`"${name}" is ambiguous: it could be ${shared.join(' or ')}. Give its database too.`);
  throw new UsageError(`unknown table "${name}".${suggest(name, names)}`);
}

export function tableNamed(plan: Plan, name: string): TableStep {
  return find(tablesOf(plan), name);
}

export function stepNamed<K extends Step['kind']>(plan: Plan, kind: K, name: string): Extract<Step, { kind: K }> {
  return find(
    plan.steps.filter((step): step is Extract<Step, { kind: K }> => step.kind === kind),
    name,
  );
}

/** The tables that a step's rows are made from, on any day. */
export function inputsOf(step: Step): string[] {
  if (step.kind === 'source') return [];
  return step.kind === 'sink' ? [step.model] : [...new Set(step.reads.map(({ table }) => table))];
}

export function withDescendants(plan: Plan, names: string[]): Set<string> {
  const found = new Set(names);
  // A Set's loop also visits what is added on the way.
  for (const name of found) {
    for (const step of plan.steps) if (inputsOf(step).includes(name)) found.add(step.name);
  }
  return found;
}

/** The steps that `TABLE` and `TABLE+` selectors name; all of them, given none. A sink goes with its model. */
export function selectSteps(plan: Plan, selectors: string[]): Step[] {
  if (selectors.length === 0) return plan.steps;
  const names = new Set(
    selectors.flatMap((selector) => {
      const { name } = find(plan.steps, selector.replace(/\+$/, ''));
      return selector.endsWith('+') ? [...withDescendants(plan, [name])] : name;
    }),
  );
  return plan.steps.filter((step) => names.has(step.name) || (step.kind === 'sink' && names.has(step.model)));
}

/** Whether some model reads what other days wrote, so that a backfill must take its days one by one. */
export function daysDependOnEachOther(plan: Plan): boolean {
  const tables = new Map(tablesOf(plan).map((table) => [table.name, table]));
  const needsOtherDays = (read: TableRead): boolean => {
    const table = tables.get(read.table);
    return !table || read.before === true || !(readsOwnDayOnly(read, table) || isRebuiltDaily(read, table));
  };
  return plan.steps.some(
    (step) => step.kind === 'model' && (step.reads.some(needsOtherDays) || step.statements.some(({ once }) => once)),
  );
}

export function anyStepNamed(plan: Plan, name: string): Step {
  return find(plan.steps, name);
}
