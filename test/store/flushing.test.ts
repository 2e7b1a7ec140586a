// A power cut cannot be staged here, so this watches the calls that a local publish makes to the file system.
import { relative } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Lab } from '../support/lab.js';

const calls = vi.hoisted(() => []);

vi.mock('node:fs/promises', async (original) => {
  const real = await original();
  const open = async (path, ...rest) => {
    const file = await real.open(path, ...rest);
    const sync = file.sync.bind(file);
    return Object.assign(file, { sync: () => sync().then(() => calls.push({ flushed: path })) });
  };
  const rename = (from, to) => real.rename(from, to).then(() => calls.push({ from, to }));
  return { ...real, open, rename };
});

test('a data file, then the pointer, then its folder reach the disk', async () => {
  const lab = Lab.of({ 'daybook.yaml': '{}', 'models/t.sql': 'INSERT OVERWRITE t SELECT 1 AS n' });
  await lab.run('20250301');
  const key = (path) => relative(`${lab.dir}/.daybook/bucket`, path).replace(/\d{14}-\w{8}/, 'V');
  const finalPath = (path) => calls.find(({ from }) => from === path)?.to ?? path;
  const events = calls.map(({ flushed, to }) => (flushed ? `flush ${key(finalPath(flushed))}` : `name ${key(to)}`));
  expect(events.filter((event) => /\/t(\/|$)/.test(event) && !event.includes('_index'))).toEqual([
    'flush tables/t/20250301/V/part-0.parquet',
    'name tables/t/20250301/V/part-0.parquet',
    'flush tables/t/20250301/V',
    'flush tables/t/20250301',
    'flush tables/t',
    'flush pointers/t/20250301.json',
    'name pointers/t/20250301.json',
    'flush pointers/t',
  ]);
});
