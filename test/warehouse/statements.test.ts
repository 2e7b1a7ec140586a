// What single kinds of statement do over several days. The expected rows follow from Spark's manual by hand arithmetic.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Lab } from '../support/lab.js';

const [D1, D2, D3] = ['20250227', '20250228', '20250301'];
const labOf = (scripts, config = '') =>
  Lab.of({
    'daybook.yaml': `${config}\n`.trim() || '{}',
    ...Object.fromEntries(Object.entries(scripts).map(([name, text]) => [`models/${name}.sql`, text])),
  });

test('a MERGE in which two rows match one fails, and the day stays as it was', async () => {
  const merge = (rows) => `CREATE TABLE t (id INT, n INT);
    MERGE INTO t USING (VALUES ${rows}) AS s(id, n) ON t.id = s.id WHEN MATCHED THEN UPDATE SET * WHEN NOT MATCHED THEN INSERT *`;
  const lab = labOf({ t: merge('(1, 1)') });
  await lab.run([D1, D2]);
  const { failures } = await lab.write({ 'models/t.sql': merge('(1, 2), (1, 3)') }).attempt(D2);
  expect(failures).toContain('two rows of the source match one row of the table');
  expect(await lab.select('SELECT * FROM t')).toEqual([[1, 1]]);
});

test('a MERGE may act on the rows that the source lacks, and an assigned value must fit', async () => {
  const lab = labOf({
    t: `CREATE TABLE t (id INT, age TINYINT);
      MERGE INTO t USING (SELECT \${dd} AS id) s ON t.id = s.id
      WHEN NOT MATCHED THEN INSERT VALUES (s.id, 0) WHEN NOT MATCHED BY SOURCE THEN UPDATE SET t.age = age + 100`,
  });
  await lab.run([D1, D2]);
  expect(await lab.select('SELECT * FROM t')).toEqual([
    [27, 100],
    [28, 0],
  ]);
  expect((await lab.attempt(D3)).failures).toContain('a value does not fit age TINYINT');
});

test('a partition value is text, and never a path', async () => {
  const values = ['../x', 'a/b', '50%', "o'brien", '杭州', ' '];
  const lab = labOf({
    t: `CREATE TABLE t (n INT) PARTITIONED BY (p STRING);
      INSERT INTO t PARTITION (p) SELECT 1, explode(array(${values.map((value) => JSON.stringify(value))}, '', NULL))`,
  });
  await lab.run(D1);
  expect((await lab.select('SELECT p FROM t')).flat().sort()).toEqual([...values, null, null].sort());
  expect(await lab.select("SELECT p FROM t WHERE p = '../x'")).toEqual([['../x']]);
  const files = readdirSync(join(lab.dir, '.daybook/bucket/tables/t'), { recursive: true }).filter((file) =>
    file.endsWith('.parquet'),
  );
  expect(files.map((file) => file.replace(/\d+(-\w{8})?/g, 'N'))).toEqual(Array(7).fill('N/N/pN/part-N.parquet'));
});

test('too many partitions fail the step, and the column is named', async () => {
  const lab = labOf({ t: "INSERT OVERWRITE t PARTITION (kind, id) SELECT 1 AS n, 'a' AS kind, id FROM range(10001)" });
  expect((await lab.attempt(D1)).failures).toContain('more than 10000 partitions, as "id" has so many values');
});

test.each([
  ['', [[27], [28]]],
  ['SET spark.sql.sources.partitionOverwriteMode = static;', [[28]]],
])('a dynamic overwrite after "%s"', async (setting, rows) => {
  const lab = labOf({
    t: `${setting} CREATE TABLE t (n INT) PARTITIONED BY (p INT); INSERT OVERWRITE t PARTITION (p) SELECT 1, \${dd}`,
  });
  await lab.run([D1, D2]);
  expect(await lab.select('SELECT p FROM t')).toEqual(rows);
});

test('a script sees a table that it writes as the scripts before it have left it', async () => {
  const lab = labOf({
    a: 'CREATE TABLE t (n INT); INSERT OVERWRITE t SELECT 1',
    b: 'INSERT OVERWRITE midway SELECT sum(n) AS n FROM t; INSERT INTO t SELECT 10',
    c: 'INSERT INTO t SELECT 100',
    '0': 'INSERT OVERWRITE final SELECT sum(n) AS n FROM t',
  });
  await lab.run([D1, D2]);
  expect([await lab.select('SELECT * FROM midway'), await lab.select('SELECT * FROM final')]).toEqual([[[1]], [[111]]]);
});

test('a script that names a later day sees it, and turns stale when it comes', async () => {
  const lab = labOf({
    a: "INSERT OVERWRITE a PARTITION (dt = '${bizdate}') SELECT ${dd} AS n",
    b: "INSERT OVERWRITE b PARTITION (dt = '${bizdate}') SELECT sum(n) AS n FROM a WHERE dt = '${bizdate+1}'",
  });
  await lab.run([D1, D2]);
  expect((await lab.cells([D1]))[`b/${D1}`]).toContain('stale');
  await lab.run(D1, { missing: true });
  expect(await lab.select('SELECT * FROM b')).toEqual([
    [28, D1],
    [null, D2],
  ]);
});

test("a table without partitions is seen once, or by each day's version where a query names dt", async () => {
  const lab = labOf({
    t: 'INSERT OVERWRITE t SELECT ${dd} AS n',
    change:
      "INSERT OVERWRITE change PARTITION (dt = '${bizdate}') SELECT max(n) AS was FROM t WHERE dt = '${bizdate-1}'",
  });
  await lab.run([D1, D2]);
  expect(await lab.select('SELECT * FROM t')).toEqual([[28]]);
  expect(await lab.select('SELECT dt, n FROM t')).toEqual([
    [D1, 27],
    [D2, 28],
  ]);
  expect(await lab.select('SELECT * FROM change')).toEqual([
    [27, D2],
    [null, D1],
  ]);
});

test('CREATE TABLE IF NOT EXISTS … AS fills a table on its first day only', async () => {
  const lab = labOf({ t: 'CREATE TABLE IF NOT EXISTS t AS SELECT ${dd} AS n; INSERT INTO t SELECT 0' });
  await lab.run([D2, D3]);
  expect(await lab.select('SELECT * FROM t')).toEqual([[0], [0], [28]]);
  await lab.run([D1, D2, D3], { missing: true });
  expect(await lab.select('SELECT * FROM t')).toEqual([[0], [0], [0], [27]]);
});

test('days that were stored under other partition columns are not mixed with later ones', async () => {
  const by = (key) =>
    `CREATE TABLE t (n INT) PARTITIONED BY (${key} STRING); INSERT OVERWRITE t PARTITION (${key} = 'x') SELECT 1`;
  const lab = labOf({ t: by('p') });
  await lab.run(D1);
  await lab.write({ 'models/t.sql': by('q') }).run(D2);
  const { message } = await lab.select('SELECT * FROM t').catch((error) => error);
  expect(message).toContain(`t had other partition columns on ${D1}`);
  await lab.follow(message);
  expect(await lab.select('SELECT * FROM t')).toEqual([[1, 'x']]);
});

test("a user's functions, checks and tests work on any table", async () => {
  const lab = labOf({
    t: `CREATE TABLE t (id INT, n INT) PARTITIONED BY (shop STRING);
      UPDATE t SET n = twice(n) WHERE shop = 'a'; INSERT INTO t PARTITION (shop = 'a') SELECT \${mm}, 1`,
  }).write({
    'udfs/twice.sql': 'CREATE FUNCTION twice(x INT) RETURNS INT RETURN x * 2',
    'checks.yaml': 't: [{ check: unique, column: id }]',
    'tests/t.yaml':
      'doubles:\n  given: { t: [{ id: 1, n: 4, shop: a }, { id: 5, n: 4, shop: b }] }\n  expect: [{ id: 1, n: 8 }, { id: 5, n: 4 }, { id: 2, n: 1 }]\n',
  });
  await lab.ok('test');
  await lab.run([D2, D3]);
  expect(await lab.select('SELECT id, n FROM t')).toEqual([
    [2, 2],
    [3, 1],
  ]);
  expect((await lab.attempt('20250302')).failures).toContain('check "id unique" failed');
});

test('a table does not start afresh when another database gains one of its name', async () => {
  const lab = labOf({
    a: 'CREATE TABLE dws.t (n INT); INSERT OVERWRITE dws.t SELECT coalesce(max(n), 0) + 1 FROM dws.t',
  });
  await lab.run([D1, D2]);
  lab.write({ 'models/b.sql': 'CREATE TABLE ads.t (n INT); INSERT INTO ads.t SELECT count(*) FROM ads.t' });
  const { failures } = await lab.attempt(D3);
  expect(failures).toMatch(/^dws.t: .* has not run for 20250227 to 20250228[^\n]*$/);
  expect((await lab.ok('gc')).stdout).toContain('Nothing to remove');
  await lab.follow(failures);
  expect(await lab.select('SELECT * FROM dws.t')).toEqual([[3]]);
});

test('a dropped table whose query gives its dt is daily for as long as it writes only its own day', async () => {
  const script = (dt) =>
    `DROP TABLE IF EXISTS t; CREATE TABLE t (n INT) PARTITIONED BY (dt STRING); INSERT OVERWRITE t PARTITION (dt) SELECT 1, max(${dt})`;
  const lab = labOf({ t: script("'${bizdate}'") }).write({ 'checks.yaml': 't: [{ check: unique, column: n }]' });
  await lab.run([D1, D2]);
  expect(await lab.select('SELECT dt FROM t')).toEqual([[D1], [D2]]);
  await lab.write({ 'models/t.sql': script("'all'") }).run(D3);
  expect(await lab.select('SELECT dt FROM t')).toEqual([['all']]);
});

test('stored days keep their partitions when a table is no longer daily, or its key becomes a number', async () => {
  const total = `CREATE TABLE t (n INT) PARTITIONED BY (ds STRING);
    INSERT OVERWRITE t PARTITION (ds = '\${bizdate}') SELECT coalesce(max(n), 0) + 1 FROM t WHERE ds = '\${bizdate-1}';`;
  const hourly = (type) =>
    `CREATE TABLE h (n INT) PARTITIONED BY (hr ${type}); INSERT OVERWRITE h PARTITION (hr = '09') SELECT \${dd}`;
  const lab = labOf({ t: total, h: hourly('STRING') }, 'dayFormat: yyyy-MM-dd');
  await lab.run(D1);
  await lab.write({ 'models/t.sql': `${total} UPDATE t SET n = 0 WHERE n < 0`, 'models/h.sql': hourly('INT') }).run(D2);
  expect(await lab.select('SELECT * FROM t')).toEqual([
    [1, '2025-02-27'],
    [2, '2025-02-28'],
  ]);
  expect(await lab.select('SELECT * FROM h')).toEqual([[28, 9]]);
});

test('tables of other databases are left alone', async () => {
  const lab = labOf({
    a: 'USE dwd; INSERT OVERWRITE t SELECT 1 AS n',
    b: 'USE dws; INSERT OVERWRITE t SELECT 2 AS n',
    c: 'DROP TABLE IF EXISTS tmp.k; CREATE TABLE IF NOT EXISTS k (n INT); INSERT INTO k SELECT n FROM dwd.t; DROP TABLE IF EXISTS tmp.k',
  });
  await lab.run([D1, D2]);
  expect(await lab.select('SELECT * FROM k')).toEqual([[1], [1]]);
});

test('a failed check stops a reader in the same script, though the script goes on to change the table', async () => {
  const lab = labOf({
    t: `INSERT OVERWRITE t PARTITION (dt = '\${bizdate}') SELECT CAST(NULL AS INT) AS n;
      INSERT OVERWRITE u SELECT count(*) AS n FROM t; ALTER TABLE t DROP IF EXISTS PARTITION (dt = '\${bizdate-30}')`,
  }).write({ 'checks.yaml': 't: [{ check: not_null, column: n }]' });
  await lab.attempt(D1);
  expect(await lab.cells([D1])).toMatchObject({ [`u/${D1}`]: 'missing' });
});

test("a source's columns that change places in its CREATE TABLE make its days stale", async () => {
  const ddl = (columns) =>
    `CREATE EXTERNAL TABLE s (${columns}) PARTITIONED BY (dt STRING) ROW FORMAT DELIMITED FIELDS TERMINATED BY ','`;
  const lab = labOf({ s: ddl('a STRING, b STRING') }, "sources: { s: { from: '${bizdate}.txt' } }").write({
    [`${D1}.txt`]: 'x,y\n',
  });
  await lab.run(D1);
  expect((await lab.write({ 'models/s.sql': ddl('b STRING, a STRING') }).cells([D1]))[`s/${D1}`]).toBe(
    'stale: its columns changed places',
  );
});
