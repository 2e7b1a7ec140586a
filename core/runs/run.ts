import { createHash } from 'node:crypto';
import * as z from 'zod';
import { Day, EngineChoice } from '../plan/config.js';
import type { CheckResult, Malformed } from '../store/data-files.js';
import type { Layer } from '../warehouse/layer.js';

export const RunOptions = z.strictObject({
  /** The steps to run, each as `TABLE`, or `TABLE+` to add its descendants. An empty list selects every step. */
  select: z.union([z.string().transform((one) => [one]), z.array(z.string())]).default([]),
  resync: z.boolean().default(false),
  missing: z.boolean().default(false),
  engine: EngineChoice.default('auto'),
});

/** The daily state machine's input. */
export const DailyInput = RunOptions.extend({
  bizdate: Day.optional(),
  /** Given by the schedule. The day before it is the bizdate, however late the run starts. */
  scheduledTime: z.iso.datetime({ offset: true }).optional(),
  /** Returns the selected tables to their previous versions, and builds nothing. */
  rollback: z.boolean().default(false),
  /** With `rollback`, takes the day out of the selected tables, as if it had never run. */
  remove: z.boolean().optional(),
  /** Given by a backfill, whose days share the limits on steps and connections. */
  daysAtOnce: z.int().min(1).optional(),
});

/** The backfill state machine's input. */
export const BackfillInput = RunOptions.extend({ from: Day, to: Day });

/** The run's day, execution and options. The first state works them out, and passes them to every later state. */
export const Run = DailyInput.extend({ bizdate: Day, execution: z.string() });
export type Run = z.infer<typeof Run>;

/** Gives a run's id, which is its execution's name: the last part of the execution's ARN. */
export function runIdOf(execution: string): string {
  return encodeURIComponent(execution.slice(execution.lastIndexOf(':') + 1));
}

/**
 * Names the execution that runs one day of a backfill. Whoever started the backfill can work it out and find its
 * record.
 */
export function childName(backfill: string, day: string): string {
  return `${day}-backfill-${createHash('sha256').update(runIdOf(backfill)).digest('hex').slice(0, 12)}`;
}

export type StepStatus =
  | 'published'
  /** A source's landed day, or the order totals of a newer day, stayed as they were. */
  | 'kept'
  /** `--missing` found nothing to do. */
  | 'current'
  | 'rolled back'
  | 'not selected'
  | 'frozen'
  /** A parent failed. */
  | 'blocked'
  | 'failed';

export interface StepOutcome {
  status: StepStatus;
  rows?: number;
  engine?: Layer['engine'];
  malformed?: Malformed;
  checks?: CheckResult[];
  /** Why it failed, or why it did nothing. */
  reason?: string;
  warnings?: string[];
}

/** The outcome of `rollback --remove` for a table or an export that does not have the day. */
export const NOTHING_TO_REMOVE: StepOutcome = { status: 'kept', reason: 'nothing to remove' };

export interface StepResult extends StepOutcome {
  step: string;
  seconds: number;
}

export interface RunRecord {
  run: Run;
  state: 'running' | 'succeeded' | 'failed';
  startedAt: string;
  finishedAt?: string;
  /** Why it failed. */
  reason?: string;
  /** Filled in when the run finishes. */
  steps: StepResult[];
}

export interface DayRecord {
  lastRun: string;
  /** For each step whose last attempt failed, the reason. */
  failures: Record<string, string>;
}
