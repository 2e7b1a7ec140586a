// Spark with each format's connector, PyIceberg and PyPaimon read what `daybook query` reads.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { sweep } from '../../core/pipeline/sweep.js';
import { ADS, DAY, DWD, DWS, expectedRows, sorted, TestProject } from '../support/cli.js';
import { servicesOf } from '../support/in-process.js';
import { Lab } from '../support/lab.js';
import { bucketOf, FORMATS, runUntil, SPARK, snapshotsOf, startReader } from './readers.js';

const [python, spark] = [startReader('python'), startReader('spark')];
afterAll(() => Promise.all([python.stop(), spark.stop()]));

const [D1, D2, D3] = ['20250228', '20250301', '20250302'];

/** Each value is worked out from its literal. */
const TYPES = [
  ['BOOLEAN', 'true', true],
  ['TINYINT', '-128', -128],
  ['SMALLINT', '-32768', -32768],
  ['INT', '2147483647', 2147483647],
  ['BIGINT', '-9223372036854775807', '-9223372036854775807'],
  ['FLOAT', '1.5', 1.5],
  ['DOUBLE', '0.1', 0.1],
  ['DECIMAL(5,2)', '-999.99', '-999.99'],
  ['DECIMAL(18,4)', '12345678901234.5678', '12345678901234.5678'],
  ['DECIMAL(20,2)', '-999999999999999999.99', '-999999999999999999.99'],
  ['DECIMAL(38,10)', '1234567890123456789012345678.0123456789', '1234567890123456789012345678.0123456789'],
  ['STRING', "'杭州 🙂'", '杭州 🙂'],
  ['BINARY', "unhex('00ff10')", '00ff10'],
  ['DATE', "'1969-12-31'", '1969-12-31'],
  // The project's zone is eight hours ahead of UTC.
  ['TIMESTAMP', "'2025-03-01 08:00:01.123456'", '2025-03-01 00:00:01.123456'],
  ['TIMESTAMP_NTZ', "'2025-03-01 08:00:01.123456'", '2025-03-01 08:00:01.123456'],
  ['ARRAY<INT>', 'array(1, NULL, 3)', [1, null, 3]],
  ['MAP<STRING,DECIMAL(20,2)>', "map('a', 1.5)", [['a', '1.50']]],
  ['STRUCT<a:INT,Bb:STRING>', "named_struct('a', 1, 'Bb', 'x')", [1, 'x']],
  // The array is inside a struct, since PyIceberg 0.12 gives a NULL array of structs as an empty one, whoever wrote it.
  [
    'STRUCT<s:ARRAY<STRUCT<k:STRING,v:ARRAY<BIGINT>>>>',
    "named_struct('s', array(named_struct('k', 'x', 'v', array(7))))",
    [[['x', [7]]]],
  ],
];

describe.each(FORMATS)('%s', (format) => {
  const labOf = (files, more = '') => Lab.of({ 'daybook.yaml': `tableFormat: ${format}\n${more}`, ...files });
  const expectRows = async (lab, table, rows, request = {}) => {
    for (const { kind, read } of [python, spark])
      expect
        .soft(
          await read({ format, bucket: bucketOf(lab), table, ...request }),
          `${kind} ${table} ${JSON.stringify(request)}`,
        )
        .toEqual(sorted(rows));
  };
  const expectAsQuery = async (lab, table, count, columns = '*') => {
    const rows = await lab.select(`SELECT ${columns} FROM ${table}`);
    expect(rows).toHaveLength(count);
    await expectRows(lab, table, rows);
    return rows;
  };
  const newest = (lab, table) => snapshotsOf(lab, format, table).at(-1);

  test('a rerun, a rollback, new and wider columns, and a sweep', async () => {
    const sales = (columns, values) => ({
      'models/sales.sql': `CREATE TABLE sales (${columns}, dt STRING, shop STRING) USING ${format} PARTITIONED BY (dt, shop);
        INSERT OVERWRITE sales PARTITION (dt = '\${bizdate}', shop)
        SELECT ${values}, shop FROM VALUES (1, '杭州 a/b'), (2, NULL), (3, 'x'), (4, 'x'), (5, '') AS t(id, shop)`,
    });
    const amount = 'CAST(`金额` AS STRING)'; // The readers give a decimal as text.
    const narrow = 'id INT, `金额` DECIMAL(9,2), Share FLOAT';
    const lab = labOf(sales(narrow, 'id, id * 1.25, 0.5'));
    await lab.run([D1, D2]);
    const first = await expectAsQuery(lab, 'sales', 10, `id, ${amount}, share, dt, shop`);
    const version = newest(lab, 'sales');
    for (const shop of ['杭州 a/b', null, ''])
      await expectRows(
        lab,
        'sales',
        first.filter((row) => row[4] === shop),
        { where: ['shop', shop] },
      );
    await expectRows(
      lab,
      'sales',
      first.filter((row) => row[3] === D1),
      { where: ['dt', D1] },
    );
    await expectRows(
      lab,
      'sales',
      first.filter((row) => row[0] === 4),
      { where: ['id', 4] },
    );

    await lab.write(sales(narrow, 'id + 10, 0, 0')).run(D2);
    const second = await expectAsQuery(lab, 'sales', 10, `id, ${amount}, share, dt, shop`);
    expect(second).not.toEqual(first);
    await expectRows(lab, 'sales', first, { version });
    await lab.run(D2, { rollback: true, select: ['sales'] });
    await expectRows(lab, 'sales', first);
    await expectRows(lab, 'sales', second, { version: version + 1 });

    const wide = 'id BIGINT, note STRING, `金额` DECIMAL(20,2), Share DOUBLE';
    await lab.write(sales(wide, "id * 10000000000, 'new', 123456789012345678.5, 0.1")).run(D3);
    const third = await expectAsQuery(lab, 'sales', 15, `id, note, ${amount}, share, dt, shop`);
    await expectRows(lab, 'sales', first, { version });

    await sweep(await servicesOf(lab.dir), { bizdate: '20250401', execution: 'later' }, Date.now() + 8 * 86_400_000);
    const stored = readdirSync(join(bucketOf(lab), 'tables/sales', D2), { recursive: true });
    expect(stored.filter((name) => name.endsWith('.parquet'))).toHaveLength(4);
    expect(snapshotsOf(lab, format, 'sales')).toEqual([version + 2, version + 3]);
    await expectRows(lab, 'sales', first, { version: version + 2 });
    await expectRows(lab, 'sales', third);
  });

  test('appends, MERGE and DELETE, with and without partitions', async () => {
    const lab = labOf({
      'models/log.sql': "INSERT INTO log SELECT id, '${bizdate}' AS day FROM range(3)",
      'models/state.sql': `CREATE TABLE IF NOT EXISTS state (id INT, seen INT);
        MERGE INTO state USING (SELECT explode(array(1, \${dd} + 1)) AS id) AS new ON state.id = new.id
        WHEN MATCHED THEN UPDATE SET seen = seen + 1 WHEN NOT MATCHED THEN INSERT VALUES (new.id, 0)`,
      'models/keyed.sql': `CREATE TABLE IF NOT EXISTS keyed (n INT) PARTITIONED BY (day DATE, small TINYINT, big BIGINT, \`城市\` STRING);
        DELETE FROM keyed WHERE small = 0;
        INSERT INTO keyed VALUES (1, DATE '\${yyyy-mm-dd}', 0, 0, 'a'), (2, DATE '1969-12-31', -1, -5000000000, 'long: 100%'), (3, NULL, NULL, NULL, NULL)`,
      'models/none.sql': "INSERT OVERWRITE none PARTITION (dt = '${bizdate}') SELECT 1 AS n WHERE false",
    });
    await lab.run([D1, D2, D2, D3]);
    await expectAsQuery(lab, 'log', 9);
    await expectRows(lab, 'state', [
      [1, 2],
      [29, 0],
      [2, 0],
      [3, 0],
    ]);
    const keyed = await expectAsQuery(lab, 'keyed', 7);
    await expectRows(
      lab,
      'keyed',
      keyed.filter(([n]) => n === 2),
      { where: ['big', -5000000000] },
    );
    await expectRows(
      lab,
      'keyed',
      keyed.filter(([n]) => n === 1),
      { where: ['small', 0] },
    );
    await expectRows(lab, 'none', []);
  });

  test('days from before the format, under other types and partition columns', async () => {
    const model = (declaration, insert) => ({
      'models/t.sql': `CREATE TABLE t ${declaration}; INSERT OVERWRITE t PARTITION (dt = '\${bizdate}'${insert}`,
    });
    const byDay = 'PARTITIONED BY (dt STRING)';
    const lab = Lab.of({
      'daybook.yaml': '{}',
      ...model(`(n INT, code STRING, shop STRING, gone INT) ${byDay}`, ") VALUES (1, '07', 'a', 5), (2, 'x', NULL, 6)"),
    });
    await lab.run(D1);
    expect(existsSync(join(bucketOf(lab), format))).toBe(false);
    lab.write({ 'daybook.yaml': `models: { t: { format: ${format} } }` });
    await lab.write(model(`(N BIGINT, code INT, shop STRING) ${byDay}`, ") VALUES (3, 8, 'b')")).run(D2);
    await expectRows(lab, 't', [
      [1, 7, 'a', D1],
      [2, null, null, D1],
      [3, 8, 'b', D2],
    ]);
    expect(snapshotsOf(lab, format, 't')).toEqual([1]);

    // A column that returns has its old values again, and one that becomes a partition column splits the old files.
    await lab.write(model(`(N BIGINT, code INT, shop STRING, gone INT) ${byDay}`, ") VALUES (4, 9, 'c', 7)")).run(D3);
    await expectAsQuery(lab, 't', 4);
    const gone = await spark.read({ format, bucket: bucketOf(lab), table: 't', sql: 'SELECT gone FROM %s' });
    expect(gone).toEqual([[5], [6], [7], [null]]);
    await lab
      .write(model('(N BIGINT, code STRING) PARTITIONED BY (dt STRING, shop STRING)', ", shop) VALUES (5, 'y', 'a')"))
      .run('20250303');
    const rows = await expectAsQuery(lab, 't', 5);
    await expectRows(
      lab,
      't',
      rows.filter((row) => row[3] === 'a'),
      { where: ['shop', 'a'] },
    );
  });

  test('a source that is stored as text, and a load', async () => {
    const lab = labOf(
      {
        'data/users.txt': 'a|f|1|x\nb|m|\\N|杭州\n',
        'old/dt=20250101/part.csv': 'n\n1\n2\n',
        'models/users.sql': `CREATE TABLE ods_user_info_d_spark (uid STRING, gender STRING, age_range STRING, zodiac STRING)
        PARTITIONED BY (dt STRING) TBLPROPERTIES ('format' = '${format}')`,
        'models/t.sql': "INSERT OVERWRITE t PARTITION (dt = '${bizdate}') SELECT 3 AS n",
      },
      'sources: { ods_user_info_d_spark: { from: data/users.txt } }',
    );
    await lab.ok('load', 't', '--from', join(lab.dir, 'old/*/*.csv'), '--as-of', '20250227');
    await expectRows(lab, 't', [
      [1, '20250101'],
      [2, '20250101'],
    ]);
    await lab.run(D1);
    expect(lab.pointer('ods_user_info_d_spark', D1).current.storage.format).toBe('text');
    await expectAsQuery(lab, 'ods_user_info_d_spark', 2);
    await expectAsQuery(lab, 't', 3);
  });

  test('a fresh start with other partition columns shows the earlier rows until its last write', async () => {
    const model = (spec, values) => ({
      'models/t.sql': `INSERT OVERWRITE t PARTITION (dt = '\${bizdate}'${spec}) SELECT ${values}`,
    });
    const lab = labOf(model('', '1 AS n'));
    await lab.run(D1);
    await runUntil(lab.write(model(", shop = 'a'", "'x' AS n")), D1, /\.metadata\.json|schema-1/);
    await expectRows(lab, 't', [[1, D1]]);
    await lab.run(D1, { missing: true });
    await expectRows(lab, 't', [['x', D1, 'a']]);
  });

  test('a commit by Spark is undone by the next run', async () => {
    const lab = labOf({ 'models/t.sql': 'INSERT INTO t SELECT ${dd} AS n' });
    await lab.run(D1);
    await spark.read({ format, bucket: bucketOf(lab), table: 't', sql: 'INSERT INTO %s VALUES (99)' });
    await lab.run(D2);
    await expectRows(lab, 't', [[28], [1]]);
  });
});

test('every type, from DuckDB and from Spark, whose partition has several files', { timeout: 300_000 }, async () => {
  // With this many rows, both engines write dictionaries.
  const ids = Array.from({ length: 300 }, (_, id) => id);
  const values = TYPES.map(([type, literal]) => `IF(id % 3 = 0, CAST(${literal} AS ${type}), NULL)`);
  const settings = `timezone: Asia/Shanghai
spark: { settings: { spark.master: "local[1]", spark.sql.files.maxRecordsPerFile: 200 } }`;
  const model = `CREATE TABLE typed (${TYPES.map(([type], at) => `c${at} ${type}`)}) PARTITIONED BY (dt STRING);
    INSERT OVERWRITE typed PARTITION (dt = '\${bizdate}') SELECT ${values} FROM range(${ids.length})`;
  const lab = Lab.of({ 'daybook.yaml': settings, 'models/typed.sql': model }, [], SPARK);
  await lab.run(D1);
  await lab.ok('run', '--date', D2, '--select', 'typed', '--engine', 'spark');
  expect(lab.pointer('typed', D2).current.files).toHaveLength(2);

  const rows = [D1, D2].flatMap((day) =>
    ids.map((id) => [...TYPES.map(([, , value]) => (id % 3 ? null : value)), day]),
  );
  // Without the nested columns, Iceberg's connector takes its batch reader.
  const flat = TYPES.flatMap(([type], at) => (type.includes('<') ? [] : `c${at}`));
  for (const format of FORMATS) {
    await lab.write({ 'daybook.yaml': `${settings}\ntableFormat: ${format}` }).run(D2, { missing: true });
    const request = { format, bucket: bucketOf(lab), table: 'typed' };
    for (const { kind, read } of [python, spark])
      expect(await read(request), `${kind} ${format}`).toEqual(sorted(rows));
    expect(await spark.read({ ...request, sql: `SELECT ${flat} FROM %s` }), format).toEqual(
      sorted(rows.map((row) => row.slice(0, flat.length))),
    );
    expect(await spark.read({ ...request, sql: 'SELECT count(*) FROM %s' }), format).toEqual([[600]]);
  }
});

test("PyPaimon reads the sample's three layers as Spark computed them", async () => {
  const project = TestProject.edgeDay();
  for (const table of [DWD, DWS, ADS]) {
    const file = `models/${table.slice(0, 3)}/${table}.sql`;
    project.write({
      [file]: project.read(file).replace(/PARTITIONED BY \(.*\)/, "$& TBLPROPERTIES ('format' = 'paimon')"),
    });
  }
  expect((await project.ok('run', '--date', DAY)).stderr).not.toMatch(/paimon/i);
  for (const table of [DWD, DWS, ADS]) {
    const expected = expectedRows(table).map((row) => [...Object.values(row), DAY]);
    expect(await python.read({ format: 'paimon', bucket: bucketOf(project), table })).toEqual(sorted(expected));
  }
});
