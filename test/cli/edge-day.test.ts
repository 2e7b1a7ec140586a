import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ADS, DAY, DWD, DWS, EDGE_DAY, edgeFile, expectedRows, sorted, TestProject } from '../support/cli.js';

const project = TestProject.edgeDay({}, "我的 shop's [1]");
let run: { stdout: string; stderr: string };

beforeAll(async () => {
  await project.ok('orders', 'import', join(EDGE_DAY, 'orders.csv'));
  run = await project.ok('run', '--date', DAY);
});

test.each([DWD, DWS, ADS])("%s has Spark's rows", async (table) => {
  expect(await project.rows(table)).toEqual(expectedRows(table));
});

test.each(['OrderBatchSink', 'OrderTotalSink', 'OrderStreamSink'])("%s has Spark's rows", async (table) => {
  expect(sorted(await project.json('orders', 'show', table))).toEqual(expectedRows(table));
});

test('the raw log lies at its fixed key, as it came', () => {
  expect(project.read(`.daybook/bucket/ods_raw_log_d/log_${DAY}/log_${DAY}.txt`)).toBe(edgeFile('user_log.txt'));
});

test('the summary counts the malformed lines, and a check warns of the repeated user', () => {
  expect(run.stdout).toMatch(/ods_raw_log_d_spark +21 rows .* 2 malformed lines kept \(the first is line 20\)/);
  expect(run.stderr).toMatch(/check "uid unique": 1 offending row\s+uid="u07" times=2/);
});

test('running the day again replaces it and doubles nothing', async () => {
  await project.ok('run', '--date', DAY, '--resync');
  expect(await project.rows(DWS)).toEqual(expectedRows(DWS));
  expect(await project.json('orders', 'show', 'OrderTotalSink')).toEqual(expectedRows('OrderTotalSink'));
});
