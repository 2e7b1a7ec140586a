// Whose data the API may show. The stack grants the function's role by the same rule.
import type { Check } from '../plan/check.js';
import { inputsOf, tablesOf } from '../plan/graph.js';
import type { Plan, Step } from '../plan/plan.js';
import { AUDIENCE_TABLES } from '../plan/released-names.js';
import type { CheckResult } from '../store/data-files.js';

export interface Access {
  /** The tables whose rows are served. */
  rows: ReadonlySet<string>;
  /** The tables whose files may be read, if only to be counted. */
  files: ReadonlySet<string>;
}

/** Gives access to every table, for someone who can read the bucket anyway. */
export function fullAccess(plan: Plan): Access {
  const names = new Set(tablesOf(plan).map(({ name }) => name));
  return { rows: names, files: names };
}

export function listedAccess(plan: Plan): Access {
  const { tables, audience } = plan.dashboard;
  const existing = (names: string[]): Set<string> =>
    new Set(names.filter((name) => tablesOf(plan).some((table) => table.name === name)));
  return { rows: existing(tables), files: existing([...tables, ...(audience ? Object.values(AUDIENCE_TABLES) : [])]) };
}

const readBy = (check: Check): string[] => (check.kind === 'query' ? check.query.reads.map(({ table }) => table) : []);

/** Gives a step's message, or a stand-in if it might quote a value from a table whose rows are not served. */
export function shownMessage(access: Access, step: Step | undefined, message: string): string {
  const own = step && step.kind !== 'sink' ? [step.name, ...step.checks.flatMap(readBy)] : [];
  if (step && [...own, ...inputsOf(step)].every((table) => access.rows.has(table))) return message;
  return 'The message may quote rows that are not served here. "daybook status --target aws" shows it.';
}

/** Gives a check's result. Its offending rows are cut off if they may come from a table whose rows are not served. */
export function shownCheck(access: Access, step: Step | undefined, result: CheckResult): CheckResult {
  const checks = step && step.kind !== 'sink' ? step.checks.filter(({ name }) => name === result.name) : [];
  const shown =
    step && checks.length > 0 && [step.name, ...checks.flatMap(readBy)].every((name) => access.rows.has(name));
  return shown ? result : { ...result, detail: result.detail?.split('\n')[0] };
}
