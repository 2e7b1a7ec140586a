// Pages of a table's published rows.
import { type Cell, toJson } from '../base/cells.js';
import { isDay, readDay } from '../base/days.js';
import { UsageError } from '../base/errors.js';
import { identifier } from '../duckdb/quote.js';
import type { Session } from '../engine/session.js';
import { tableNamed } from '../plan/graph.js';
import { readRows } from '../sql/runtime.js';
import type { CompiledQuery, TableSchema } from '../sql/schema.js';
import { allColumns, keyName, partitioningOf } from '../sql/schema.js';
import type { History } from '../warehouse/history.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import type { ApiContext } from './context.js';
import { conditionOf, type Filter, readFilters } from './filters.js';
import { describeColumns } from './pipeline.js';
import { type Reading, readingOf } from './reading.js';
import { dayParameter, found, limitParameter, type Query, Refusal } from './request.js';

export const DEFAULT_ROWS = 100;
export const MAX_ROWS = 10_000;
/** The most bytes in a page. A Lambda's reply may have 6 MB, in which the body is escaped a second time. */
const PAGE_BYTES = 2e6;

/** Where the next page starts. A version's rows lie in a fixed order, so an offset neither skips nor repeats any. */
interface Cursor {
  day: string;
  version: string;
  offset: number;
}

interface PageRequest {
  table: string;
  filters: Filter[];
  offset: number;
  limit: number;
}

const cursorText = ({ day, version, offset }: Cursor): string =>
  Buffer.from(`1 ${day} ${offset} ${version}`).toString('base64url');

function readCursor(text: string, dt: string | undefined): Cursor {
  const [, day = '', offset, version = ''] =
    /^1 (\d{8}) (\d{1,15}) (.+)$/.exec(Buffer.from(text, 'base64url').toString()) ?? [];
  if (!isDay(day)) throw new UsageError('cursor must be one that an earlier page gave.');
  if (dt && dt !== day) throw new UsageError(`cursor belongs to ${day}, and dt is ${dt}.`);
  return { day, version, offset: Number(offset) };
}

/** Finds the version in which paging began, even if the day has been published again since. */
async function readingAt(
  warehouse: Warehouse,
  history: History,
  read: (history: History) => Reading | undefined,
  { day, version }: Cursor,
): Promise<Reading> {
  const { name } = history.table;
  const { replaced = [] } = (await warehouse.pointer(name, day))?.value ?? {};
  const earlier = replaced.filter(({ rolledBack }) => !rolledBack).map(({ partition }) => history.with(partition));
  const reading = [history, ...earlier].map(read).find((candidate) => candidate?.version === version);
  if (reading) return reading;
  throw new Refusal(410, `The cursor's version of ${name} is no longer there. Start again without it.`);
}

/** Where `dt` is an ordinary column, or one partition column among others, `dt=` filters it like any column. */
function filtersOn(table: TableSchema, query: Query): { filters: Filter[]; day?: string } {
  const filters = readFilters(table, query);
  const column = allColumns(table).find(({ name }) => name.toLowerCase() === 'dt');
  const value = query.get('dt');
  const dayColumn = partitioningOf(table).day?.column;
  const named = readDay(filters.find((filter) => keyName(filter.column) === dayColumn)?.value ?? '');
  if (!column || dayColumn === 'dt') return { filters, day: dayParameter(query, 'dt') ?? named };
  return { filters: value ? [...filters, { column, value }] : filters, day: named };
}

async function readPage(
  { connection, settings }: Session,
  display: CompiledQuery,
  { table, filters, offset, limit }: PageRequest,
): Promise<{ rows: Cell[]; more: boolean }> {
  const { condition, values } = await conditionOf(connection, filters);
  const name = identifier(table);
  await connection.run(
    `CREATE TABLE "daybook page" AS SELECT * FROM ${name} WHERE ${condition} LIMIT ${limit + 1} OFFSET ${offset}`,
    values,
  );
  await connection.run(`CREATE OR REPLACE VIEW ${name} AS SELECT * FROM "daybook page"`);

  const { columns, batches } = readRows(connection, display, settings);
  const rows: Cell[] = [];
  let bytes = 0;
  for await (const batch of batches) {
    for (const cells of batch) {
      const row = Object.fromEntries(columns.map((column, at) => [column, cells[at]]));
      bytes += Buffer.byteLength(toJson(row));
      if (rows.length === limit || (bytes > PAGE_BYTES && rows.length > 0)) return { rows, more: true };
      rows.push(row);
    }
  }
  return { rows, more: false };
}

export async function readTable({ project, warehouse, reader }: ApiContext, query: Query, name: string): Promise<Cell> {
  const { plan, access, displayQuery } = await project();
  const table = found(() => tableNamed(plan, name));
  if (!access.rows.has(table.name)) {
    throw new Refusal(
      404,
      `${table.name} is not served here. List it under dashboard.tables in daybook.yaml, and deploy.`,
    );
  }
  const history = await warehouse.history(table);
  const [{ filters, day }, given] = [filtersOn(history.table, query), query.get('cursor')];
  const limit = Math.min(limitParameter(query) ?? DEFAULT_ROWS, MAX_ROWS);
  const cursor = given ? readCursor(given, day) : undefined;
  const dt =
    cursor?.day ?? day ?? [history.layers.at(-1)?.day, history.faults.at(-1)?.day].filter(Boolean).sort().at(-1);
  const columns = describeColumns(table);
  const read = (state: History): Reading | undefined => (dt ? readingOf(state, plan.timezone, dt) : undefined);
  const reading = cursor ? await readingAt(warehouse, history, read, cursor) : read(history);
  if (!reading) return { rows: [], dt, columns };

  const request = { table: table.name, filters, offset: cursor?.offset ?? 0, limit };
  const work = async (session: Session): ReturnType<typeof readPage> =>
    readPage(session, await displayQuery(table.name), request);
  // Previews and look-ups come again; the pages of an export do not.
  const isSmall = !cursor && limit <= DEFAULT_ROWS;
  const { rows, more } = await (isSmall
    ? reader.remember(reading, JSON.stringify(request), work)
    : reader.read(reading, work));
  const next = more ? cursorText({ ...reading, offset: request.offset + rows.length }) : undefined;
  return { rows, dt, publishedAt: reading.publishedAt, columns, cursor: next };
}
