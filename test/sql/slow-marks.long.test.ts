import { expect, test } from 'vitest';
import { FUNCTIONS } from '../../core/sql/functions/index.js';
import { slowCalls } from '../../core/sql/rewrite/slow-calls.js';
import { compileQuestion } from '../../scripts/sql/ask-duckdb.js';
import { caseFiles, readCases } from '../../scripts/sql/cases.js';

test('the manual marks as slow each function that calls TypeScript for every row of some recorded case', async () => {
  const examples = new Map();
  for (const { questions } of caseFiles().flatMap(readCases)) {
    // The manual says these once, for all functions.
    if (/interval|X'|rand\(/i.test(questions[0].query)) continue;
    // Some cases are refused, on purpose.
    const compiled = await compileQuestion(questions[0]).catch(() => undefined);
    for (const name of compiled ? slowCalls(compiled) : []) examples.set(name, questions[0].query);
  }
  expect([...examples.keys()]).toContain('soundex');
  expect([...examples].filter(([name]) => FUNCTIONS.has(name) && !FUNCTIONS.get(name).slow)).toEqual([]);
});
