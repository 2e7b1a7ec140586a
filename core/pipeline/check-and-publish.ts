import { DataError } from '../base/errors.js';
import { runChecks } from '../checks/run-checks.js';
import { asPermanent, isExhaustion } from '../duckdb/engine-errors.js';
import { type Session, withSession } from '../engine/session.js';
import type { TableStep } from '../plan/plan.js';
import type { StepOutcome } from '../runs/run.js';
import type { TableRead } from '../sql/schema.js';
import { asRead } from '../sql/schema.js';
import type { CheckResult } from '../store/data-files.js';
import type { ObjectStore } from '../store/object-store.js';
import { withScratch } from '../store/scratch.js';
import type { History } from '../warehouse/history.js';
import { dayRead, type Input, inputOn } from '../warehouse/inputs.js';
import { filesOf, type Layer, prefixOf } from '../warehouse/layer.js';
import { confirmLock, outcomeOf, type StepContext, snapshotOf } from './run-step.js';

/** A day whose files are written, and that no reader can see yet. */
export type Staged = Omit<Layer, 'bytes' | 'publishedAt' | 'checks'>;

export function inSession<T>({ services, run }: StepContext, work: (session: Session) => Promise<T>): Promise<T> {
  const { plan, store, scratchRoot } = services;
  return withScratch(scratchRoot, (scratch) =>
    withSession({ store, timezone: plan.timezone, bizdate: run.bizdate, scratch }, work),
  );
}

function completed(staged: Staged, checks: CheckResult[]): Layer {
  const bytes = filesOf(staged).reduce((sum, file) => sum + file.bytes, 0);
  return { ...staged, bytes, checks, publishedAt: new Date().toISOString() };
}

/** Runs a table's checks on a staged day. It starts DuckDB only if a check is a query and the caller has no session. */
export async function check(
  context: StepContext<TableStep>,
  staged: Staged,
  session?: Session,
): Promise<CheckResult[]> {
  const { services, step } = context;
  if (!session && step.checks.some(({ kind }) => kind === 'query'))
    return inSession(context, (own) => check(context, staged, own)).catch((error: unknown) => {
      if (!isExhaustion(error)) throw error;
      throw new DataError(
        `the tables that the checks of ${step.name} read do not fit one function. Remove the checks that are queries, or raise aws.diskMb.`,
        { file: 'checks.yaml' },
      );
    });
  const [snapshot, layer] = [snapshotOf(services), completed(staged, [])];
  const historyOf = async (table: string): Promise<History> => {
    const history = await snapshot.history(table);
    return table === step.name ? history.with(layer) : history;
  };
  const inputOf = async (read: TableRead, ofDay: boolean): Promise<Input> => {
    const history = await historyOf(read.table);
    const { filters } = ofDay ? dayRead(asRead(history.table, read)) : read;
    return inputOn({ ...read, filters }, history, staged.day);
  };
  return runChecks(step.checks, {
    staged: layer,
    history: () => historyOf(step.name),
    select: async (query, ofDay) =>
      (session as Session).select(query, await Promise.all(query.reads.map((read) => inputOf(read, ofDay)))),
  }).catch((error: unknown) => {
    throw asPermanent(error, 'checks.yaml');
  });
}

/** Switches the pointer to a staged day, unless a blocking check failed. */
export async function publish(
  context: StepContext<TableStep>,
  staged: Staged,
  checks: CheckResult[],
): Promise<StepOutcome> {
  const { warehouse, store } = context.services;
  const seen = await warehouse.seen(staged.table, staged.day);
  const earlier = seen.value?.current;
  let layer = completed(staged, checks);

  const failures = checks.filter(({ passed, blocking }) => blocking && !passed);
  if (failures.length > 0) {
    const lines = failures.map(({ name, detail }) => `check "${name}" failed: ${detail}`);
    return {
      ...outcomeOf('failed', layer),
      reason: [...lines, ...(earlier ? ['The earlier partition stays.'] : [])].join('\n'),
    };
  }

  // A source that gave the same rows again keeps its version, so that nothing downstream turns stale.
  const unchanged =
    earlier && earlier.version !== staged.version && sameRows(earlier, layer) && (await isWhole(store, earlier));
  if (unchanged) layer = { ...earlier, checks, fingerprint: staged.fingerprint, provisional: staged.provisional };
  await confirmLock(context);
  await warehouse.publish(layer, seen, context.run.execution);
  if (unchanged) await store.remove((await store.list(prefixOf(staged))).map(({ key }) => key));
  await warehouse.history(context.step, { save: true });
  const early = `${staged.day} has not ended, so it is provisional. The first run after its end reads it again.`;
  return {
    ...outcomeOf('published', layer),
    warnings: staged.provisional && context.step.kind === 'source' ? [early] : [],
  };
}

function sameRows(a: Layer, b: Layer): boolean {
  const facts = ({ contentHash, hash, rows, bytes, malformed, columns }: Layer): string =>
    JSON.stringify([contentHash, hash, rows, bytes, malformed?.count, columns.map(({ name, type }) => [name, type])]);
  return a.contentHash !== undefined && facts(a) === facts(b);
}

async function isWhole(store: ObjectStore, layer: Layer): Promise<boolean> {
  const there = new Map((await store.list(prefixOf(layer))).map(({ key, bytes }) => [key, bytes]));
  return filesOf(layer).every(({ key, bytes }) => there.get(key) === bytes);
}
