import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { judgeLambda } from '../../cli/doctor/account.js';
import { startHttpServer } from '../support/http-server.js';
import { Lab } from '../support/lab.js';
import { freePort } from '../support/services.js';

test('each line is a tick, or a cause with its remedy, and nothing is written', async () => {
  const web = await startHttpServer({ '/20250301.csv': 'a\n1\n' });
  const columns = 'columns: { a: int }';
  const lab = Lab.of({
    'here.csv': 'a\n1\n',
    'daybook.yaml': `sources:
      here: { from: here.csv, ${columns} }
      gone: { from: gone.csv, ${columns} }
      web: { from: '${web.url}/\${bizdate}.csv', ${columns} }
      down: { from: 'mysql://reader@127.0.0.1:${await freePort()}/shop/t', ${columns} }
      locked: { from: 'mysql://reader@127.0.0.1:${await freePort()}/shop/t', password: { env: UNSET_PASSWORD }, ${columns} }
exports: { copy: { table: here, to: out/copy.csv } }`,
  });
  const { code, stdout, stderr } = await lab.call('doctor', '--date', '20250301');
  await web.stop();

  expect([code, stderr]).toEqual([1, '4 checks did not pass. Fix the lines marked ✗, then run this again.\n']);
  for (const line of [
    /^✓ here +here.csv can be opened$/m,
    /^✗ gone +gone.csv .*does not exist/m,
    /^✓ web .*20250301.csv can be opened$/m,
    /^✗ down .*ECONNREFUSED.*Check the address/m,
    /^✗ secret UNSET_PASSWORD +The environment variable UNSET_PASSWORD is not set/m,
    /^✓ copy +the folder can be written$/m,
  ])
    expect(stdout).toMatch(line);
  expect(['.daybook', 'out'].filter((folder) => existsSync(join(lab.dir, folder)))).toEqual([]);
});

test('without a region, it says so and tries nothing else', async () => {
  const env = { AWS_REGION: undefined, AWS_DEFAULT_REGION: undefined, AWS_CONFIG_FILE: '/dev/null' };
  const { code, stdout } = await Lab.of({ 'daybook.yaml': '{}' }, ['--target', 'aws'], env).call('doctor');
  expect([code, stdout]).toEqual([1, expect.stringMatching(/✗ region +None is set\. Set AWS_REGION[^\n]*\n$/)]);
});

test.each([
  [8, 3008, 10, [true, true]],
  [9, 3008, 10, [false, true]],
  [8, 4096, 10, [true, false]],
  [40, 10_240, 1000, [true, true]],
])('%i steps of %i MB, in an account of %i functions: %j', (steps, memoryMb, functions, passed) => {
  const plan = { concurrency: { steps }, aws: { memoryMb: 3008 }, steps: [{ kind: 'model', settings: { memoryMb } }] };
  expect(judgeLambda(plan, functions, false).map((finding) => finding.passed)).toEqual(passed);
});
