// What a release stored must open, whole, in every later one. Never rewrite a fixture here: add one for each new format.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ADS, DAY, DWD, DWS, expectedRows, RAW, sorted, TestProject, USERS } from '../support/cli.js';

// The edge day, run twice.
test.each(['format-1'])('the .daybook folder of %s opens, rolls back and runs on', async (fixture) => {
  const project = TestProject.sample();
  cpSync(join('test/fixtures', fixture), join(project.dir, '.daybook'), { recursive: true });

  expect([(await project.rows(RAW)).length, (await project.rows(USERS)).length]).toEqual([21, 9]);
  for (const table of [DWD, DWS, ADS]) expect(await project.rows(table)).toEqual(expectedRows(table));
  for (const table of ['OrderBatchSink', 'OrderTotalSink', 'OrderStreamSink']) {
    expect(sorted(await project.json('orders', 'show', table))).toEqual(expectedRows(table));
  }
  expect((await project.ok('status')).stdout).toMatch(/The last run, of 20250223, .* succeeded/);
  expect(await project.json('malformed', RAW, '--date', DAY)).toHaveLength(2);

  await project.ok('rollback', ADS, '--date', DAY);
  await project.ok('run', '--date', DAY);
  expect(await project.rows(ADS)).toEqual(expectedRows(ADS));
});
