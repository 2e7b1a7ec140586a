// Exponential backoff with jitter: the one way in which anything here waits before it tries again. Retry libraries wrap
// a function that throws, and most callers here instead wait for a lock, or go on with what is left of a batch.
import { setTimeout as sleep } from 'node:timers/promises';

export interface BackoffPolicy {
  /** The first wait. Each further one is twice as long, up to `longestMs`. */
  firstMs: number;
  longestMs: number;
  /** How many failures in a row are followed by another try. By default, any number. */
  retries?: number;
  /** The time (epoch ms) after which no further try starts. By default, none. */
  until?: number;
}

/**
 * Counts the failures of one piece of work, and waits between its tries.
 *
 *     const backoff = new Backoff({ firstMs: 10, longestMs: 1000, retries: 5 });
 *     while (!(await tryOnce())) if (!(await backoff.wait())) throw new Error('It failed six times.');
 */
export class Backoff {
  private failures = 0;

  constructor(private readonly policy: BackoffPolicy) {}

  /** Waits before the next try, and gives true. If the policy allows no further try, it gives false at once. */
  async wait(atLeastMs = 0): Promise<boolean> {
    const { firstMs, longestMs, retries = Number.POSITIVE_INFINITY, until = Number.POSITIVE_INFINITY } = this.policy;
    const fullMs = Math.min(longestMs, firstMs * 2 ** this.failures);
    // Half of the wait is random, so that rivals fall out of step.
    const waitMs = Math.max(atLeastMs, (fullMs * (1 + Math.random())) / 2);
    if (++this.failures > retries || Date.now() + waitMs > until) return false;
    await sleep(waitMs);
    return true;
  }

  /** Starts the count again, after a try that has made progress. */
  reset(): void {
    this.failures = 0;
  }
}
