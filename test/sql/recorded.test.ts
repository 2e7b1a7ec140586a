import { expect, test } from 'vitest';
import { withOwnEngine } from '../../scripts/sql/ask-duckdb.js';
import { caseFiles, readCases, readRecording, replay } from '../../scripts/sql/cases.js';

test.each(caseFiles())("gives Spark's recorded answers to the %s cases", async (name) => {
  const [cases, recording] = [readCases(name), readRecording(name)];
  const wrong: string[] = [];
  await withOwnEngine(async (ask) => {
    for (const each of cases) {
      const fault = await replay(each, recording.get(each.title), ask);
      if (fault) wrong.push(`${each.title}\n${fault}`);
    }
  });
  expect(cases.length).toBeGreaterThan(0);
  expect(wrong).toEqual([]);
});
