// Bringing a table's history with `load`, and comparing a table with the old system's files with `diff`.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { Lab, openCase } from '../support/lab.js';

const duckdb = (lab, sql) => withDuckDb({ scratch: lab.dir, timezone: 'UTC' }, (connection) => connection.run(sql));

// Each table as Hive would have it after the second day.
test.each([
  ['history-table', 'order_history', 'dt'],
  ['own-day', 'running', 'dt'],
  ['merge', 'order_state', undefined],
])('%s goes on from its loaded files as if it had run from the start', async (name, table, key) => {
  const old = openCase(name);
  await old.lab.run(old.days.slice(0, 2));
  const { lab, days, expectSparksRows } = openCase(name);
  const files = {};
  for (const row of await old.lab.select(`SELECT * FROM ${table}`)) {
    const file = `old/${key ? `${key}=${row.pop()}/` : ''}000000_0`;
    files[file] = `${files[file] ?? ''}${row.map((value) => value ?? '\\N').join('\x01')}\n`;
  }
  await lab
    .write({ ...files, 'old/_SUCCESS': '' })
    .ok('load', table, '--from', join(lab.dir, 'old'), '--as-of', days[1]);
  await lab.run(days.slice(1));
  await expectSparksRows();
  expect(Object.values(await lab.cells(days.slice(1)))).not.toContainEqual(
    expect.stringMatching(/stale|missing|without/),
  );
});

test('diff finds one changed cell among a million rows', async () => {
  const lab = Lab.of({
    'daybook.yaml': '{}',
    'models/big.sql':
      "INSERT OVERWRITE big PARTITION (dt = '${bizdate}') SELECT id, id / 3 AS share, concat('n', id) AS name FROM range(1000000)",
  });
  await lab.run('20250301');
  const write = (name) => {
    mkdirSync(join(lab.dir, 'old/dt=20250301'), { recursive: true });
    return duckdb(
      lab,
      `COPY (SELECT range AS id, range / 3 + IF(range % 1000 = 0, 1e-11, 0) AS share, ${name} AS name FROM range(1000000))
      TO '${join(lab.dir, 'old/dt=20250301/part-0.parquet')}'`,
    );
  };
  await write("'n' || range");
  expect((await lab.ok('diff', 'big', '--against', 'old')).stdout).toContain('1,000,000 rows equal, 0 missing');
  await write("IF(range = 777777, 'other', 'n' || range)");
  const { code, stdout } = await lab.call(
    'diff',
    'big',
    '--against',
    'old',
    '--date',
    '20250301',
    '--key',
    'id',
    '--format',
    'json',
  );
  expect([code, JSON.parse(stdout)]).toEqual([
    1,
    {
      equal: 999_999,
      missing: 0,
      extra: 0,
      changed: 1,
      columns: { name: 1 },
      examples: [{ kind: 'changed', table: { id: '777777', name: 'n777777' }, files: { id: '777777', name: 'other' } }],
    },
  ]);
});

test('diff counts repeated rows, and takes the files of one day that do not name it', async () => {
  const lab = Lab.of({
    'daybook.yaml': '{}',
    'models/t.sql': `CREATE TABLE t (n INT) PARTITIONED BY (dt STRING) ROW FORMAT DELIMITED FIELDS TERMINATED BY ',';
      INSERT OVERWRITE t PARTITION (dt = '\${bizdate}') SELECT explode(array(1, 1, 2))`,
    'old/part-0': '1\n2\n2\n3\n',
  });
  await lab.run(['20250301', '20250302']);
  const { code, stdout } = await lab.call('diff', 't', '--against', 'old', '--date', '2025-03-01', '--format', 'json');
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { equal: 2, missing: 2, extra: 1, changed: 0 }]);
  expect(await lab.call('load', 't', '--from', 'old', '--as-of', '20250228')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('dt'),
  });
});

test("a loaded daily table shows its earlier days to a run of the load's day, and any other refuses to", async () => {
  const lab = Lab.of({
    'daybook.yaml': '{}',
    'models/t.sql': `INSERT OVERWRITE t PARTITION (dt = '\${bizdate}') SELECT 0 AS n; INSERT OVERWRITE whole SELECT 0 AS n`,
    'models/was.sql': "INSERT OVERWRITE was SELECT max(n) AS n FROM t WHERE dt = '${bizdate-1}'",
    'old/dt=20250227/0': '3\n',
    'old/dt=20250228/0': '4\n',
    'whole/0': '5\n',
  });
  await lab.ok('load', 't', '--from', 'old', '--as-of', '20250228');
  await lab.ok('load', 'whole', '--from', 'whole', '--as-of', '20250228');
  await lab.run('20250228');
  expect(await lab.select('SELECT * FROM was')).toEqual([[3]]);
  expect((await lab.call('query', 'SELECT * FROM whole', '--as-of', '20250227')).stderr).toContain('is not known');
});
