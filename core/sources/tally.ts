import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DataError, describePlace } from '../errors.js';
import { quoted } from '../formats/record.js';
import type { DataFile, Malformed } from '../warehouse/partition.js';
import type { SyncJob } from './contract.js';
import { nameSetting, type SourcePlan } from './source-plan.js';

/** One line of the files that `daybook malformed` shows. */
export interface BadRecord {
  file?: string;
  line: number;
  reason: string;
  text: string;
}

/** What a sync has landed so far. It travels in the cursor. */
export interface Counts {
  rows: number;
  files: DataFile[];
  malformed: number;
  malformedFiles: DataFile[];
  firstMalformed?: { line: number; description: string };
}

export const noCounts = (): Counts => ({ rows: 0, files: [], malformed: 0, malformedFiles: [] });

export const counted = (count: number): string => count.toLocaleString('en-US');

/** Counts rows, and does with malformed records what the source's mode says. */
export class Tally {
  readonly keepsMalformed: boolean;
  private bytesAside = 0;

  constructor(
    private readonly source: SourcePlan,
    private readonly job: SyncJob,
    readonly counts: Counts,
  ) {
    this.keepsMalformed = (source.config.mode ?? 'PERMISSIVE') === 'PERMISSIVE';
  }

  private get asidePath(): string {
    return join(this.job.scratch, `malformed-${this.started}.jsonl`);
  }

  /** Tells this attempt's file from that of one that failed. */
  private readonly started = process.hrtime.bigint();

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
      throw new DataError(`line ${first.line} is malformed, and the mode is FAILFAST. ${fault}`, place);
    }
    this.counts.firstMalformed ??= { line: first.line, description: `${describePlace(place)}, ${fault}` };
    this.counts.malformed += records.length;
    const lines = Buffer.from(records.map((record) => `${JSON.stringify(record)}\n`).join(''));
    this.bytesAside += lines.length;
    await appendFile(this.asidePath, lines);
  }

  /** Stores what this call has set aside. */
  async store(): Promise<void> {
    if (this.bytesAside === 0) return;
    const key = `${this.job.prefix}_malformed-${this.counts.malformedFiles.length}.jsonl`;
    await this.job.store.moveIn(key, this.asidePath);
    this.counts.malformedFiles.push({ key, bytes: this.bytesAside });
  }

  /** For a source that has been read to its end. Throws if too much of it is malformed. */
  judge(): Malformed | undefined {
    const { rows, malformed, malformedFiles, firstMalformed } = this.counts;
    if (!firstMalformed) return undefined;
    const records = this.keepsMalformed ? rows : rows + malformed;
    const { maxMalformed = 0.5 } = this.source.config;
    if (malformed / records > maxMalformed) {
      throw new DataError(
        `${counted(malformed)} of ${counted(records)} records are malformed, more than the ` +
          `${nameSetting('maxMalformed', String(maxMalformed)).replaceAll("'", '')} allows. ` +
          `The first is ${firstMalformed.description}`,
      );
    }
    return { count: malformed, kept: this.keepsMalformed, firstLine: firstMalformed.line, files: malformedFiles };
  }
}
