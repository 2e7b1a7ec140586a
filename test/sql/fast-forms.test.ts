import { expect, test } from 'vitest';
import { slowCalls } from '../../core/sql/rewrite/slow-calls.js';
import { FAST_FORMS } from '../../scripts/sql/fast-form-list.js';
import { compareFastForms, compileForm } from '../../scripts/sql/fast-forms.js';
import { diceOf } from '../../scripts/sql/random-expressions.js';

test('each fast form gives the exact answer, on ordinary and odd values in one column', {
  timeout: 120_000,
}, async () => {
  expect(await compareFastForms(diceOf(1), 120, 'America/New_York')).toEqual([]);
});

test('no fast form calls TypeScript for every row', async () => {
  const slow = [];
  for (const form of FAST_FORMS) if (slowCalls(await compileForm(form)).length > 0) slow.push(form);
  expect(slow).toEqual([]);
});

test.each([
  ['soundex(s), sha2(s, 512), upper(s)', ['sha2', 'soundex']],
  ["regexp_extract(s, '(?<=a)b', 0)", ['regexp_extract']],
  ['(SELECT max(get_json_object(json, s)) FROM v)', ['get_json_object']],
  ["soundex('a constant')", []],
])('names the slow calls of %s', async (form, names) => {
  expect(slowCalls(await compileForm(form))).toEqual(names);
});

test('several paths into one JSON text parse it once', async () => {
  const { sql } = await compileForm("get_json_object(json, '$.a'), get_json_object(json, '$.b.c')");
  expect(sql.match(/json_extract/g)).toHaveLength(1);
});
