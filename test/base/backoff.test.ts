import { expect, test } from 'vitest';
import { Backoff } from '../../core/base/backoff.js';

test('it allows so many retries in a row, and progress starts the count again', async () => {
  const backoff = new Backoff({ firstMs: 1, longestMs: 2, retries: 2 });
  expect([await backoff.wait(), await backoff.wait(), await backoff.wait()]).toEqual([true, true, false]);
  backoff.reset();
  expect(await backoff.wait()).toBe(true);
});

test('it starts no wait that would end after its deadline', async () => {
  const backoff = new Backoff({ firstMs: 1, longestMs: 2, until: Date.now() + 60_000 });
  expect([await backoff.wait(), await backoff.wait(3_600_000)]).toEqual([true, false]);
});
