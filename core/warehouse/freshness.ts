// Staleness: whether a published day is what a run would give now, and if not, why. Everything that needs to know asks
// here.
//
// It works as a build system does. A layer records a hash of its SQL or settings, and a digest of the versions of each
// input that it read. The day is stale when one of those would now be different. For example, a rerun of `trips` for
// 0402 gives that day a new version, so `mileage` of 0403, which read the old one, is stale: "trips 20250402 was
// replaced".

import { sameName } from '../base/lists.js';
import type { SourceStep, TableStep } from '../plan/plan.js';
import type { CompiledModel } from '../sql/schema.js';
import { withComparisons } from '../sql/schema.js';
import type { History } from './history.js';
import { digestOf, type Input, inputVersions, versionOf } from './inputs.js';
import type { Outline } from './layer.js';
import { holdsEveryValue } from './retyping.js';

/** The key among a layer's inputs that marks the table's first day, on which statements that run only once have run. */
const FIRST_DAY = '(first day)';

export const isFirstDay = (history: History, day: string): boolean => (history.firstDay ?? day) >= day;

/** Gives what a layer records of its inputs: a digest for each table. `own` is the history of the model's table. */
export function inputsToRecord(model: CompiledModel, inputs: Input[], own: History, day: string): Outline['inputs'] {
  const runsOnce = model.statements.some(({ once }) => once) && isFirstDay(own, day);
  return { ...inputVersions(inputs), ...(runsOnce && { [FIRST_DAY]: day }) };
}

/**
 * Whether an input matches the digest that a layer of format 1 recorded. That format pruned partitions less exactly,
 * and read every day of a table without partitions, so each of its ways is tried.
 */
function matchesFormat1(layer: Outline, { read, history, selection }: Input, reader: string): boolean {
  const asOf = read.table === reader ? selection.asOf : layer.day;
  const plain = selection.filters.map((filter) =>
    withComparisons(filter, ({ length, as }) => length === undefined && as !== 'date'),
  );
  const all = history.layers.filter(({ day }) => day <= (asOf ?? day)).map((each) => ({ layer: each, position: 0 }));
  const candidates = [
    all,
    history.select({ filters: plain, asOf, byDay: read.byDay }),
    history.select({ filters: plain, byDay: read.byDay }),
  ];
  return candidates.some((pieces) => digestOf(pieces) === layer.inputs[read.table]);
}

/** Finds the first input that has changed since a layer was built. */
export function changedInput(layer: Outline, inputs: Input[]): Input | undefined {
  return inputs.find(
    (input) =>
      layer.inputs[input.read.table] !== versionOf(inputs, input.read.table) &&
      (layer.basis || !matchesFormat1(layer, input, layer.table)),
  );
}

function describeChange({ read, pieces }: Input, since: Outline): string {
  const newer = pieces.find(({ layer }) => layer.publishedAt > since.publishedAt)?.layer;
  return newer
    ? `${read.table} ${newer.day} was ${newer.again ? 'replaced' : 'published since'}`
    : `${read.table} has changed`;
}

function whySourceDiffers({ hash, columns, source }: SourceStep, layer: Outline): string | undefined {
  if (layer.hash !== hash) return "the source's settings changed";
  for (const stored of layer.columns) {
    const now = columns.find(({ name }) => sameName(name, stored.name));
    if (!now) return `the column ${stored.name} was renamed or dropped`;
    // An inferred column that was widened, as from INT to BIGINT, keeps its old days. One that became STRING does not,
    // since "007" was stored as 7.
    if (
      now.type !== stored.type &&
      (now.type === 'string' || !holdsEveryValue(now.type, stored.type) || !source?.inferred)
    )
      return `the column ${stored.name} changed from ${stored.type} to ${now.type}`;
  }
  // Hive text is read by position.
  if (source?.rowFormat && layer.columns.some(({ name }, at) => !sameName(name, columns[at]?.name ?? '')))
    return 'its columns changed places';
  const added = columns.find(
    ({ name }) =>
      !layer.columns.some((stored) => sameName(stored.name, name)) &&
      !source?.remembered.some((known) => known.name === name && known.since > layer.day),
  );
  return added && `the column ${added.name} was added`;
}

/**
 * Says what has changed in the table's own definition since a layer was built, if anything. It reads no other table.
 */
export function whyRedefined(step: TableStep, layer: Outline): string | undefined {
  if (layer.engine === 'load') return undefined;
  if (step.kind === 'source') return whySourceDiffers(step, layer);
  if (layer.hash !== step.hash) return 'the SQL changed';
  return layer.basis && layer.basis !== step.basis ? "the SQL, or an input's types, changed" : undefined;
}

/** Whether the step is a source with no day in its address. Its past days cannot be read again, so they are kept. */
export const isUndatedSource = (step: TableStep): boolean => step.kind === 'source' && !step.dated;

export interface Circumstances {
  /** The calendar day, in the project's zone. */
  today: string;
  /** What a model would read now. */
  inputs: Input[];
  own: History;
}

/** Why `--missing` would build a published day again, if it would. */
export function whyStale(step: TableStep, layer: Outline, { today, inputs, own }: Circumstances): string | undefined {
  if (layer.engine === 'load') return undefined;
  if (layer.provisional && layer.day < today) return 'it ran before the day had ended';
  const redefined = isUndatedSource(step) ? undefined : whyRedefined(step, layer);
  if (redefined || step.kind === 'source') return redefined;
  const changed = changedInput(layer, inputs);
  if (changed) return describeChange(changed, layer);
  if (
    layer.basis &&
    step.statements.some(({ once }) => once) &&
    FIRST_DAY in layer.inputs !== isFirstDay(own, layer.day)
  )
    return "the table's first day has changed";
  const filled = layer.gaps?.find(({ table, count }) => absentDays(inputs, table, layer.day).length < count);
  return filled && `${filled.table} now has days that it lacked`;
}

/** The days of a table that its reads need, and that have not been published. */
export function absentDays(inputs: Input[], table: string, day: string): string[] {
  const days = inputs.flatMap(({ read, history, selection }) =>
    read.table === table ? history.gaps({ ...selection, asOf: selection.asOf ?? day }) : [],
  );
  return [...new Set(days)].sort();
}
