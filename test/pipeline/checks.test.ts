import { expect, test } from 'vitest';
import { DAY, model, TestProject } from '../support/cli.js';
import { runInProcess } from '../support/in-process.js';

const rowsOf = (values) =>
  model('items', 'id INT, kind STRING, size STRING', `SELECT * FROM VALUES ${values} AS t(id, kind, size)`);
const kinds = model('kinds', 'name STRING', "SELECT 'tea' UNION ALL SELECT 'it\\'s'");
const GOOD = "(1, 'tea', '0.5'), (2, 'it\\'s', '10'), (3, NULL, NULL)";

test.each([
  ['check: not_null, column: [id]', "(NULL, 'tea', '1')", 'id=null'],
  ['check: unique, column: id', "(1, 'tea', '1'), (1, 'tea', '2')", 'id=1 times=2'],
  [`check: accepted_values, column: kind, values: [tea, "it's"]`, "(1, 'cup', '1')", 'kind="cup"'],
  [
    'check: range, column: size, min: 0, max: 10',
    "(1, 'tea', '10.5'), (2, 'tea', 'big'), (3, 'tea', '-0.5')",
    '3 offending rows',
  ],
  ['check: references, column: kind, table: kinds, to: name', "(1, 'cup', '1')", 'kind="cup"'],
  [`check: sql, query: "SELECT id FROM items WHERE dt = '\${bizdate}' AND id > 3"`, "(4, 'tea', '1')", 'id=4'],
])('{%s} passes good rows, and holds back bad ones and their descendants', async (check, bad, shown) => {
  const project = TestProject.sample({
    ...rowsOf(GOOD),
    ...kinds,
    ...model('child', 'n BIGINT', "SELECT count(*) FROM items WHERE dt = '${bizdate}'"),
    'checks.yaml': `items: [{${check}}]`,
  });
  const input = { bizdate: DAY, select: ['kinds', 'items+'] };
  expect(await runInProcess(project.dir, input)).toMatchObject({ succeeded: true });
  const good = project.pointer('items');

  const { record } = await runInProcess(project.write(rowsOf(bad)).dir, input);
  expect(record.steps.find(({ step }) => step === 'items')).toMatchObject({
    status: 'failed',
    reason: expect.stringContaining(shown),
  });
  expect(record.steps.find(({ step }) => step === 'child')).toMatchObject({ status: 'blocked' });
  expect(project.pointer('items')).toEqual(good);
});

test('an unusual row count warns, against the seven days before, and the day is published', async () => {
  const sized = (rows) => model('items', 'id INT', `SELECT * FROM VALUES ${Array(rows).fill('(1)')} AS t(id)`);
  const project = TestProject.sample({ 'checks.yaml': 'items: [{check: row_count, blocking: false}]' });
  const passes = async (bizdate, rows) => {
    expect(await runInProcess(project.write(sized(rows)).dir, { bizdate, select: 'items' })).toMatchObject({
      succeeded: true,
    });
    return project.pointer('items', bizdate).current.checks[0].passed;
  };
  expect([
    await passes('20250201', 4),
    await passes('20250202', 8),
    await passes('20250203', 2),
    await passes('20250211', 50),
  ]).toEqual([true, true, false, true]);
});
