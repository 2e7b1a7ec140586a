// Syncs one source for one day: the extract and load of ELT. The rows land under a fresh prefix, and the pipeline then
// checks and publishes them. A file takes this way:
//
//   orders.csv.gz   →   found and opened       inputs/
//                   →   unpacked and decoded   core/text
//                   →   parsed into records    core/formats, or log/ for a web log
//                   →   typed and written      table/, or land-text.ts for a log or Hive text
//
// A database (database/) and a user's module give records directly. When a Lambda's time runs short, the sync pauses
// and gives a cursor: a checkpoint from which the next call goes on.
import { Backoff } from '../base/backoff.js';
import { DataError, DaybookError } from '../base/errors.js';
import type { Landed, Paused, SourceAccess, SyncJob } from './contract.js';
import { readDatabase } from './database/read-database.js';
import { BoundedHash, FilesFingerprint } from './fingerprint.js';
import { findInputs } from './inputs/find-inputs.js';
import { RetryLater } from './inputs/input.js';
import { landText } from './land-text.js';
import type { Landing } from './landing.js';
import { type LogProfile, readLog } from './log/read-log.js';
import { readTextTable } from './read-text-table.js';
import type { Reading } from './reading.js';
import { isDatabase, type SourcePlan } from './source-plan.js';
import { ColumnsChanged, Growth, type Inferred, inferAnew } from './table/growth.js';
import { landRecords } from './table/land-records.js';
import { judgePresence, noPresence, type Presence } from './table/presence.js';
import { type Counts, noCounts, Tally } from './tally.js';

export interface SyncOptions {
  /**
   * Whether a model or check of this run reads the column, and so was compiled for its planned type. Such a column
   * cannot widen within the run. By default every column is taken to be read.
   */
  isRead?: (column: string) => boolean;
}

interface Cursor {
  counts: Counts;
  warnings: string[];
  log: LogProfile;
  presence: Presence;
  inferred?: Inferred;
  position?: unknown;
}

/** The waits between tries. They need only outlast a brief fault, since the state machine tries again later. */
const RETRIES = { retries: 3, firstMs: 400, longestMs: 1600 };
const LONGEST_WAIT_MS = 30_000;
const MOST_WARNINGS = 20;
const MOST_SURVEYS = 4;
const FOREVER = Number.POSITIVE_INFINITY;

const freshCursor = (inferred?: Inferred): Cursor => ({
  counts: noCounts(),
  warnings: [...(inferred?.notes ?? [])],
  log: { hasUser: false, days: {} },
  presence: noPresence(),
  inferred,
});

function land(reading: Reading, landing: Landing, cursor: Cursor): Promise<void> {
  const { kind } = reading.source;
  if (kind === 'log') return landText(readLog(reading, cursor.log), landing);
  if (kind === 'text') return landText(readTextTable(reading), landing);
  return landRecords(reading, landing);
}

/** Reads from the cursor until the source ends or time is up. */
async function syncPart(
  planned: SourcePlan,
  job: SyncJob,
  start: Cursor,
  options: SyncOptions,
): Promise<Landed | Paused> {
  const cursor = structuredClone(start);
  const { counts, warnings, presence } = cursor;
  const growth = new Growth(planned, job, cursor.inferred);
  const { source, survey } = growth;
  const warn = (warning: string): void => {
    if (warnings.length < MOST_WARNINGS && !warnings.includes(warning)) warnings.push(warning);
  };
  const reading: Reading = {
    source,
    access: job,
    scratch: job.scratch,
    pauseAt: job.pauseAt,
    position: cursor.position,
    warn,
  };
  const tally = new Tally(source, job, counts);
  const content = new BoundedHash(32 << 20);
  await land(reading, { job, tally, presence, content, survey, confirmColumns: () => growth.confirm() }, cursor);
  await tally.store();
  if (reading.position !== undefined)
    return { cursor: { ...cursor, inferred: growth.soFar, position: reading.position } };

  const malformed = tally.judge();
  judgePresence(presence, reading);
  if (source.columns.length === 0) {
    throw new DataError('has no record to infer columns from. Declare them under "columns".', { file: source.origin });
  }
  if (counts.rows === 0 && !malformed) warn(`${source.origin} is empty.`);
  await growth.settle(warn, options.isRead);
  const contentHash = start.position === undefined ? content.digest() : undefined;
  return {
    files: counts.files,
    rows: counts.rows,
    columns: growth.changedColumns,
    malformed,
    fingerprint: reading.fingerprint,
    contentHash,
    warnings,
  };
}

/** Syncs a source. If its columns have changed, it is read once to find their types, and then landed from the start. */
async function syncWithNewColumns(
  planned: SourcePlan,
  job: SyncJob,
  start: Cursor,
  options: SyncOptions,
): Promise<Landed | Paused> {
  for (let surveys = 0; surveys < MOST_SURVEYS; surveys++) {
    try {
      if (surveys > 0 || start.inferred || planned.columns.length > 0)
        return await syncPart(planned, job, start, options);
    } catch (error) {
      if (!(error instanceof ColumnsChanged)) throw error;
    }
    const inferred = await inferAnew(planned, job, start.inferred);
    await job.store.remove((await job.store.list(job.prefix)).map(({ key }) => key));
    Object.assign(start, freshCursor(inferred), { position: undefined });
  }
  throw new Error(`${planned.origin} keeps changing its columns while it is read.`);
}

/** Stages a source's rows under the job's prefix. A transient fault is tried again from where this call began. */
export async function syncSource(
  source: SourcePlan,
  job: SyncJob,
  options: SyncOptions = {},
): Promise<Landed | Paused> {
  const start = structuredClone(job.cursor as Cursor | undefined) ?? freshCursor();
  const backoff = new Backoff({ ...RETRIES, until: job.pauseAt });
  for (;;) {
    try {
      return await syncWithNewColumns(source, job, start, options);
    } catch (error) {
      const askedMs = error instanceof RetryLater ? error.waitMs : 0;
      if (error instanceof DaybookError || askedMs > LONGEST_WAIT_MS || !(await backoff.wait(askedMs))) throw error;
    }
  }
}

/** Gives the source's fingerprint now, to compare with a landed day's, or undefined if it cannot be had cheaply. */
export async function fingerprintSource(planned: SourcePlan, access: SourceAccess): Promise<string | undefined> {
  // The day is kept whatever this finds, so a silent server is not worth waiting for.
  const source = { ...planned, config: { ...planned.config, timeoutSeconds: 5 } };
  try {
    if (source.module) return undefined;
    if (!isDatabase(source.config)) return await FilesFingerprint.of(await findInputs(source, access));
    const reading: Reading = { source, access, scratch: '', pauseAt: FOREVER, warn: () => undefined };
    for await (const _ of readDatabase(reading, true));
    return reading.fingerprint;
  } catch {
    return undefined;
  }
}
