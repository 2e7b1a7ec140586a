// What each route answers. The OpenAPI description and the page's types are both made from these.
import * as z from 'zod';
import { ChartLook } from '../plan/chart-config.js';

const text = z.string();
const day = text.describe('yyyymmdd');
const instant = text.describe('ISO 8601');
const utcTime = text.describe('Such as 2025-02-23 00:00:30, in UTC');
const cursor = text.optional().describe('Present if there are more rows. Repeat the request with it');
const kind = z.enum(['source', 'model', 'sink']);
const engine = z.enum(['sync', 'duckdb', 'spark', 'load']);

function answer<Row extends z.ZodType, More extends z.ZodRawShape>(row: Row, more: More) {
  return z.object({ rows: z.array(row), ...more });
}

const totals = { count: z.number(), totalPrice: z.number().describe('With every digit') };
const published = { bizdate: day.optional(), asOf: instant.optional().describe('When the orders were read') };

const Column = z.object({ name: text, type: text, comment: text.optional() });

const Table = z.object({
  name: text,
  kind,
  comment: text.optional(),
  columns: z.array(Column),
  inputs: z.array(text),
  definedBy: text.optional().describe("A model's file, or a source's address"),
  sql: text.optional(),
  frozen: z.boolean(),
  served: z.boolean().describe('Whether /api/tables gives its rows'),
});

const TableDay = z.object({
  table: text,
  dt: day,
  state: z.enum(['published', 'stale', 'failed', 'missing', 'expired']),
  provisional: z.boolean().optional().describe('Whether it ran before the day had ended'),
  reason: text.optional(),
  warning: text.optional().describe('Such as the days that it was built without'),
  rows: z.number().optional(),
  bytes: z.number().optional(),
  publishedAt: instant.optional(),
});

const Step = z.object({
  step: text,
  status: z.enum(['published', 'kept', 'current', 'rolled back', 'not selected', 'frozen', 'blocked', 'failed']),
  seconds: z.number(),
  rows: z.number().optional(),
  engine: engine.optional(),
  malformed: z.object({ count: z.number(), kept: z.boolean(), firstLine: z.number().optional() }).optional(),
  checks: z.array(z.object({ name: text, blocking: z.boolean(), passed: z.boolean(), detail: text.optional() })),
  reason: text.optional(),
  warnings: z.array(text),
});

const byDay = z.array(z.number().nullable()).describe('One for each of "days"; null where the run did not build it');
const growth = z.number().optional().describe('The last three runs over those before, if that is 1.5 or more');

const StepHistory = z.object({
  step: text,
  seconds: byDay,
  rows: byDay,
  growth: z.object({ seconds: growth, rows: growth }),
});

const Run = z.object({
  dt: day,
  state: z.enum(['running', 'succeeded', 'failed']),
  startedAt: instant,
  finishedAt: instant.optional(),
  reason: text.optional(),
});

const Dimension = z.enum(['all', 'gender', 'age_range', 'zodiac', 'device', 'identity', 'page', 'referer']);

const Share = z.object({ dimension: Dimension, value: text.nullable(), views: z.number(), visitors: z.number() });

const LineageNode = z.object({
  id: text,
  table: text,
  column: text.optional(),
  kind,
  type: text.optional(),
  comment: text.optional(),
  definedBy: text.optional(),
});

export const SHAPES = {
  total: answer(z.object(totals), published),
  top: answer(z.object({ UserId: text, ...totals }), published),
  windows: answer(z.object({ begin: utcTime, end: utcTime, ...totals }), {
    from: utcTime.optional(),
    to: utcTime.optional(),
    cursor,
  }),
  table: answer(z.record(text, z.unknown()), {
    dt: day.optional(),
    publishedAt: instant.optional().describe('Absent if the day is not published'),
    columns: z.array(Column),
    cursor,
  }),
  page: answer(ChartLook, {
    title: text,
    file: text,
    dt: day.optional().describe('The newest day that it can show'),
    days: z.array(day),
    readsTables: z.boolean(),
  }),
  chart: answer(z.record(text, z.unknown()), {
    dt: day,
    columns: z.array(text),
    published: z.boolean().describe('False if the tables hold nothing for the day, so that the rows say nothing of it'),
    warnings: z.array(text).describe('Such as the days that the rows lack'),
    before: z.array(z.record(text, z.unknown())).optional().describe("For a number: the day before's rows"),
  }),
  project: answer(Table, {
    name: text,
    timezone: text,
    orders: z.boolean().describe('Whether it has the order board'),
    pages: z.array(z.object({ name: text, title: text })).describe('The files of dashboards/'),
    problem: text.optional().describe('Why the project no longer compiles. Its last sound form is served'),
  }),
  revision: answer(z.object({ revision: text }), {}),
  days: answer(TableDay, {
    days: z.array(day),
    earlier: day.optional().describe('The newest day that has run before these'),
    later: day.optional().describe('The "to" of the next page forward'),
  }),
  run: answer(Step, { run: Run.optional() }),
  history: answer(StepHistory, { days: z.array(day) }),
  trend: answer(z.object({ dt: day, views: z.number().nullable(), visitors: z.number().nullable() }), {
    days: z.array(day).describe('Every day that has an audience'),
    unavailable: text.optional().describe('Why there can be none'),
  }),
  shares: answer(Share, {
    table: text,
    dt: day.optional(),
    unavailable: z.partialRecord(Dimension, text).describe('Why a dimension has no rows'),
  }),
  lineage: answer(z.object({ from: text, to: text }), { subject: text.optional(), nodes: z.array(LineageNode) }),
};

export type Answers = { [Name in keyof typeof SHAPES]: z.infer<(typeof SHAPES)[Name]> };
export type Dimension = z.infer<typeof Dimension>;

/** The public `config.json`. Without `signIn`, the API asks for no token. */
export type PageConfig = { signIn?: { origin: string; clientId: string } };
