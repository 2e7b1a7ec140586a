// Reviews a model's inputs before it runs. Some faults stop the model, and the others become warnings.
import { dayIn, describeDays } from '../base/days.js';
import { DataError } from '../base/errors.js';
import { tableNamed, withDescendants } from '../plan/graph.js';
import type { ModelStep, Plan } from '../plan/plan.js';
import type { TableSchema } from '../sql/schema.js';
import { asRead, hasVersionsByDay, mayShow, partitioningOf } from '../sql/schema.js';
import { absentDays, isUndatedSource, whyRedefined } from '../warehouse/freshness.js';
import type { History } from '../warehouse/history.js';
import { expiredIn, type Input } from '../warehouse/inputs.js';
import type { Gap } from '../warehouse/layer.js';
import { retypingWarnings } from '../warehouse/retyping.js';

export interface Review {
  plan: Plan;
  step: ModelStep;
  day: string;
  inputs: Input[];
  /** The history of the model's own table. */
  own: History;
}

/**
 * Throws if the input's partition for the run's day is absent or expired. The result would be silently empty or old.
 */
function requireOwnDay({ day }: Review, { read, history, selection, pieces }: Input): void {
  if (read.before || !mayShow(asRead(history.table, read), day, selection.filters)) return;
  if (!history.layerOn(day) && !pieces.some(({ layer }) => layer.engine === 'load' && layer.day > day))
    throw new DataError(`${read.table} has no partition for ${day}. Run that table first, or leave out --select.`);
  if (pieces.some(({ layer, expired }) => expired && layer.day === day))
    throw new DataError(
      `${read.table} for ${day} has expired. "daybook run --date ${day} --select ${read.table}+ --resync" builds it again.`,
    );
}

/**
 * Whether the table carries the model's own state: it is the model or is built from it, and gaps are not accepted. No
 * later day would make up for a gap in such a table.
 */
function isOwnState({ plan, step }: Review, table: string): boolean {
  return !step.settings.acceptGaps && withDescendants(plan, [step.name]).has(table);
}

const isFuture = ({ timezone }: Plan, day: string): boolean => day > dayIn(timezone, new Date());

function gapIn(review: Review, table: string): Gap[] {
  const { plan, step, day, inputs } = review;
  const absent = absentDays(inputs, table, day);
  if (absent.length === 0) return [];
  const days = describeDays(absent);
  if (!isOwnState(review, table)) return [{ table, count: absent.length, days }];
  const fault = `${step.name} builds on its own earlier days, and ${table} has not run for ${days}.`;
  if (isFuture(plan, day)) throw new DataError(`${fault} ${day} is in the future, so check the date.`);
  throw new DataError(
    `${fault} ` +
      `"daybook backfill --from ${absent[0]} --to ${day} --missing" fixes that. ` +
      `To go on without those days, set "acceptGaps: true" for ${step.name} under "models" in daybook.yaml.`,
  );
}

function expiryWarnings(review: Review, input: Input): string[] {
  const expired = expiredIn(input);
  if (expired && isOwnState(review, input.read.table))
    throw new DataError(
      `${review.step.name} builds on its own earlier days, and ${expired}. Raise its "keepDays", or set "acceptGaps: true".`,
    );
  return expired ? [`It was built from fewer days than it asks for, as ${expired}.`] : [];
}

function staleWarnings({ plan, day }: Review, { read, pieces }: Input): string[] {
  const table = tableNamed(plan, read.table);
  const layers = isUndatedSource(table) ? [] : [...new Set(pieces.map(({ layer }) => layer))];
  const stale = layers.filter((layer) => layer.day <= day && whyRedefined(table, layer));
  const [first] = stale;
  if (!first) return [];
  const to = isFuture(plan, day) ? stale.at(-1)?.day : day;
  const advice = `"daybook backfill --from ${first.day} --to ${to} --missing" rebuilds that.`;
  return [
    `It reads ${read.table} for ${describeDays(stale.map((layer) => layer.day))}, which is stale: ${whyRedefined(table, first)}. ${advice}`,
  ];
}

/**
 * Warns that tables without partitions no longer keep every day's rows, as they did in format 1. It warns only on the
 * model's first run since the upgrade.
 */
function upgradeWarnings({ own, step, inputs }: Review): string[] {
  if (own.layers.length === 0 || own.layers.some(({ basis, engine }) => basis || engine === 'load')) return [];
  const isWhole = (table: TableSchema): boolean => partitioningOf(table).keys.length === 0;
  const piled = inputs.filter(({ read, history }) => !read.byDay && isWhole(history.table));
  const replaced =
    'It has no partitions, so each day now replaces all of it, as on Spark. To keep its days, add PARTITIONED BY (dt).';
  return [
    ...(isWhole(step) && !hasVersionsByDay(step) ? [replaced] : []),
    ...piled.map(
      ({ read }) =>
        `${read.table} has no partitions, so it is now read once, as on Spark. Earlier days of this model read every day's version of it.`,
    ),
  ];
}

/** Gives the gaps that the model may run over, and its warnings. Throws if the day's result would be wrong. */
export function reviewInputs(review: Review): { gaps: Gap[]; warnings: string[] } {
  const { inputs } = review;
  for (const input of inputs) {
    input.history.verify(input.selection, input.pieces);
    requireOwnDay(review, input);
  }
  const gaps = [...new Set(inputs.map(({ read }) => read.table))].flatMap((table) => gapIn(review, table));
  const warnings = [
    ...gaps.map(({ table, days }) => `${table} has no partition for ${days}; filling it later makes this day stale.`),
    ...inputs.flatMap((input) => [
      ...expiryWarnings(review, input),
      ...staleWarnings(review, input),
      ...retypingWarnings(input),
    ]),
    ...upgradeWarnings(review),
  ];
  return { gaps, warnings: [...new Set(warnings)] };
}
