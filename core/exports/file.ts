// Writes the rows of a day as CSV, JSON Lines or Parquet, to a folder or to S3.
import { constants, existsSync } from 'node:fs';
import { access, copyFile, mkdir, open, rename, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { fillBizdate } from '../base/days.js';
import { DataError, isError, messageOf } from '../base/errors.js';
import { identifier, literal } from '../duckdb/quote.js';
import type { FileTarget } from '../plan/export-target.js';
import { NOTHING_TO_REMOVE, type StepOutcome } from '../runs/run.js';
import { PREFIX } from '../store/layout.js';
import type { ObjectStore } from '../store/object-store.js';
import { type ExportAccess, type ExportJob, fieldsOf, openRows, rowCount, spool, UP_TO_DATE } from './job.js';
import { type Field, isNumber, joined } from './values.js';

/** Matches text that a spreadsheet would run as a formula. A plain number or a lone dash does no harm. */
const FORMULA = String.raw`^(\s*[=+\-@]|[\t\r])`;
const HARMLESS = String.raw`^(-|[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?)$`;

/**
 * The kinds of value that may need quotes in CSV. Bytes are among them, as base64 may be empty or start with a plus.
 */
const MAY_NEED_QUOTES: Field['kind'][] = ['string', 'nested', 'binary'];

/**
 * Gives SQL for a CSV field. NULL is an empty field and the empty string is `""`, as in `daybook query --format csv`.
 */
function csvField(written: string, spreadsheet: boolean): string {
  const isFormula = `regexp_matches(${written}, '${FORMULA}') AND NOT regexp_matches(${written}, '${HARMLESS}')`;
  const text = spreadsheet ? `(CASE WHEN ${isFormula} THEN '''' || ${written} ELSE ${written} END)` : written;
  return String.raw`CASE WHEN ${text} = '' OR regexp_matches(${text}, '[",;\r\n\t]')
    THEN '"' || replace(${text}, '"', '""') || '"' ELSE coalesce(${text}, '') END`;
}

/** Gives SQL for a field as a JSON member. Numbers keep every digit, and NaN and the infinities become strings. */
function jsonMember(field: Field): string {
  const { name, kind, value, text } = field;
  const string = `CAST(to_json(${text}) AS VARCHAR)`;
  const isBare = isNumber(field) || kind === 'boolean' || kind === 'nested';
  const json =
    kind === 'floating' ? `CASE WHEN isfinite(${value}) THEN ${text} ELSE ${string} END` : isBare ? text : string;
  return `${literal(`${JSON.stringify(name)}:`)} || coalesce(${json}, 'null')`;
}

/** Writes rows to a scratch file, and gives its path. `from` is the clause that `openRows` gave. */
export async function writeScratchFile(
  job: ExportJob,
  { format, spreadsheet }: Pick<FileTarget, 'format' | 'spreadsheet'>,
  from: string,
): Promise<string> {
  const { session } = job;
  const fields = fieldsOf(job.history);
  if (format === 'jsonl') return spool(session, `SELECT ${joined(fields.map(jsonMember), ',', '{', '}')} ${from}`);
  if (format === 'csv') {
    const names = fields.map(({ name }) => csvField(literal(name), spreadsheet));
    const values = fields.map((field) =>
      MAY_NEED_QUOTES.includes(field.kind) ? csvField(field.text, spreadsheet) : `coalesce(${field.text}, '')`,
    );
    // Without the byte order mark, Excel takes the file for the system's code page.
    const header = joined(names, ',', spreadsheet ? '\ufeff' : '');
    return spool(session, `SELECT ${header} UNION ALL SELECT ${joined(values, ',')} ${from}`);
  }
  const path = join(session.settings.scratch, 'export.parquet');
  const columns = fields.map(({ name, value }) => `${value} AS ${identifier(name)}`);
  await session.connection.run(`COPY (SELECT ${columns} ${from}) TO ${literal(path)} (FORMAT parquet)`);
  return path;
}

type Place = { path: string } | { store: ObjectStore; key: string };

/**
 * Gives where a file goes. A Lambda has no folder that lasts, so on AWS a plain path leads into the project's bucket.
 */
async function placeOf({ bucket }: FileTarget, path: string, { files, store }: ExportAccess): Promise<Place> {
  if (bucket) return { store: new (await import('../store/s3-store.js')).S3Store(bucket), key: path };
  if ('projectDir' in files) return { path: resolve(files.projectDir, path) };
  const parts = path.split(/[/\\]/).filter((part) => !/^\.{0,2}$/.test(part));
  return { store, key: `${PREFIX.exported}${parts.join('/')}` };
}

const addressOf = (place: Place): string => ('path' in place ? place.path : place.store.address(place.key));

function explained(error: unknown, place: Place): unknown {
  const lasting = [
    'EACCES',
    'EPERM',
    'EROFS',
    'EISDIR',
    'ENOTDIR',
    'EEXIST',
    'ENAMETOOLONG',
    'NoSuchBucket',
    'AccessDenied',
  ];
  return isError(error, ...lasting)
    ? new DataError(`cannot be written: ${messageOf(error)}`, { file: addressOf(place) })
    : error;
}

/** Replaces the target file atomically. What a killed run leaves is hidden, and the next run writes over it. */
async function replace(place: Place, source: string): Promise<void> {
  if ('store' in place) return place.store.moveIn(place.key, source);
  const partial = join(dirname(place.path), `.${basename(place.path)}.partial`);
  await mkdir(dirname(partial), { recursive: true });
  try {
    await rename(source, partial).catch(() => copyFile(source, partial));
    const file = await open(partial, 'r+');
    await file.sync().finally(() => file.close());
    await rename(partial, place.path);
  } finally {
    await rm(partial, { force: true });
  }
}

/** Deletes the file of a day that was removed, if this export wrote it. */
async function removeFile({ progress, confirmLock }: ExportJob, path: string, place: Place): Promise<StepOutcome> {
  if (!progress.versions.has(path)) return NOTHING_TO_REMOVE;
  await progress.during([], [path], async () => {
    await confirmLock();
    const removing = 'store' in place ? place.store.remove([place.key]) : rm(place.path, { force: true });
    await removing.catch((error: unknown) => Promise.reject(explained(error, place)));
  });
  return { status: 'rolled back', reason: 'the file is removed' };
}

export async function exportFile(job: ExportJob, target: FileTarget): Promise<StepOutcome> {
  const { run, progress, units } = job;
  const path = fillBizdate(target.path, run.bizdate);
  const unit = units.find(({ key }) => key === path);
  const place = await placeOf(target, path, job);
  if (!unit && run.remove) return removeFile(job, path, place);
  if (!unit) return { status: 'kept', reason: "kept, as the day's rows have expired" };
  if (progress.has(unit) && ('store' in place || existsSync(place.path))) {
    if (run.missing) return UP_TO_DATE;
    if (unit.day > run.bizdate) return { status: 'kept', reason: `kept, as it holds the newer rows of ${unit.day}` };
  }
  const written = await writeScratchFile(job, target, await openRows(job, unit.pieces));
  await progress.during([unit], progress.leftOver(units), async () => {
    await job.confirmLock();
    await replace(place, written).catch((error: unknown) => Promise.reject(explained(error, place)));
  });
  return { status: 'published', rows: rowCount(unit.pieces) };
}

export async function probeFile(target: FileTarget, bizdate: string, reach: ExportAccess): Promise<string> {
  const place = await placeOf(target, fillBizdate(target.path, bizdate), reach);
  try {
    if ('store' in place) {
      // The export's role may write and not list, and S3 denies a listing only of a bucket that is there.
      await place.store.list(`${place.key}/`).catch((error: unknown) => {
        if (!isError(error, 'AccessDenied')) throw error;
      });
      return 'the bucket answers. Only a run shows whether it may be written';
    }
    let folder = dirname(place.path);
    while (!existsSync(folder)) folder = dirname(folder);
    await access(`${folder}/`, constants.W_OK);
    return 'the folder can be written';
  } catch (error) {
    throw explained(error, place);
  }
}
