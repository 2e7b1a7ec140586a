// Questions about a plan's steps and what joins them.
import { UsageError } from '../errors.js';
import type { TableRead } from '../sql/compiled.js';
import { suggest } from '../text/suggest.js';
import type { Plan, Step, TableStep } from './plan.js';

export function tablesOf(plan: Plan): TableStep[] {
  return plan.steps.filter((step) => step.kind !== 'sink');
}

function find<T extends Step>(steps: T[], name: string): T {
  const found = steps.find((step) => step.name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  const names = steps.map((step) => step.name);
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
  return step.kind === 'sink' ? [step.model] : step.reads.map(({ table }) => table);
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

export function mayReadRunDay({ days }: TableRead): boolean {
  return days.some(({ to }) => typeof to !== 'number' || to >= 0);
}

/** Whether some model reads a day other than the run's, so that a backfill must take its days one by one. */
export function daysDependOnEachOther(plan: Plan): boolean {
  return plan.steps.some(
    (step) =>
      step.kind === 'model' && step.reads.some(({ days }) => days.some(({ from, to }) => from !== 0 || to !== 0)),
  );
}

export function anyStepNamed(plan: Plan, name: string): Step {
  return find(plan.steps, name);
}

export function backfillConcurrency(plan: Plan): number {
  return daysDependOnEachOther(plan) ? 1 : plan.backfill.concurrency;
}
