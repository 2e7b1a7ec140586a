import { randomUUID } from 'node:crypto';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DataError, describePlace } from '../base/errors.js';
import { quoted } from '../formats/record.js';
import type { DataFile, Malformed } from '../store/data-files.js';
import type { SyncJob } from './contract.js';
import { nameSetting, type SourcePlan } from './source-plan.js';

/** One line of the files that `daybook malformed` shows. */
export interface BadRecord {
  file?: string;
  line: number;
  reason: string;
  text: string;
}

/** What a sync has landed so far. It is saved in the cursor when the sync pauses. */
export interface Counts {
  rows: number;
  files: DataFile[];
  malformed: number;
  malformedFiles: DataFile[];
  firstMalformed?: { line: number; description: string };
}

/** With this many malformed records, a source is judged by what has been read, to spare the time and the disk. */
const HOPELESS = 1_000_000;

const LOG_ADVICE = '. For a form of your own, give its nginx "logFormat".';

export const noCounts = (): Counts => ({ rows: 0, files: [], malformed: 0, malformedFiles: [] });

const counted = (count: number): string => count.toLocaleString('en-US');

/** Counts rows, and does with malformed records what the source's mode says. */
export class Tally {
  readonly keepsMalformed: boolean;
  private readonly asidePath: string;
  private bytesAside = 0;

  constructor(
    private readonly source: SourcePlan,
    private readonly job: SyncJob,
    readonly counts: Counts,
  ) {
    this.keepsMalformed = (source.config.mode ?? 'PERMISSIVE') === 'PERMISSIVE';
    // A try that failed may have left its own file.
    this.asidePath = join(job.scratch, `malformed-${randomUUID()}.jsonl`);
  }

  /** The key for the next data file. */
  nextKey(extension: string): string {
    return `${this.job.prefix}part-${String(this.counts.files.length).padStart(5, '0')}.${extension}`;
  }

  async setAside(records: BadRecord[]): Promise<void> {
    const [first] = records;
    if (!first) return;
    const place = { file: first.file ?? this.source.origin, line: first.line };
    const fault = `${first.reason}: ${quoted(first.text)}`;
    if (this.source.config.mode === 'FAILFAST') {
      throw new DataError(`line ${first.line} is malformed, and the mode is FAILFAST; ${fault}`, place);
    }
    this.counts.firstMalformed ??= { line: first.line, description: `${describePlace(place)}, ${fault}` };
    this.counts.malformed += records.length;
    const lines = Buffer.from(records.map((record) => `${JSON.stringify(record)}\n`).join(''));
    this.bytesAside += lines.length;
    await appendFile(this.asidePath, lines);
    if (this.counts.malformed >= HOPELESS) this.judge();
  }

  /** Stores what this call has set aside. */
  async store(): Promise<void> {
    if (this.bytesAside === 0) return;
    const key = `${this.job.prefix}_malformed-${this.counts.malformedFiles.length}.jsonl`;
    await this.job.store.moveIn(key, this.asidePath);
    this.counts.malformedFiles.push({ key, bytes: this.bytesAside });
  }

  /** Gives a summary of the malformed records, if there are any. Throws if their share is above `maxMalformed`. */
  judge(): Malformed | undefined {
    const { rows, malformed, malformedFiles, firstMalformed } = this.counts;
    if (!firstMalformed) return undefined;
    const records = this.keepsMalformed ? rows : rows + malformed;
    const { maxMalformed = 0.5 } = this.source.config;
    if (malformed / records > maxMalformed) {
      throw new DataError(
        `${counted(malformed)} of ${counted(records)} records are malformed, which is more than ` +
          `${nameSetting('maxMalformed', String(maxMalformed))} allows. ` +
          `The first is ${firstMalformed.description}${this.source.kind === 'log' ? LOG_ADVICE : ''}`,
      );
    }
    return { count: malformed, kept: this.keepsMalformed, firstLine: firstMalformed.line, files: malformedFiles };
  }
}
