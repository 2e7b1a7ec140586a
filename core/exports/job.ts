// What each kind of target is given, and the ways in which it can take the rows.
import { join } from 'node:path';
import type { Secrets } from '../base/secrets.js';
import { identifier, literal } from '../duckdb/quote.js';
import type { Session } from '../engine/session.js';
import type { SinkStep } from '../plan/plan.js';
import type { Run, StepOutcome } from '../runs/run.js';
import type { SourceAccess } from '../sources/contract.js';
import { prepareQuery } from '../sql/runtime.js';
import type { CompiledQuery } from '../sql/schema.js';
import { allColumns } from '../sql/schema.js';
import type { ObjectStore } from '../store/object-store.js';
import type { History, Piece } from '../warehouse/history.js';
import { dayRead, rowsetsOf } from '../warehouse/inputs.js';
import type { Progress, Unit } from './progress.js';
import { type Field, fieldOf, NUMBERED_VIEW } from './values.js';

/** What it takes to reach a target. */
export interface ExportAccess {
  store: ObjectStore;
  secrets: Secrets;
  files: SourceAccess['files'];
}

export interface ExportJob extends ExportAccess {
  step: SinkStep;
  run: Run;
  session: Session;
  /** The table's history. It is read under the export's lock, so that no other run exports a newer state meanwhile. */
  history: History;
  /** What the target should hold. */
  units: Unit[];
  progress: Progress;
  /** Throws if the run has lost the export's lock. Call it just before a change shows. */
  confirmLock(): Promise<void>;
}

export const UP_TO_DATE: StepOutcome = { status: 'current' };

export const rowCount = (pieces: Piece[]): number => pieces.reduce((sum, { rows }) => sum + rows, 0);

export const fieldsOf = ({ table }: Pick<History, 'table'>): Field[] => allColumns(table).map(fieldOf);

/** Opens some pieces of the table, and gives the FROM clause on which the expressions of its fields can be used. */
export async function openRows({ session, step, history }: ExportJob, pieces: Piece[]): Promise<string> {
  const { table } = history;
  await session.attach(table, rowsetsOf({ read: dayRead(table), history, selection: { filters: [] }, pieces }));
  const numbered = fieldsOf(history).map(({ name, value }) => `${identifier(name)} AS ${value}`);
  await session.connection.run(
    `CREATE OR REPLACE VIEW ${identifier(NUMBERED_VIEW)} AS SELECT ${numbered} FROM ${identifier(table.name)}`,
  );
  return `FROM (${await prepareQuery(session.connection, step.texts as CompiledQuery, session.settings)})`;
}

/**
 * Writes the one text column of a query to a scratch file, a row on each line, and gives its path. A target is sent
 * that file, so every value has been converted and checked before the first is sent, and memory stays flat.
 */
export async function spool({ connection, settings }: Session, select: string): Promise<string> {
  const path = join(settings.scratch, 'export.txt');
  await connection.run(`COPY (${select}) TO ${literal(path)} (FORMAT csv, HEADER false, QUOTE '', ESCAPE '')`);
  return path;
}

/** Spools each row as a JSON array of these texts, for `textRows` to read. */
export function spoolTexts(session: Session, texts: string[], from: string): Promise<string> {
  return spool(session, `SELECT CAST(to_json(CAST([${texts}] AS VARCHAR[])) AS VARCHAR) ${from}`);
}
