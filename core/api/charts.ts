// The pages of dashboards/, and each chart's rows.
import type { Cell } from '../base/cells.js';
import { csvLine } from '../base/csv-text.js';
import { addDays, fillBizdate, yesterdayIn } from '../base/days.js';
import { DataError, UsageError } from '../base/errors.js';
import type { Outcome } from '../charts/cache.js';
import { isPublished, laterStates, newestDay, publishedDays, questionOf, warningsOf } from '../charts/question.js';
import { type Chart, chartNamed, pageNamed } from '../plan/chart.js';
import { tablesOf } from '../plan/graph.js';
import { Snapshot } from '../warehouse/warehouse.js';
import type { ApiContext } from './context.js';
import { Download, dayParameter, found, type Query, Refusal } from './request.js';
import type { Answers } from './shapes.js';

const WITHHELD =
  'The query failed, and its message may quote rows that are not served here. "daybook serve --target aws" shows it.';

export async function readChartPage({ project, warehouse }: ApiContext, name: string): Promise<Answers['page']> {
  const { plan } = await project();
  const { title, file, charts } = found(() => pageNamed(plan.pages, name));
  const snapshot = new Snapshot(warehouse, tablesOf(plan));
  const newest = await Promise.all(charts.map((chart) => newestDay(snapshot, chart)));
  const dt = newest.filter(Boolean).sort().at(-1);
  const readsTables = charts.some(({ query }) => query.reads.length > 0);
  const days = await publishedDays(snapshot, charts);
  return { rows: charts.map(({ look }) => look), title, file, dt, days, readsTables };
}

/** A chart's answer for a day. A pointer that cannot be read is a failure of this chart, and not of the server. */
async function answerOn(
  context: ApiContext,
  snapshot: Snapshot,
  timezone: string,
  chart: Chart,
  day: string,
): Promise<{ outcome: Outcome; published: boolean; warnings: string[]; later?: string[] }> {
  try {
    const question = await questionOf(snapshot, timezone, chart, day);
    const [published, warnings] = [isPublished(question), warningsOf(question)];
    return { outcome: await context.answerChart(question), published, warnings, later: laterStates(question) };
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    return { outcome: { state: 'failed', reason: error.message, mayQuote: false }, published: false, warnings: [] };
  }
}

const namesOn = ({ look }: Chart, day: string): string[] => look.columns.map(({ name }) => fillBizdate(name, day));

const asObjects = (names: string[], rows: Cell[][]): Cell[] =>
  rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));

export async function readChart(
  context: ApiContext,
  query: Query,
  page: string,
  name: string,
): Promise<Cell | Download> {
  const { plan, access } = await context.project();
  const chart = found(() => chartNamed(plan.pages, page, name));
  const format = query.get('format') || 'json';
  if (format !== 'json' && format !== 'csv')
    throw new UsageError(`format must be json or csv, not ${JSON.stringify(format)}.`);
  const snapshot = new Snapshot(context.warehouse, tablesOf(plan));
  const dt = dayParameter(query, 'dt') ?? (await newestDay(snapshot, chart)) ?? yesterdayIn(plan.timezone);
  const days = chart.change && format === 'json' ? [dt, addDays(dt, -1)] : [dt];
  const [answer, before] = await Promise.all(days.map((day) => answerOn(context, snapshot, plan.timezone, chart, day)));

  if (!answer || answer.outcome.state === 'working')
    throw new Refusal(503, 'This chart is being worked out. Ask again in a moment.');
  const { outcome, published, warnings, later = [] } = answer;
  if (outcome.state === 'failed') {
    const isShown = !outcome.mayQuote || chart.query.reads.every(({ table }) => access.rows.has(table));
    throw new Refusal(422, isShown ? outcome.reason : WITHHELD);
  }
  const columns = namesOn(chart, dt);
  // The byte order mark tells a spreadsheet that the text is UTF-8.
  if (format === 'csv') return new Download('text/csv', `\uFEFF${[columns, ...outcome.rows].map(csvLine).join('')}`);
  // A change is measured only against a day that is there, and only if neither day lacks what the other has.
  const earlier = before?.published && before.warnings.join() === warnings.join() ? before : undefined;
  return {
    rows: asObjects(columns, outcome.rows),
    dt,
    columns,
    published,
    warnings: [...warnings, ...later],
    before: earlier?.outcome.state === 'ready' ? asObjects(columns, earlier.outcome.rows) : undefined,
  };
}
