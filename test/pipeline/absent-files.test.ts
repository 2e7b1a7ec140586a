import { expect, test } from 'vitest';
import { Lab } from '../support/lab.js';

test("an absent file's advice fits where its address came from", async () => {
  const lab = Lab.of({
    'daybook.yaml': `orders: false
sources:
  dated: { from: 'in/\${bizdate}/', columns: { n: int } }
  plain: { from: one.csv, columns: { n: int } }`,
  });
  expect((await lab.attempt('20250301')).failures.split('\n')).toEqual([
    'dated: in/20250301/  matches no file. Check "from" of this source in daybook.yaml, or give another day with --date.',
    'plain: one.csv  does not exist. Check "from" of this source in daybook.yaml.',
  ]);
  const { stderr } = await lab.call('load', 'plain', '--from', 'histry/', '--as-of', '20250301');
  expect(stderr).toBe('histry/  matches no file.\n');
});
