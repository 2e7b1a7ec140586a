// Each command of the runbook, as docs/operations.md has it, in the situation that it is given for.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { faultyTarget } from '../support/in-process.js';
import { Lab } from '../support/lab.js';

const [D1, D2] = ['20250401', '20250402'];
const runbook = /## Runbook\n(.*?)\n## /s.exec(readFileSync('docs/operations.md', 'utf8'))[1];
const unused = new Set([...runbook.matchAll(/`daybook ([^`]+)`/g)].map(([, command]) => command));

/** Runs the commands of the runbook's line that starts with these words, and gives what they print. */
async function advice(lab, start) {
  const line = runbook.split(/\n(?=\||\*\*)/).find((each) => each.replace(/^[|* ]+/, '').startsWith(start));
  let output = '';
  for (const [, command] of line.matchAll(/`daybook ([^`]+)`/g)) {
    unused.delete(command);
    const filled = command.replace(/\bD\b/g, D2).replace('SOURCE', 'trips').replace('TABLE', 'total');
    output += (await lab.ok(...filled.split(' '))).stdout;
  }
  return output;
}

const total = (value) => ({
  'models/total.sql': `INSERT OVERWRITE total PARTITION (dt = '\${bizdate}') SELECT ${value} AS km FROM trips WHERE dt = '\${bizdate}'`,
});
const config = (more = '') => ({
  'daybook.yaml': `sources:\n  trips: { from: 'trips-\${bizdate}.csv', columns: { km: int } }\n  fleet: { from: fleet.csv }\n${more}`,
});

async function labOf(files = {}) {
  const lab = Lab.of({
    ...config(),
    ...total('sum(km)'),
    [`trips-${D1}.csv`]: 'km\n3\n',
    [`trips-${D2}.csv`]: 'km\n8\n',
    'fleet.csv': 'cars\n12\n',
  });
  await lab.run(D1);
  return lab.write(files);
}

/** The day is right, and the source that shows only the present has kept what it showed. */
async function expectMended(lab, cars = 12) {
  expect(await lab.select(`SELECT km, cars FROM total JOIN fleet USING (dt) WHERE dt = '${D2}'`)).toEqual([[8, cars]]);
  await lab.ok('status', '--check');
}

afterAll(() => expect([...unused]).toEqual([]));

test('a source cannot be reached', async () => {
  const lab = await labOf();
  rmSync(join(lab.dir, `trips-${D2}.csv`));
  await lab.attempt(D2);
  expect(await advice(lab, 'RunFailed')).toContain('✗ trips');
  await advice(lab.write({ [`trips-${D2}.csv`]: 'km\n8\n', 'fleet.csv': 'cars\n15\n' }), 'A source cannot');
  await expectMended(lab);
});

test('a source has landed with bad records', async () => {
  const lab = await labOf({ [`trips-${D2}.csv`]: 'km\n1\n2\nfive\n' });
  await lab.run(D2);
  expect(await advice(lab, 'A source has malformed')).toContain('five');
  await advice(lab.write({ [`trips-${D2}.csv`]: 'km\n8\n', 'fleet.csv': 'cars\n15\n' }), 'A source cannot');
  await expectMended(lab);
});

test('a check failed', async () => {
  const lab = await labOf({ 'checks.yaml': 'total: [{ check: range, column: km, max: 5 }]' });
  expect((await lab.attempt(D2)).succeeded).toBe(false);
  await advice(
    lab.write({ 'checks.yaml': 'total: [{ check: range, column: km, max: 50 }]', 'fleet.csv': 'cars\n15\n' }),
    'A check failed',
  );
  await expectMended(lab);
});

test('the run was stopped', async () => {
  const lab = await labOf();
  const random = vi.spyOn(Math, 'random').mockReturnValue(0);
  await lab.attempt(D2, {}, faultyTarget(lab.dir, 8, { lasts: true }).target);
  random.mockRestore();
  await advice(lab, 'The run was stopped');
  await expectMended(lab);
});

test('a day never ran', async () => {
  const lab = await labOf();
  await advice(lab, 'DayNeverRan');
  await expectMended(lab);
});

test('a wrong day was published', async () => {
  const lab = await labOf();
  await lab.run(D2);
  await lab.write(total('-sum(km)')).run(D2);
  await advice(lab.write(total('sum(km)')), 'A wrong day');
  await expectMended(lab);
});
