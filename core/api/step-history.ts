// Each step's time and rows over the last runs, and whether they are growing.
import pMap from 'p-map';
import type { RunRecord } from '../runs/run.js';
import type { ApiContext } from './context.js';
import type { Answers } from './shapes.js';

export const HISTORY_DAYS = 14;
const RECENT_RUNS = 3;
const GROWING = 1.5;
/** The least rise that is reported. A step that goes from 0.1 s to 0.3 s, or from 2 rows to 5, is not worth it. */
const LEAST_RISE = { seconds: 5, rows: 1000 };

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) / 2)] ?? 0;
}

/**
 * How many times larger the recent runs are than those before, if that stands out. Medians, so that one slow run does
 * not.
 */
export function growthOf(values: (number | null)[], leastRise: number): number | undefined {
  const known = values.filter((value) => value !== null);
  if (known.length < RECENT_RUNS + 2) return undefined;
  const [before, now] = [median(known.slice(0, -RECENT_RUNS)), median(known.slice(-RECENT_RUNS))];
  return before > 0 && now >= before * GROWING && now - before >= leastRise ? now / before : undefined;
}

/** From the last run of each day up to `to`. A step that this run did not build has no figures on that day. */
export async function readStepHistory(
  { project, runs }: ApiContext,
  to: string | undefined,
): Promise<Answers['history']> {
  const [{ plan }, ran] = await Promise.all([project(), runs.days()]);
  const days = ran.filter((day) => day <= (to ?? day)).slice(-HISTORY_DAYS);
  const recordOf = async (bizdate: string): Promise<RunRecord | undefined> => {
    const execution = (await runs.day(bizdate))?.lastRun;
    return execution === undefined ? undefined : runs.run({ bizdate, execution });
  };
  const built = (await pMap(days, recordOf)).map(
    (record) => new Map(record?.steps.filter(({ status }) => status === 'published').map((each) => [each.step, each])),
  );
  const rows = plan.steps.flatMap(({ name }) => {
    if (!built.some((steps) => steps.has(name))) return [];
    const seconds = built.map((steps) => steps.get(name)?.seconds ?? null);
    const counts = built.map((steps) => steps.get(name)?.rows ?? null);
    const growth = { seconds: growthOf(seconds, LEAST_RISE.seconds), rows: growthOf(counts, LEAST_RISE.rows) };
    return { step: name, seconds, rows: counts, growth };
  });
  return { rows, days };
}
