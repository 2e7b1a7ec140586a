import { Backoff } from '../base/backoff.js';

const TRIES = 25;

/**
 * Waits between writes that lose to other writers, or are throttled: under 20 s in all, well inside the stream's
 * time-out.
 */
export class WriteBackoff extends Backoff {
  constructor(private readonly cause: string) {
    super({ firstMs: 15, longestMs: 700, retries: TRIES - 1 });
  }

  async waitOrThrow(): Promise<void> {
    if (!(await this.wait())) throw new Error(`Gave up after ${TRIES} tries: ${this.cause}.`);
  }
}
