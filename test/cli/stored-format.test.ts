// What a release stored must open, whole, in every later one. Never rewrite a fixture here: add one for each new format.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ADS, DAY, DWD, DWS, expectedRows, RAW, sorted, TestProject, USERS } from '../support/cli.js';
import { Lab, openCase } from '../support/lab.js';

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

/** A project, with the bucket that a release left in `stored/`. */
function storedProject(fixture) {
  const lab = Lab.of({});
  cpSync(join('test/fixtures', fixture), lab.dir, { recursive: true });
  cpSync(join(lab.dir, 'stored'), join(lab.dir, '.daybook'), { recursive: true });
  return lab;
}

// The trips are 3, 8 and 40 km, and the first two days are stored.
test('no model of format 1 turns stale by the upgrade, and the one whose meaning changes warns once', async () => {
  const lab = storedProject('format-1-models');
  expect(new Set(Object.values(await lab.cells(['20250401', '20250402'])))).toEqual(new Set(['published']));
  expect(await lab.run('20250403')).toContain('piled: latest has no partitions, so it is now read once');
  expect(await lab.run('20250403')).not.toContain('piled');
  const last = (table) => lab.select(`SELECT km FROM ${table} WHERE dt = '20250403'`);
  const tables = ['odometer', 'doubled', 'monthly', 'latest', 'piled', 'earlier'];
  expect((await Promise.all(tables.map(last))).flat(2)).toEqual([51, 80, 51, 40, 40, 8]);
  await lab.write({ 'data/20250401.csv': 'id,km\n1,4\n' }).run('20250401');
  expect((await lab.cells(['20250402']))['monthly/20250402']).toBe('stale: trips 20250401 was replaced');
});

test('a table of format 1 whose dt is now an ordinary column warns, and so does its reader', async () => {
  const lab = storedProject('format-1-models').write({
    'models/latest.sql': "CREATE TABLE latest AS SELECT km, dt FROM trips WHERE dt = '${bizdate}'",
  });
  expect(await lab.select('SELECT * FROM latest')).toEqual([[8, '20250402']]);
  const warnings = await lab.run('20250403');
  expect(warnings).toContain('latest: It has no partitions, so each day now replaces all of it');
  expect(warnings).toContain('piled: latest has no partitions');
});

// Three days of an appended table, a history table with expired files, and a table that drops partitions.
test("the layers of format 2 open, and go on to Spark's rows", async () => {
  const lab = storedProject('format-2');
  expect(Object.values(await lab.cells(['20250227', '20250228', '20250301']))).not.toContainEqual(
    expect.stringMatching(/stale|missing/),
  );
  await lab.run('20250302');
  for (const [name, table] of [
    ['append', 'ledger'],
    ['history-table', 'order_history'],
    ['drop-and-truncate', 'recent'],
  ]) {
    const query = `SELECT * FROM ${table}`;
    expect(await lab.select(query), table).toEqual(sorted(openCase(name).answers[query]));
  }
});
