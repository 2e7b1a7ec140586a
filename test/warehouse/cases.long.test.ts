// Small warehouses, each with the rows that Spark holds after running every script once a day.
import { expect, test } from 'vitest';
import { loadProject } from '../../core/project/load.js';
import { caseNames, openCase } from '../support/lab.js';

test.each(caseNames())('%s', async (name) => {
  const { lab, days, says, expectSparksRows } = openCase(name);
  if (says.length > 0) {
    const { message } = await loadProject(lab.dir).catch((error) => error);
    for (const word of says) expect(message).toContain(word);
    return;
  }
  await lab.run(days);
  await expectSparksRows();
  await lab.run(days.slice(1, 2));
  await expectSparksRows();
});
