import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { type Database, openDuckDb } from '../../duckdb/duckdb.js';
import type { Value } from '../../formats/record.js';
import type { DataFile } from '../../store/data-files.js';
import type { Landing } from '../landing.js';
import type { Reading } from '../reading.js';
import { type StagedForm, type StagedPart, stagedLine, stagedQuery } from './clean/staged-query.js';
import { nextPart, writePart } from './write-part.js';

/**
 * Gives the next part's size. The first are small, so that DuckDB starts early. Later ones grow, to keep the files few.
 */
const partBytes = (parts: number): number => (32 << 20) * Math.min(8, 1 + Math.floor(parts / 16));

/** A part is staged in files of about this size, since DuckDB holds all of a CSV file in memory until it is read. */
const FILE_BYTES = 4 << 20;

/** The most parts that are converted at once. Each takes one of the four threads that Node.js has for files. */
const MOST_AT_ONCE = 3;

/** Lets a promise run unawaited. Its failure is thrown when it is next awaited, and not as an unhandled rejection. */
function inBackground(work: Promise<void>): Promise<void> {
  work.catch(() => undefined);
  return work;
}

const sizeOf = (pieces: Buffer[]): number => pieces.reduce((sum, { length }) => sum + length, 0);

async function removeFiles({ paths }: StagedPart): Promise<void> {
  await Promise.all(paths.map((path) => rm(path, { force: true })));
}

async function append(path: string, pieces: Buffer[]): Promise<void> {
  const stream = createWriteStream(path, { flags: 'a' });
  // Pieces that wait for the file to open are written in one call, without being joined.
  for (const piece of pieces) stream.write(piece);
  await finished(stream.end());
}

/**
 * Rows on their way to Parquet. They are staged in files, which DuckDB turns into a part while the next one fills.
 */
export class StagedParts {
  private current: (StagedPart & { size: number; formKey: string | undefined }) | undefined;
  private held: Buffer[] = [];
  private writing: Promise<void> = Promise.resolve();
  private readonly converting: Promise<void>[] = [];
  private readonly parts: DataFile[] = [];
  /** The parts share one database, so that each uses the memory that the last has freed. */
  private database: Promise<Database> | undefined;

  constructor(
    private readonly reading: Reading,
    private readonly landing: Landing,
  ) {}

  /** Says how the clean lines that follow are written. */
  async use(form: StagedForm): Promise<void> {
    if (form === this.current?.form) return;
    const formKey = JSON.stringify(form);
    if (this.current?.formKey === formKey) {
      this.current.form = form;
      return;
    }
    await this.close();
    this.current = { ...this.fresh(), form, formKey };
    this.landing.content.add(`${formKey}${this.reading.access.timezone}`);
  }

  addClean(lines: Buffer): void {
    const file = this.open();
    file.size += lines.length;
    this.held.push(lines);
    this.landing.content.add(lines);
  }

  addRows(rows: Value[][]): void {
    const file = this.open();
    const lines = rows.map((row) => stagedLine(row, file.form));
    file.hasConverted ||= rows.length > 0;
    for (const { length } of lines) file.longest = Math.max(file.longest, 3 * length);
    this.addClean(Buffer.from(lines.join('')));
  }

  /** Ends a batch. The write goes on while the caller makes the next. */
  async write(): Promise<void> {
    const { current, held } = this;
    if (!current) return;
    this.held = [];
    await this.writing;
    const isFull = current.size - sizeOf(held) >= current.paths.length * FILE_BYTES;
    if (isFull && held.length > 0) current.paths.push(this.newPath());
    this.writing = inBackground(append(current.paths.at(-1) as string, held));
    if (current.size >= partBytes(this.landing.tally.counts.files.length)) await this.convert(current);
  }

  /** Waits for every part. With `always`, a table that has no part yet gets an empty one. */
  async finish(always: boolean): Promise<void> {
    await this.close(always && this.landing.tally.counts.files.length === 0);
    while (this.converting.length > 0) await this.converting.shift();
    await this.closeDatabase();
  }

  /** Cleans up after a failure. It waits for all writes and removes the parts, since a later try may have fewer. */
  async abandon(): Promise<void> {
    await Promise.allSettled([this.writing, ...this.converting]);
    await this.closeDatabase().catch(() => undefined);
    if (this.current) await removeFiles(this.current);
    await this.landing.job.store.remove(this.parts.map(({ key }) => key)).catch(() => undefined);
  }

  private async closeDatabase(): Promise<void> {
    const { database } = this;
    this.database = undefined;
    (await database)?.close();
  }

  private newPath(): string {
    return join(this.reading.scratch, `staged-${randomUUID()}`);
  }

  private fresh() {
    return { paths: [this.newPath()], form: undefined, formKey: undefined, hasConverted: false, longest: 0, size: 0 };
  }

  private open() {
    this.current ??= this.fresh();
    return this.current;
  }

  private async close(evenIfEmpty = false): Promise<void> {
    const current = this.open();
    if (current.size > 0 || evenIfEmpty) {
      await this.write();
      if (this.current === current) await this.convert(current);
    }
    await this.writing;
    this.current = undefined;
  }

  private async convert(file: NonNullable<StagedParts['current']>): Promise<void> {
    const { reading, landing, writing } = this;
    const { source, scratch, access } = reading;
    this.current = { ...this.fresh(), form: file.form, formKey: file.formKey };
    if (source.columns.length === 0) return;
    if (this.converting.length >= Math.min(MOST_AT_ONCE, availableParallelism())) await this.converting.shift();
    const part = nextPart(landing);
    this.parts.push(part);
    const work = async (): Promise<void> => {
      await writing;
      this.database ??= openDuckDb({ scratch, timezone: access.timezone });
      await (await this.database).connected((connection) =>
        writePart(connection, stagedQuery(file, source.columns, access.timezone), part, landing),
      );
      await removeFiles(file);
    };
    this.converting.push(inBackground(work()));
  }
}
