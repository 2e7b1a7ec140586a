// Runs a chart's query. This is the only part of charts that reads tables' files.
import { type Cell, toJson } from '../base/cells.js';
import { DaybookError } from '../base/errors.js';
import { asPermanent } from '../duckdb/engine-errors.js';
import { type Session, withSession } from '../engine/session.js';
import type { ObjectStore } from '../store/object-store.js';
import { type ChartCache, FAILURE_KEPT_MS, type Outcome } from './cache.js';
import type { Question } from './question.js';

export const MAX_CHART_ROWS = 5000;
/** The most bytes of a chart's rows. A Lambda's reply may have 6 MB, in which the body is escaped a second time. */
const MAX_CHART_BYTES = 2e6;

export interface Workplace {
  /** Where the tables are. */
  store: ObjectStore;
  cache: ChartCache;
  scratch: string;
  /** When (epoch ms) to give up. */
  deadline: number;
}

const refused = (reason: string): Outcome => ({ state: 'failed', reason, mayQuote: false });

async function readAll(session: Session, { chart, inputs }: Question): Promise<Outcome> {
  const names = toJson(chart.query.columns.map(({ name }) => name));
  const rows: Cell[][] = [];
  let bytes = 0;
  for await (const batch of (await session.select(chart.query, inputs)).batches) {
    rows.push(...batch);
    // The answer repeats the columns' names in each row.
    bytes += Buffer.byteLength(toJson(batch)) + batch.length * Buffer.byteLength(names);
    if (rows.length > MAX_CHART_ROWS)
      return refused(
        `The query gives more than ${MAX_CHART_ROWS.toLocaleString('en-US')} rows. Group them, or add a LIMIT.`,
      );
    if (bytes > MAX_CHART_BYTES)
      return refused(`The query gives more than ${MAX_CHART_BYTES / 1e6} MB. Select fewer rows or columns.`);
  }
  return { state: 'ready', rows };
}

async function runQuery(question: Question, { store, scratch, deadline }: Workplace): Promise<Outcome> {
  try {
    return await withSession({ store, scratch, timezone: question.timezone, bizdate: question.day }, (session) => {
      // Repeated, since an interrupt between two statements is lost.
      const watch = setInterval(() => Date.now() >= deadline && session.connection.interrupt(), 250);
      return readAll(session, question).finally(() => clearInterval(watch));
    });
  } catch (error) {
    if (Date.now() >= deadline)
      return refused('The query took too long. Sum its rows in a model, and chart that table.');
    const fault = asPermanent(error);
    if (!(fault instanceof DaybookError)) throw fault;
    return { state: 'failed', reason: fault.message, mayQuote: true };
  }
}

/** Runs a chart's query, and caches its rows or why there are none. It throws only what another try may fix. */
export async function workOut(question: Question, place: Workplace): Promise<Outcome> {
  const outcome = await runQuery(question, place);
  await place.cache.keep(question, outcome, outcome.state === 'failed' ? Date.now() + FAILURE_KEPT_MS : undefined);
  return outcome;
}
