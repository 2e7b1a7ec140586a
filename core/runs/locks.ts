// Mutual exclusion between runs, by compare-and-swap on one small record in the bucket for each lock.
//
// The record names the execution that holds the lock. There is no lease to renew: whoever wants the lock asks whether
// that execution still runs, and takes the lock over if it does not. So if a run of 20250301 is killed, the next run of
// that day starts at once. A step confirms the lock just before it publishes, since a Lambda can outlive its execution.
import { PREFIX } from '../store/layout.js';
import type { ObjectStore } from '../store/object-store.js';
import { encodeRecord, readRecord } from '../store/records.js';

export interface Holder {
  execution: string;
  since: string;
  /** Whether the lock is held only for moments, and so is worth waiting for. */
  brief?: boolean;
}

/** Whether an execution is still going: Step Functions knows on AWS, and the operating system on a laptop. */
export type IsRunning = (execution: string, since?: string) => Promise<boolean>;

/** Named locks, each held by an execution. A lock needs no expiry, since it is free once its holder has ended. */
export class Locks {
  constructor(
    private readonly store: ObjectStore,
    private readonly isRunning: IsRunning,
  ) {}

  /** Takes the lock, or gives who holds it. Its holder may take it again. */
  async take(name: string, execution: string, { brief }: Pick<Holder, 'brief'> = {}): Promise<Holder | undefined> {
    for (;;) {
      const { holder, etag } = await this.read(name);
      if (holder?.execution === execution) return undefined;
      if (holder && (await this.isAlive(holder, execution))) return holder;
      const mine = { holder: { execution, since: new Date().toISOString(), brief } };
      if (await this.store.swap(keyOf(name), encodeRecord(mine), etag)) return undefined;
    }
  }

  async isHeldBy(name: string, execution: string): Promise<boolean> {
    return (await this.read(name)).holder?.execution === execution;
  }

  /** Whether `execution` holds the lock and has not been killed. `asker` is the execution that wants to know. */
  async isInUseBy(name: string, execution: string, asker: string): Promise<boolean> {
    const { holder } = await this.read(name);
    return holder?.execution === execution && this.isAlive(holder, asker);
  }

  async wasEverTaken(name: string): Promise<boolean> {
    return (await this.read(name)).etag !== undefined;
  }

  async release(name: string, execution: string): Promise<void> {
    const { holder, etag } = await this.read(name);
    if (holder?.execution === execution) await this.store.swap(keyOf(name), encodeRecord({}), etag);
  }

  /**
   * Whether the holder is still running. A holder from another state machine counts as ended: a bucket can outlive its
   * stack, and a deleted machine cannot be asked.
   */
  private async isAlive({ execution, since }: Holder, asker: string): Promise<boolean> {
    return machineOf(execution) === machineOf(asker) && this.isRunning(execution, since);
  }

  private async read(name: string): Promise<{ holder?: Holder; etag?: string }> {
    const stored = await readRecord<{ holder?: Holder }>(this.store, keyOf(name));
    return { holder: stored?.value.holder, etag: stored?.etag };
  }
}

const machineOf = (execution: string): string => execution.slice(0, execution.lastIndexOf(':') + 1);
const keyOf = (name: string): string => `${PREFIX.locks}${name}.json`;
