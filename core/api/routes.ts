// Every route of the API, with what the OpenAPI description says of it.
import type { Cell } from '../base/cells.js';
import { traceLineage } from '../lineage/trace.js';
import { MAX_WINDOWS, readTop, readTotal, readWindows } from '../orders/board.js';
import { MAX_TOP } from '../orders/leaderboard.js';
import { readShares, readTrend } from './audience.js';
import { readChart, readChartPage } from './charts.js';
import type { ApiContext } from './context.js';
import { GRID_DAYS, readDays, readProject, readRun } from './pipeline.js';
import { type Download, dayParameter, found, limitParameter, type Query, Refusal } from './request.js';
import type { SHAPES } from './shapes.js';
import { HISTORY_DAYS, readStepHistory } from './step-history.js';
import { DEFAULT_ROWS, MAX_ROWS, readTable } from './tables.js';

export interface Route {
  /** A part in braces, such as `{name}`, is given to `answer`. */
  path: string;
  summary: string;
  /** What each query parameter means. Any other is refused, unless the route takes `filters`. */
  parameters?: Record<string, string>;
  filters?: boolean;
  /** What other statuses than the usual ones mean. */
  failures?: Record<number, string>;
  shape: keyof typeof SHAPES;
  answer(context: ApiContext, query: Query, ...names: string[]): Promise<Cell | Download>;
}

const DAY = 'The day, as yyyymmdd. By default, the newest';
const TIME = '"2025-02-23 00:00:30" in UTC, ISO 8601, or epoch milliseconds';

async function ordersOf({ orders, project }: ApiContext): Promise<ApiContext['orders']> {
  if ((await project()).plan.orders) return orders;
  throw new Refusal(404, 'This project has no orders.');
}

export const ROUTES: Route[] = [
  {
    path: '/api/orders/total',
    summary: 'The row of OrderTotalSink, as of the last run',
    shape: 'total',
    answer: async (context) => readTotal(await ordersOf(context)),
  },
  {
    path: '/api/orders/top',
    summary: 'The rows of OrderBatchSink, highest totalPrice first',
    parameters: { limit: `How many users: 10 by default, and at most ${MAX_TOP}` },
    shape: 'top',
    answer: async (context, query) => readTop(await ordersOf(context), limitParameter(query)),
  },
  {
    path: '/api/orders/windows',
    summary: 'The rows of OrderStreamSink in time order. A window without orders has no row',
    parameters: {
      from: `${TIME}. By default, an hour before "to"`,
      to: `${TIME}; not included. By default, the end of the newest window`,
      limit: `How many windows: by default and at most, ${MAX_WINDOWS}`,
      cursor: 'From the page before. Give that page\'s "to" with it',
    },
    shape: 'windows',
    answer: async (context, query) =>
      readWindows(await ordersOf(context), { ...Object.fromEntries(query), limit: limitParameter(query) }),
  },
  {
    path: '/api/tables/{name}',
    summary: 'A published day of a table, filtered by equality',
    parameters: {
      dt: DAY,
      limit: `How many rows: ${DEFAULT_ROWS} by default. A page ends early at ${MAX_ROWS} rows or about 2 MB`,
      cursor: 'From the page before. Give the same filters with it',
    },
    filters: true,
    failures: { 410: "The cursor's version of the day is gone" },
    shape: 'table',
    answer: readTable,
  },
  {
    path: '/api/charts/{page}',
    summary: 'The charts of a file in dashboards/, and the days that it can show',
    shape: 'page',
    answer: (context, _, page) => readChartPage(context, page),
  },
  {
    path: '/api/charts/{page}/{chart}',
    summary: "The rows of a chart's query",
    parameters: { dt: DAY, format: 'json, which is the default, or csv' },
    failures: { 422: 'The query failed, or gave too many rows', 503: 'The rows are still being worked out' },
    shape: 'chart',
    answer: readChart,
  },
  {
    path: '/api/audience/visitors',
    summary: "A day's page views and visitors in all, and by gender, age range and zodiac",
    parameters: { dt: DAY },
    shape: 'shares',
    answer: (context, query) => readShares(context, 'visitors', dayParameter(query, 'dt')),
  },
  {
    path: '/api/audience/traffic',
    summary: "A day's page views and visitors by device and identity, and its top pages and referers",
    parameters: { dt: DAY },
    shape: 'shares',
    answer: (context, query) => readShares(context, 'traffic', dayParameter(query, 'dt')),
  },
  {
    path: '/api/audience/trend',
    summary: 'Page views and visitors for up to 30 days',
    parameters: { dt: 'A day to include, as yyyymmdd. By default, the newest' },
    shape: 'trend',
    answer: (context, query) => readTrend(context, dayParameter(query, 'dt')),
  },
  {
    path: '/api/project',
    summary: 'The tables, with their columns, inputs and SQL',
    shape: 'project',
    answer: readProject,
  },
  {
    path: '/api/revision',
    summary: 'A text that changes when "daybook serve" sees an edit of the project',
    shape: 'revision',
    answer: async ({ project }) => ({ rows: [{ revision: (await project()).revision ?? '' }] }),
  },
  {
    path: '/api/pipeline/days',
    summary: `The state of each table on up to ${GRID_DAYS} days`,
    parameters: { to: 'The last day, as yyyymmdd. By default, the newest' },
    shape: 'days',
    answer: (context, query) => readDays(context, dayParameter(query, 'to')),
  },
  {
    path: '/api/pipeline/run',
    summary: "The steps of a day's last run",
    parameters: { dt: DAY },
    shape: 'run',
    answer: (context, query) => readRun(context, dayParameter(query, 'dt')),
  },
  {
    path: '/api/pipeline/history',
    summary: `Each step's seconds and rows in the last run of up to ${HISTORY_DAYS} days`,
    parameters: { to: 'The last day, as yyyymmdd. By default, the newest' },
    shape: 'history',
    answer: (context, query) => readStepHistory(context, dayParameter(query, 'to')),
  },
  {
    path: '/api/lineage/{name}',
    summary: 'What TABLE or TABLE.COLUMN is made from, and what it feeds. Each row is an edge',
    shape: 'lineage',
    async answer(context, _, name) {
      const { plan } = await context.project();
      const { edges, ...rest } = found(() => traceLineage(plan, name));
      return { rows: edges, ...rest };
    },
  },
];
