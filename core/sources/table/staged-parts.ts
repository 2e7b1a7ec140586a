import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { withDuckDb } from '../../duckdb/duckdb.js';
import type { Value } from '../../formats/record.js';
import type { DataFile } from '../../store/data-files.js';
import type { Landing } from '../landing.js';
import type { Reading } from '../reading.js';
import { type StagedFile, type StagedForm, stagedLine, stagedQuery } from './clean/staged-query.js';
import { nextPart, writePart } from './write-part.js';

/**
 * Gives the next part's size. The first are small, so that DuckDB starts early. Later ones grow, to keep the files few.
 */
const partBytes = (parts: number): number => (32 << 20) * Math.min(8, 1 + Math.floor(parts / 16));

/** The most parts that are converted at once. Each takes one of the four threads that Node.js has for files. */
const MOST_AT_ONCE = 3;

/** Lets a promise run unawaited. Its failure is thrown when it is next awaited, and not as an unhandled rejection. */
function inBackground(work: Promise<void>): Promise<void> {
  work.catch(() => undefined);
  return work;
}

async function append(path: string, pieces: Buffer[]): Promise<void> {
  const stream = createWriteStream(path, { flags: 'a' });
  // Pieces that wait for the file to open are written in one call, without being joined.
  for (const piece of pieces) stream.write(piece);
  await finished(stream.end());
}

/**
 * Rows on their way to Parquet. They are written to a file, which DuckDB turns into a part while the next one fills.
 */
export class StagedParts {
  private current: (StagedFile & { size: number; formKey: string | undefined }) | undefined;
  private held: Buffer[] = [];
  private writing: Promise<void> = Promise.resolve();
  private readonly converting: Promise<void>[] = [];
  private readonly parts: DataFile[] = [];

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
    this.writing = inBackground(append(current.path, held));
    if (current.size >= partBytes(this.landing.tally.counts.files.length)) await this.convert(current);
  }

  /** Waits for every part. With `always`, a table that has no part yet gets an empty one. */
  async finish(always: boolean): Promise<void> {
    await this.close(always && this.landing.tally.counts.files.length === 0);
    while (this.converting.length > 0) await this.converting.shift();
  }

  /** Cleans up after a failure. It waits for all writes and removes the parts, since a later try may have fewer. */
  async abandon(): Promise<void> {
    await Promise.allSettled([this.writing, ...this.converting]);
    if (this.current) await rm(this.current.path, { force: true });
    await this.landing.job.store.remove(this.parts.map(({ key }) => key)).catch(() => undefined);
  }

  private fresh() {
    const path = join(this.reading.scratch, `staged-${randomUUID()}`);
    return { path, form: undefined, formKey: undefined, hasConverted: false, longest: 0, size: 0 };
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
      await withDuckDb({ scratch, timezone: access.timezone }, (connection) =>
        writePart(connection, stagedQuery(file, source.columns, access.timezone), part, landing),
      );
      await rm(file.path);
    };
    this.converting.push(inBackground(work()));
  }
}
