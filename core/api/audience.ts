// The routes under /api/audience/: counts over two tables of the sample project, as far as a project still has them.
// They are released, and so stay for programs. The page itself shows the charts of dashboards/audience.yaml.
import { addDays, daysBetween } from '../base/days.js';
import { identifier, literal } from '../duckdb/quote.js';
import type { Session } from '../engine/session.js';
import { tablesOf } from '../plan/graph.js';
import { AUDIENCE_TABLES, PAGE_VIEWS_TABLE } from '../plan/released-names.js';
import type { TableSchema } from '../sql/schema.js';
import type { ApiContext } from './context.js';
import { readingOf } from './reading.js';
import type { Answers, Dimension } from './shapes.js';

const TREND_DAYS = 30;

interface Grouping {
  /** Absent for the grand total. */
  column?: string;
  /** What to group by, if not the column as it is. */
  value?: string;
  /** How many of the largest groups are given. */
  most?: number;
}

interface Subject {
  needs: string[];
  views: string;
  visitors: string;
  dimensions: Partial<Record<Dimension, Grouping>>;
}

const SUBJECTS: Record<keyof typeof AUDIENCE_TABLES, Subject> = {
  visitors: {
    needs: ['uid', 'pv'],
    views: 'coalesce(sum(TRY_CAST(pv AS BIGINT)), 0)',
    visitors: 'count(*)',
    dimensions: {
      all: {},
      gender: { column: 'gender' },
      age_range: { column: 'age_range' },
      zodiac: { column: 'zodiac' },
    },
  },
  traffic: {
    needs: ['uid'],
    views: 'count(*)',
    // The visitors' table has a row for a NULL uid too.
    visitors: 'count(DISTINCT uid) + CAST(count(uid) < count(*) AS INTEGER)',
    dimensions: {
      // The visitors' table keeps one device for each uid, which would put all anonymous visits on one device.
      device: { column: 'device' },
      identity: { column: 'identity' },
      // A query string splits one page into thousands, and may hold a token.
      page: { column: 'url', value: "split_part(CAST(url AS VARCHAR), '?', 1)", most: 12 },
      referer: { column: 'referer', most: 12 },
    },
  },
};

type Share = Answers['shares']['rows'][number];

async function countShares(
  { connection }: Session,
  table: string,
  subject: Subject,
  dimension: Dimension,
): Promise<Share[]> {
  const {
    column,
    most = 50,
    value = column && `CAST(${identifier(column)} AS VARCHAR)`,
  } = subject.dimensions[dimension] ?? {};
  const counts = `${subject.views} AS views, ${subject.visitors} AS visitors`;
  const source = identifier(table);
  // The largest groups are found first, so that distinct visitors are counted for those alone.
  const query = value
    ? `WITH largest AS (SELECT ${value} AS name FROM ${source} GROUP BY ALL ORDER BY ${subject.views} DESC, 1 LIMIT ${most})
       SELECT ${value}, ${counts} FROM ${source} AS counted SEMI JOIN largest ON ${value} IS NOT DISTINCT FROM largest.name
       GROUP BY 1 ORDER BY 2 DESC, 1`
    : `SELECT ${literal('all')}, ${counts} FROM ${source}`;
  return (await connection.runAndReadAll(query)).getRows().map(([name, views, visitors]) => ({
    dimension,
    value: name as string | null,
    views: Number(views),
    visitors: Number(visitors),
  }));
}

function lackingColumn(table: TableSchema, names: (string | undefined)[]): string | undefined {
  const lacking = names.find((name) => name && !table.columns.some((column) => column.name.toLowerCase() === name));
  return lacking && `${table.name} has no column "${lacking}".`;
}

/** A day's page views and visitors by each dimension of one table. A dimension that cannot be given says why. */
export async function readShares(
  context: ApiContext,
  name: keyof typeof AUDIENCE_TABLES,
  day: string | undefined,
): Promise<Answers['shares']> {
  const { plan, access } = await context.project();
  const [subject, tableName] = [SUBJECTS[name], AUDIENCE_TABLES[name]];
  const dimensions = Object.keys(subject.dimensions) as Dimension[];
  const dt = day ?? (await context.warehouse.days(tableName)).at(-1);
  const nothing = (why: string): Answers['shares'] => ({
    rows: [],
    table: tableName,
    dt,
    unavailable: Object.fromEntries(dimensions.map((dimension) => [dimension, why])),
  });

  const table = tablesOf(plan).find((step) => step.name === tableName);
  if (!table) return nothing(`This project has no table ${tableName}.`);
  if (!access.files.has(tableName)) return nothing(`${tableName} is not served here. See "dashboard" in daybook.yaml.`);
  const reading = dt && readingOf(await context.warehouse.history(table), plan.timezone, dt);
  if (!reading) return nothing(`${tableName} is not published${dt ? ` for ${dt}` : ' yet'}.`);

  const unavailable: Answers['shares']['unavailable'] = {};
  for (const dimension of dimensions) {
    unavailable[dimension] = lackingColumn(table, [...subject.needs, subject.dimensions[dimension]?.column]);
  }
  const rows = await context.reader.remember(reading, name, async (session) => {
    const shares: Share[] = [];
    for (const dimension of dimensions) {
      if (!unavailable[dimension]) shares.push(...(await countShares(session, tableName, subject, dimension)));
    }
    return shares;
  });
  return { rows, table: tableName, dt, unavailable };
}

/**
 * The newest days or, for a day before those, the days around it. They come from the row counts in the pointers, so no
 * file is read however large the days are.
 */
export async function readTrend(
  { warehouse, project }: ApiContext,
  day: string | undefined,
): Promise<Answers['trend']> {
  const names = tablesOf((await project()).plan).map(({ name }) => name);
  const counted = Object.values(AUDIENCE_TABLES).filter((table) => names.includes(table));
  if (counted.length === 0) {
    const unavailable = `This route counts ${Object.values(AUDIENCE_TABLES).join(' and ')}, and the project has neither.`;
    return { rows: [], days: [], unavailable };
  }
  const days = [...new Set((await Promise.all(counted.map((table) => warehouse.days(table)))).flat())].sort();
  const newest = days.at(-1);
  const last = day && newest && day <= addDays(newest, -TREND_DAYS) ? addDays(day, TREND_DAYS / 2) : newest;
  const first = last && days.find((known) => known > addDays(last, -TREND_DAYS));
  if (!last || !first) return { rows: [], days };

  const rowsOf = async (table: string, dt: string): Promise<number | null> =>
    (names.includes(table) ? (await warehouse.layer(table, dt))?.rows : undefined) ?? null;
  const rows = daysBetween(first, last).map(async (dt) => {
    const [views = null, visitors = null] = await Promise.all(
      [PAGE_VIEWS_TABLE, AUDIENCE_TABLES.visitors].map((table) => rowsOf(table, dt)),
    );
    return { dt, views, visitors };
  });
  return { rows: await Promise.all(rows), days };
}
