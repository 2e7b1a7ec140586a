import type { RawRow } from './database.js';

const BATCH_ROWS = 2000;
const BATCH_BYTES = 1 << 20;

/** Turns a driver's events into batches of rows. The server waits while a batch is being worked on. */
export class RowQueue {
  private rows: RawRow[] = [];
  private bytes = 0;
  private outcome: Error | 'ended' | undefined;
  private wake = (): void => undefined;

  constructor(
    private readonly server: { pause(): unknown; resume(): unknown },
    private readonly silentSeconds = 600,
  ) {}

  private get isFull(): boolean {
    return this.rows.length >= BATCH_ROWS || this.bytes >= BATCH_BYTES;
  }

  add(row: RawRow): void {
    this.rows.push(row);
    for (const value of row) this.bytes += value?.length ?? 0;
    if (!this.isFull) return;
    this.server.pause();
    this.wake();
  }

  finish(how: Error | 'ended'): void {
    this.outcome ??= how;
    this.wake();
  }

  /** Yields the rows in batches, of which the last may be empty. `explained` rewords an error before it is thrown. */
  async *batches(explained: (error: Error) => Error): AsyncIterable<RawRow[]> {
    const seconds = this.silentSeconds;
    for (;;) {
      if (!this.outcome && !this.isFull) {
        const timer = setTimeout(() => this.finish(new Error(`nothing came for ${seconds} s`)), seconds * 1000);
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        clearTimeout(timer);
      }
      if (this.outcome instanceof Error) throw explained(this.outcome);
      const [batch, isLast] = [this.rows, this.outcome === 'ended'];
      [this.rows, this.bytes] = [[], 0];
      yield batch;
      this.server.resume();
      if (isLast) return;
    }
  }
}
