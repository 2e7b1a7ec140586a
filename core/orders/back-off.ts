import { setTimeout as sleep } from 'node:timers/promises';

/** With waits of at most a second, about ten seconds in all: well inside the stream function's time-out. */
const MAX_FAILURES = 25;

/** Waits a random time that grows with the failures in a row, so that rivals fall out of step. Throws after many. */
export async function backOff(failures: number, what: string): Promise<void> {
  if (failures >= MAX_FAILURES) throw new Error(`Gave up after ${failures} tries: ${what}.`);
  await sleep(Math.random() * Math.min(1000, 10 * 2 ** failures));
}
