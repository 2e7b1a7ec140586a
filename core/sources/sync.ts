import { setTimeout as sleep } from 'node:timers/promises';
import { DataError, DaybookError } from '../errors.js';
import type { Column } from '../sql/compiled.js';
import type { Landed, Paused, SourceAccess, SyncJob } from './contract.js';
import { BoundedHash, FilesFingerprint } from './fingerprint.js';
import { findInputs } from './inputs/find-inputs.js';
import { RetryLater } from './inputs/input.js';
import { landText } from './land-text.js';
import type { Landing } from './landing.js';
import { type LogProfile, readLog } from './log/read-log.js';
import { readMySql } from './mysql/read-mysql.js';
import { readUsers } from './read-users.js';
import type { Reading } from './reading.js';
import { isMySql, type SourcePlan } from './source-plan.js';
import { inferColumns } from './table/infer-columns.js';
import { landRecords } from './table/land-records.js';
import { judgePresence, noPresence, type Presence } from './table/presence.js';
import { rememberColumns, schemaFile } from './table/schema-file.js';
import { ColumnsGained } from './table/write-part.js';
import { type Counts, noCounts, Tally } from './tally.js';

interface Cursor {
  counts: Counts;
  warnings: string[];
  log: LogProfile;
  presence: Presence;
  /** Set once the source has gained some. */
  columns?: Column[];
  position?: unknown;
}

/** The waits between tries. The state machine tries again later, so these need only outlast a hiccup. */
const WAITS_MS = [200, 600, 1500];
const LONGEST_WAIT_MS = 30_000;
const MOST_WARNINGS = 20;
const FOREVER = Number.POSITIVE_INFINITY;

const freshCursor = (columns?: Column[]): Cursor => ({
  counts: noCounts(),
  warnings: [],
  log: { hasUser: false, days: {} },
  presence: noPresence(),
  columns,
});

function land(reading: Reading, landing: Landing, cursor: Cursor): Promise<void> {
  const { kind } = reading.source;
  if (kind === 'log') return landText(readLog(reading, cursor.log), landing);
  if (kind === 'users') return landText(readUsers(reading), landing);
  return landRecords(reading, landing);
}

/** Reads from the cursor until the source ends or time is up. */
async function syncPart(planned: SourcePlan, job: SyncJob, start: Cursor): Promise<Landed | Paused> {
  const cursor = structuredClone(start);
  const { counts, warnings, columns, presence } = cursor;
  const source = { ...planned, columns: columns ?? planned.columns };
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
  await land(reading, { job, tally, presence, content }, cursor);
  await tally.store();
  if (reading.position !== undefined) return { cursor: { ...cursor, position: reading.position } };

  const malformed = tally.judge();
  judgePresence(presence, reading);
  if (source.columns.length === 0) {
    throw new DataError('has no record to infer columns from. Declare them under "columns".', { file: source.origin });
  }
  if (counts.rows === 0 && !malformed) warn(`${source.origin} is empty.`);
  const gained = source.columns.slice(planned.columns.length);
  if (gained.length > 0) {
    const file = schemaFile(source.name);
    const listed = gained.map(({ name, type }) => `${name} (${type})`).join(', ');
    if ('projectDir' in job.files) await rememberColumns(job.files.projectDir, source, job.bizdate);
    const next = 'projectDir' in job.files ? `Commit ${file}.` : `To query them, add them to ${file} and deploy.`;
    warn(`New columns, which are NULL on earlier days: ${listed}. ${next}`);
  }
  const contentHash = start.position === undefined ? content.digest() : undefined;
  return {
    files: counts.files,
    rows: counts.rows,
    columns,
    malformed,
    fingerprint: reading.fingerprint,
    contentHash,
    warnings,
  };
}

/** A source that has gained a column is read once to find its type, and then landed from the start. */
async function syncWithNewColumns(planned: SourcePlan, job: SyncJob, start: Cursor): Promise<Landed | Paused> {
  const source = { ...planned, columns: start.columns ?? planned.columns };
  try {
    if (source.columns.length > 0) return await syncPart(planned, job, start);
  } catch (error) {
    if (!(error instanceof ColumnsGained)) throw error;
  }
  const columns = await inferColumns({
    source,
    access: job,
    scratch: job.scratch,
    pauseAt: FOREVER,
    warn: () => undefined,
  });
  await job.store.remove((await job.store.list(job.prefix)).map(({ key }) => key));
  return syncPart(planned, job, Object.assign(start, freshCursor(columns), { position: undefined })).catch((error) => {
    throw error instanceof ColumnsGained
      ? new Error(`${source.origin} keeps gaining columns while it is read.`)
      : error;
  });
}

/** Stages a source's rows under the job's prefix. A transient fault is tried again from where this call began. */
export async function syncSource(source: SourcePlan, job: SyncJob): Promise<Landed | Paused> {
  const start = structuredClone(job.cursor as Cursor | undefined) ?? freshCursor();
  for (const wait of WAITS_MS) {
    try {
      return await syncWithNewColumns(source, job, start);
    } catch (error) {
      const waitMs = Math.max(wait, error instanceof RetryLater ? error.waitMs : 0);
      if (error instanceof DaybookError || waitMs > LONGEST_WAIT_MS || Date.now() + waitMs > job.pauseAt) throw error;
      await sleep(waitMs);
    }
  }
  return syncWithNewColumns(source, job, start);
}

/** How the source looks now, to compare with a landed day's fingerprint. Gives nothing if that cannot be told cheaply. */
export async function fingerprintSource(planned: SourcePlan, access: SourceAccess): Promise<string | undefined> {
  // The day is kept whatever this finds, so a silent server is not worth waiting for.
  const source = { ...planned, config: { ...planned.config, timeoutSeconds: 5 } };
  try {
    if (source.module) return undefined;
    if (!isMySql(source.config)) return await FilesFingerprint.of(await findInputs(source, access));
    const reading: Reading = { source, access, scratch: '', pauseAt: FOREVER, warn: () => undefined };
    for await (const _ of readMySql(reading, true));
    return reading.fingerprint;
  } catch {
    return undefined;
  }
}
