// The project's tables, their days and their runs.
import { addDays, daysBetween } from '../base/days.js';
import { lastRun, tableDays } from '../pipeline/status.js';
import { inputsOf, withDescendants } from '../plan/graph.js';
import type { Plan, Step } from '../plan/plan.js';
import type { TableSchema } from '../sql/schema.js';
import { allColumns, withVersions } from '../sql/schema.js';
import { shownCheck, shownMessage } from './access.js';
import type { ApiContext } from './context.js';
import type { Answers } from './shapes.js';

export const GRID_DAYS = 14;

const stepOf = (plan: Plan, name: string): Step | undefined => plan.steps.find((step) => step.name === name);

export function describeColumns(table: TableSchema): Answers['table']['columns'] {
  return allColumns(withVersions(table)).map(({ name, type, comment }) => ({ name, type, comment }));
}

export async function readProject(context: ApiContext): Promise<Answers['project']> {
  const { plan, access, problem } = await context.project();
  const frozen = withDescendants(plan, plan.frozen);
  const rows = plan.steps.map((step) => {
    const { name, kind } = step;
    const common = { name, kind, inputs: inputsOf(step), frozen: frozen.has(name), served: access.rows.has(name) };
    if (kind === 'sink') return { ...common, columns: [], definedBy: step.address };
    const definition = kind === 'model' ? { definedBy: step.file, sql: step.text } : { definedBy: step.origin };
    return { ...common, comment: step.comment, columns: describeColumns(step), ...definition };
  });
  const pages = plan.pages.map(({ name, title }) => ({ name, title }));
  return { rows, name: plan.name, timezone: plan.timezone, orders: plan.orders, pages, problem };
}

/** Each table on the days up to `to`, which by default is the newest that has run. */
export async function readDays(context: ApiContext, to: string | undefined): Promise<Answers['days']> {
  const [{ plan, access }, ran] = await Promise.all([context.project(), context.runs.days()]);
  const last = to ?? ran.at(-1);
  if (!last) return { rows: [], days: [] };
  const first = ran.find((day) => day > addDays(last, -GRID_DAYS) && day <= last) ?? last;
  const days = daysBetween(first, last);
  const rows = (await tableDays({ ...context, plan }, days, { sinks: true })).map(
    ({ table, day, state, reason, warning, layer }) => ({
      table,
      dt: day,
      state: state === 'provisional' ? 'published' : state,
      provisional: layer?.provisional,
      warning,
      reason: reason && state === 'failed' ? shownMessage(access, stepOf(plan, table), reason) : reason,
      rows: layer?.rows,
      bytes: layer?.bytes,
      publishedAt: layer?.publishedAt,
    }),
  );
  const ahead = ran.filter((day) => day > last);
  const later = ahead.findLast((day) => day <= addDays(last, GRID_DAYS)) ?? ahead[0];
  return { rows, days, earlier: ran.findLast((day) => day < first), later };
}

export async function readRun(context: ApiContext, day: string | undefined): Promise<Answers['run']> {
  const { plan, access } = await context.project();
  const dt = day ?? (await context.runs.days()).at(-1);
  const record = dt && (await lastRun({ ...context, plan }, dt));
  if (!record) return { rows: [] };
  const rows = record.steps.map(({ checks = [], warnings = [], malformed, reason, ...facts }) => {
    const step = stepOf(plan, facts.step);
    return {
      ...facts,
      malformed: malformed && { count: malformed.count, kept: malformed.kept, firstLine: malformed.firstLine },
      checks: checks.map((check) => shownCheck(access, step, check)),
      reason: reason && facts.status === 'failed' ? shownMessage(access, step, reason) : reason,
      warnings: [...new Set(warnings.map((warning) => shownMessage(access, step, warning)))],
    };
  });
  const { state, startedAt, finishedAt, reason } = record;
  return { rows, run: { dt, state, startedAt, finishedAt, reason } };
}
