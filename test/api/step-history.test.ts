import { expect, test } from 'vitest';
import { growthOf } from '../../core/api/step-history.js';

test.each([
  ['a lasting rise', [10, 10, 10, 20, 30, 40], 3],
  ['a rise around days that did not run', [10, null, 10, 20, null, 20, 20], 2],
  ['one slow run', [10, 10, 10, 10, 10, 90], undefined],
  ['a small share', [100, 100, 100, 140, 140, 140], undefined],
  ['a small amount', [1, 1, 1, 3, 3, 3], undefined],
  ['too few runs', [10, 90, 90, 90], undefined],
])('growth after %s', (_, values, expected) => {
  expect(growthOf(values, 5)).toBe(expected);
});
