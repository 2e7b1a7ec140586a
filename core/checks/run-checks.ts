import { type Cell, type Rows, toJson } from '../base/cells.js';
import { addDays } from '../base/days.js';
import type { Check } from '../plan/check.js';
import type { CompiledQuery } from '../sql/schema.js';
import { partitioningOf } from '../sql/schema.js';
import type { CheckResult } from '../store/data-files.js';
import type { History } from '../warehouse/history.js';
import type { Outline } from '../warehouse/layer.js';

const ROWS_SHOWN = 5;
const ROW_LENGTH = 200;
/**
 * The most offending rows that are counted. The check has long failed by then, and the rest may be most of the table.
 */
const ROWS_COUNTED = 10_000;

export interface CheckSubject {
  /** The staged day, which no reader can see yet. */
  staged: Outline;
  /** Gives the table's history, with the staged day in it. */
  history(): Promise<History>;
  /** Runs a query that sees the staged day in place of the published one. */
  select(query: CompiledQuery, ofDay: boolean): Promise<Rows>;
}

export async function runChecks(checks: Check[], subject: CheckSubject): Promise<CheckResult[]> {
  const results: CheckResult[] = [];
  for (const check of checks) {
    const detail = await faultFoundBy(check, subject);
    results.push({ name: check.name, blocking: check.blocking, passed: detail === undefined, detail });
  }
  return results;
}

async function faultFoundBy(check: Check, subject: CheckSubject): Promise<string | undefined> {
  switch (check.kind) {
    case 'has rows':
      return (await hasRows(subject)) ? undefined : 'it is empty, with no rows';
    case 'row count':
      return unusualCount(check, subject);
    case 'query':
      return describeRows(await subject.select(check.query, check.ofDay));
  }
}

/** The "has rows" check. A daily table must have rows for the day, and any other table must have some at all. */
async function hasRows({ staged, history }: CheckSubject): Promise<boolean> {
  if (staged.rows > 0) return true;
  const table = await history();
  return !partitioningOf(table.table).day && table.select({ asOf: staged.day }).some(({ rows }) => rows > 0);
}

async function unusualCount(
  { min, max }: { min: number; max: number },
  subject: CheckSubject,
): Promise<string | undefined> {
  const { day, rows } = subject.staged;
  const week = (await subject.history()).layers.filter((layer) => layer.day >= addDays(day, -7) && layer.day < day);
  if (week.length === 0) return undefined;
  const mean = week.reduce((sum, layer) => sum + layer.rows, 0) / week.length;
  if (rows >= mean * min && rows <= mean * max) return undefined;
  return `${rows} rows, where ${Math.ceil(mean * min)} to ${Math.floor(mean * max)} are usual for the last seven days`;
}

async function describeRows({ columns, batches }: Rows): Promise<string | undefined> {
  const shown: Cell[][] = [];
  let count = 0;
  for await (const batch of batches) {
    shown.push(...batch.slice(0, ROWS_SHOWN - shown.length));
    count += batch.length;
    if (count > ROWS_COUNTED) break;
  }
  if (count === 0) return undefined;
  const lines = shown.map((row) => {
    const line = row.map((cell, at) => `${columns[at]}=${toJson(cell)}`).join(' ');
    return line.length > ROW_LENGTH ? `${line.slice(0, ROW_LENGTH)}…` : line;
  });
  const amount = count > ROWS_COUNTED ? `over ${ROWS_COUNTED}` : count;
  return [`${amount} offending ${count === 1 ? 'row' : 'rows'}`, ...lines].join('\n');
}
