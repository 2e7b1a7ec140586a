// Charts' rows in the bucket, one record for each chart and day. A record counts only while its cache key is that of
// the question, so a rerun, a rollback, a load or an edited query needs to tell nobody. Any record may be deleted.
import { hash } from 'node:crypto';
import { type Cell, Numeric } from '../base/cells.js';
import { DataError } from '../base/errors.js';
import { PREFIX } from '../store/layout.js';
import type { ObjectStore } from '../store/object-store.js';
import { encodeRecord, readRecord } from '../store/records.js';
import type { Question } from './question.js';

export type Outcome =
  | { state: 'ready'; rows: Cell[][] }
  /** With `mayQuote`, the reason may hold a value from a row. */
  | { state: 'failed'; reason: string; mayQuote: boolean }
  | { state: 'working' };

interface ChartRecord {
  cacheKey: string;
  /** When (epoch ms) it stops counting, if it does. */
  until?: number;
  outcome: Outcome;
}

/** A failure may come from a full disk or a lost file, so it is tried again after this long. */
export const FAILURE_KEPT_MS = 300_000;

const DIED: Outcome = {
  state: 'failed',
  reason: 'The query ran out of memory or time. Sum its rows in a model, and chart that table.',
  mayQuote: false,
};

/** How long a record is kept. One that has been removed is worked out again when it is next asked for. */
const KEPT_DAYS = 60;

/** Wraps a cell for JSON, which could not tell an exact number from a map: `{"number": "1.50"}`, `{"map": {…}}`. */
function pack(cell: Cell): Cell {
  if (cell instanceof Numeric) return { number: cell.text };
  if (Array.isArray(cell)) return cell.map(pack);
  return cell !== null && typeof cell === 'object' ? { map: mapValues(cell, pack) } : cell;
}

function unpack(cell: Cell): Cell {
  if (Array.isArray(cell)) return cell.map(unpack);
  if (cell === null || typeof cell !== 'object') return cell;
  const { number, map = {} } = cell as { number?: string; map?: object };
  return number === undefined ? mapValues(map, unpack) : new Numeric(number);
}

function mapValues(map: object, change: (cell: Cell) => Cell): Cell {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [key, change(value)]));
}

function withCells(outcome: Outcome, change: (cell: Cell) => Cell): Outcome {
  return outcome.state === 'ready' ? { ...outcome, rows: outcome.rows.map((row) => row.map(change)) } : outcome;
}

/** Gives a record's key. A chart's name is a user's text, so only its digest is part of the path. */
function keyOf({ chart, day }: Question): string {
  return `${PREFIX.charts}${day}/${hash('sha256', `${chart.page}/${chart.look.name}`).slice(0, 24)}.json`;
}

export class ChartCache {
  constructor(private readonly store: ObjectStore) {}

  async find(question: Question): Promise<Outcome | undefined> {
    const stored = await readRecord<ChartRecord>(this.store, keyOf(question)).catch((error: unknown) => {
      // A damaged record, or one of a later format, is as good as none.
      if (!(error instanceof DataError)) throw error;
    });
    if (stored?.value.cacheKey !== question.cacheKey) return undefined;
    const { outcome, until = Number.POSITIVE_INFINITY } = stored.value;
    if (until > Date.now()) return withCells(outcome, unpack);
    // A mark of work that nobody took away was left by a function that died.
    return outcome.state === 'working' && until + FAILURE_KEPT_MS > Date.now() ? DIED : undefined;
  }

  keep(question: Question, outcome: Outcome, until?: number): Promise<void> {
    const record: ChartRecord = { cacheKey: question.cacheKey, until, outcome: withCells(outcome, pack) };
    return this.store.write(keyOf(question), encodeRecord(record));
  }

  /** Removes old records, which is also how those of deleted charts go. */
  async prune(now = Date.now()): Promise<void> {
    const records = await this.store.list(PREFIX.charts);
    const old = records.filter(({ modified }) => modified.getTime() < now - KEPT_DAYS * 86_400_000);
    await this.store.remove(old.map(({ key }) => key));
  }
}
