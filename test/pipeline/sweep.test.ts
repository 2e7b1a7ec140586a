import { expect, test } from 'vitest';
import { sweep } from '../../core/pipeline/sweep.js';
import { DAY, model, TestProject } from '../support/cli.js';
import { runInProcess, servicesOf } from '../support/in-process.js';

const DAY_MS = 86_400_000;

test("replaced and abandoned files go after their time, by another day's run, and published ones never", async () => {
  const project = TestProject.sample(model('one', 'n INT', 'SELECT 1'));
  for (let round = 0; round < 2; round++) await runInProcess(project.dir, { bizdate: DAY, select: 'one' });
  const services = await servicesOf(project.dir);
  await services.store.write(`tables/one/${DAY}/abandoned/part-0.parquet`, 'x');
  await services.store.write('_partial/killed', 'x');
  const files = async () => (await services.store.list('tables/one/')).map(({ key }) => key);
  const later = { bizdate: '20250401', execution: 'later' };

  await sweep(services, later, Date.now() + 6.9 * DAY_MS);
  expect(await files()).toHaveLength(3);

  await sweep(services, later, Date.now() + 7.1 * DAY_MS);
  expect(await files()).toEqual([project.pointer('one').current.files[0].key]);
  expect(project.pointer('one').replaced).toEqual([]);
  for (const prefix of ['sweeps/', '_partial/']) expect(await services.store.list(prefix)).toEqual([]);
  expect(await project.rows('one')).toEqual([{ n: 1 }]);
});

test('a pointer from a newer release is refused, and its files stay', async () => {
  const project = TestProject.sample(model('one', 'n INT', 'SELECT 1'));
  await runInProcess(project.dir, { bizdate: DAY, select: 'one' });
  project.write({ [`.daybook/bucket/pointers/one/${DAY}.json`]: '{"formatVersion":99}' });
  expect(await project.call('query', 'SELECT * FROM one')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('newer Daybook'),
  });
  const services = await servicesOf(project.dir);
  await sweep(services, { bizdate: '20250401', execution: 'later' }, Date.now() + 99 * DAY_MS);
  expect(await services.store.list('tables/one/')).toHaveLength(1);
});
