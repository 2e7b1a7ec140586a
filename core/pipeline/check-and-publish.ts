import { runChecks } from '../checks/run-checks.js';
import { asPermanent, isExhaustion } from '../engine/engine-errors.js';
import { type Session, withSession } from '../engine/session.js';
import { DataError } from '../errors.js';
import { tablesOf } from '../project/graph.js';
import type { TableStep } from '../project/plan.js';
import type { StepOutcome } from '../runs/run.js';
import { withScratch } from '../store/scratch.js';
import type { CheckResult, Partition, PartitionData } from '../warehouse/partition.js';
import { prefixOf } from '../warehouse/warehouse.js';
import { confirmLock, outcomeOf, type StepContext } from './run-step.js';

/** A day whose files are written, and that no reader can see yet. */
export type Staged = Omit<Partition, 'bytes' | 'publishedAt' | 'checks'>;

export function inSession<T>({ services, run }: StepContext, work: (session: Session) => Promise<T>): Promise<T> {
  const { plan, warehouse, scratchRoot } = services;
  const settings = { warehouse, tables: tablesOf(plan), timezone: plan.timezone, bizdate: run.bizdate };
  return withScratch(scratchRoot, (scratch) => withSession({ ...settings, scratch }, work));
}

/** Starts DuckDB only if a check is a query and the caller has no session. */
export async function check(
  context: StepContext<TableStep>,
  staged: PartitionData,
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
  return runChecks(step.checks, {
    staged,
    warehouse: services.warehouse,
    select: (query) => (session as Session).select(query, staged),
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
  const seen = await warehouse.pointer(staged.table, staged.day);
  const earlier = seen?.value.current;
  const bytes = staged.files.reduce((sum, file) => sum + file.bytes, 0);
  let partition: Partition = { ...staged, bytes, checks, publishedAt: new Date().toISOString() };

  const failures = checks.filter(({ passed, blocking }) => blocking && !passed);
  if (failures.length > 0) {
    const lines = failures.map(({ name, detail }) => `check "${name}" failed: ${detail}`);
    return {
      ...outcomeOf('failed', partition),
      reason: [...lines, ...(earlier ? ['The earlier partition stays.'] : [])].join('\n'),
    };
  }

  // A source that gave the same rows again keeps its version, so that nothing downstream turns stale.
  const unchanged = earlier !== undefined && earlier.version !== staged.version && sameRows(earlier, partition);
  if (unchanged) partition = { ...earlier, checks, fingerprint: staged.fingerprint };
  await confirmLock(context);
  await warehouse.publish(partition, seen, context.run.execution);
  if (unchanged) await store.remove((await store.list(prefixOf(staged))).map(({ key }) => key));
  return outcomeOf('published', partition);
}

function sameRows(a: Partition, b: Partition): boolean {
  const facts = ({ contentHash, hash, rows, bytes, malformed }: Partition): string =>
    [contentHash, hash, rows, bytes, malformed?.count].join();
  return a.contentHash !== undefined && facts(a) === facts(b);
}
