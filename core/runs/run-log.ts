import { PREFIX } from '../store/layout.js';
import type { ObjectStore } from '../store/object-store.js';
import { encodeRecord, readRecord } from '../store/records.js';
import { type DayRecord, type Run, type RunRecord, runIdOf, type StepResult } from './run.js';

/** Identifies a run by its day and its execution's ARN or name. */
export type RunKey = Pick<Run, 'bizdate' | 'execution'>;

export function runPrefix({ bizdate, execution }: RunKey): string {
  return `${PREFIX.runs}${bizdate}/${runIdOf(execution)}/`;
}

/**
 * What runs and their steps did. Steps leave their results here and not in the state machine's data, which keeps that
 * small and keeps users' rows out of the execution history.
 */
export class RunLog {
  constructor(private readonly store: ObjectStore) {}

  step(run: RunKey, step: string): Promise<StepResult | undefined> {
    return this.read(`${runPrefix(run)}steps/${step}.json`);
  }

  putStep(run: RunKey, result: StepResult): Promise<void> {
    return this.store.write(`${runPrefix(run)}steps/${result.step}.json`, encodeRecord(result));
  }

  /** What a step that takes several states keeps between them. */
  progress<T>(run: RunKey, step: string): Promise<T | undefined> {
    return this.read(`${runPrefix(run)}progress/${step}.json`);
  }

  putProgress(run: RunKey, step: string, progress: object): Promise<void> {
    return this.store.write(`${runPrefix(run)}progress/${step}.json`, encodeRecord(progress));
  }

  run(run: RunKey): Promise<RunRecord | undefined> {
    return this.read(`${runPrefix(run)}run.json`);
  }

  putRun(record: RunRecord): Promise<void> {
    return this.store.write(`${runPrefix(record.run)}run.json`, encodeRecord(record));
  }

  day(day: string): Promise<DayRecord | undefined> {
    return this.read(`${PREFIX.days}${day}.json`);
  }

  /** Only the holder of the day's lock may call this. */
  putDay(day: string, record: DayRecord): Promise<void> {
    return this.store.write(`${PREFIX.days}${day}.json`, encodeRecord(record));
  }

  /** Makes a day count as one that has run, unless it does already. It replaces no record, and so needs no lock. */
  async noteDay(day: string, lastRun: string): Promise<void> {
    const record: DayRecord = { lastRun, failures: {} };
    await this.store.swap(`${PREFIX.days}${day}.json`, encodeRecord(record), undefined);
  }

  /** Makes a day count as one that has never run. Only the holder of the day's lock may call this. */
  forgetDay(day: string): Promise<void> {
    return this.store.remove([`${PREFIX.days}${day}.json`]);
  }

  /** The days that have ever run, oldest first. */
  async days(): Promise<string[]> {
    return (await this.store.list(PREFIX.days)).flatMap(({ key }) => /(\d{8})\.json$/.exec(key)?.[1] ?? []);
  }

  private async read<T>(key: string): Promise<T | undefined> {
    return (await readRecord<T>(this.store, key))?.value;
  }
}
