import { describe, expect, test } from 'vitest';
import { UsageError } from '../../core/base/errors.js';
import { modelsOf, rowsOf } from './support.js';

const into = (table: string, query: string) =>
  `INSERT OVERWRITE TABLE ${table} PARTITION (dt = '\${bizdate}')\n${query}`;
const declared = (columns: string, query: string) =>
  `CREATE TABLE t (${columns}) PARTITIONED BY (dt STRING);\n${into('t', query)}`;
const today = (table: string) => `SELECT uid FROM ${table} WHERE dt = '\${bizdate}'`;

async function modelOf(text: string, onSpark: string[] = []) {
  return (await modelsOf({ t: text }, { onSpark })).models[0];
}

describe('a model file', () => {
  test('runs as DataWorks users write it', async () => {
    const { models, notices } = await modelsOf({
      hits: `CREATE EXTERNAL TABLE IF NOT EXISTS hits (\`uid\` STRING COMMENT'用户', bytes BIGINT) PARTITIONED BY (dt STRING)
        ROW FORMAT DELIMITED FIELDS TERMINATED BY'|' STORED AS TEXTFILE LOCATION 'oss://bucket/hits/';
        ALTER TABLE hits ADD IF NOT EXISTS PARTITION (dt = '\${bizdate}') LOCATION 'oss://bucket/hits/\${bizdate}/';`,
      t: `-- it's a comment; really
        CREATE TABLE IF NOT EXISTS shop.T (\`time\` STRING COMMENT'时间', dt STRING, n INT) PARTITIONED BY (dt)
        COMMENT 'Totals' TBLPROPERTIES ('format' = 'paimon');
        INSERT OVERWRITE TABLE shop.t PARTITION (dt) SELECT uid AS n, sum(bytes) AS time, dt FROM shop.hits GROUP BY uid, dt ORDER BY 1;`,
    });
    expect(models).toMatchObject([{ name: 't', comment: 'Totals', partitioning: { keys: [{ name: 'dt' }] } }]);
    expect(models[0].columns).toMatchObject([
      { name: 'time', comment: '时间' },
      { name: 'n', type: 'int' },
    ]);
    expect(await rowsOf(models[0].duckdb)).toEqual(['["a",301,"20250223"]', '["b",5,"20250222"]']);
    expect(notices).toEqual([expect.stringContaining('oss://bucket/hits/')]);
  });

  test.each([
    [
      'WITH before INSERT',
      `WITH one AS (SELECT 1 AS n) ${into('t', 'WITH two AS (SELECT n + 1 AS n FROM one) SELECT n FROM two')}`,
      '[2]',
    ],
    ['FROM before INSERT', `FROM users ${into('t', 'SELECT gender')}`, '["f"]'],
    ['CREATE TABLE AS', 'CREATE TABLE t AS SELECT gender FROM users', '["f"]'],
    ['a list of columns', declared('a INT, b INT, c INT', '(c, a) SELECT 1, 2'), '[2,null,1]'],
    ['BY NAME', declared('a INT, b INT', 'BY NAME SELECT 1 AS b, 2 AS a'), '[2,1]'],
    [
      'a source declared beside it',
      `CREATE TABLE users (uid STRING); ${declared('a STRING', 'SELECT uid FROM users')}`,
      '["a"]',
    ],
    [
      "the casts of Spark's INSERT",
      declared('a STRING, b INT, c DECIMAL(3,1), d VARCHAR(2)', "SELECT 1e7, 2.9, 0.25, 'ab  '"),
      '["1.0E7",2,0.3,"ab"]',
    ],
  ])('may use %s', async (_, text, row) => expect(await rowsOf((await modelOf(text)).duckdb)).toEqual([row]));

  test.each([
    ['a TINYINT', 'SELECT bytes FROM hits', '300 does not fit a TINYINT'],
    ['a ARRAY<DECIMAL(2,0)>', 'SELECT array(bytes, NULL) FROM hits', '[300, null] does not fit'],
    ['a VARCHAR(2)', 'SELECT bytes FROM hits', 'too long for a VARCHAR(2)'],
  ])('fails the run when a value does not fit %s', async (column, query, message) => {
    await expect(rowsOf((await modelOf(declared(column, query))).duckdb)).rejects.toThrow(message);
  });

  test('has a hash that ignores comments, spacing and letter case', async () => {
    const queries = ["SELECT 'a' AS x", "select /* note */ 'a'\n as x", "SELECT 'A' AS x"];
    const [first, same, other] = await Promise.all(
      queries.map(async (query) => (await modelOf(into('t', query))).hash),
    );
    expect(same).toBe(first);
    expect(other).not.toBe(first);
  });

  test('traces each column to those that it is computed from', async () => {
    const query = `WITH both AS (SELECT uid, bytes FROM hits UNION ALL SELECT gender, 0 FROM users)
      SELECT uid, sum(bytes) + (SELECT count(uid) FROM users) AS total, 1 AS one FROM both WHERE bytes > 0 GROUP BY uid`;
    expect((await modelOf(into('t', query))).lineage).toEqual({
      uid: [
        { table: 'hits', column: 'uid' },
        { table: 'users', column: 'gender' },
      ],
      total: [
        { table: 'hits', column: 'bytes' },
        { table: 'users', column: 'uid' },
      ],
      one: [],
    });
  });
});

describe('the order of models', () => {
  test('follows the tables that they read, whose columns may come from a query', async () => {
    const { models } = await modelsOf({
      a: into('a', today('b')),
      b: into('b', today('c')),
      c: into('c', today('hits')),
    });
    expect(models.map(({ name }) => name)).toEqual(['c', 'b', 'a']);
  });

  test('ignores earlier days, of another table or its own', async () => {
    const week = "SELECT uid FROM t WHERE dt BETWEEN '${bizdate-6}' AND '${bizdate}'";
    const { models } = await modelsOf({
      a: into('a', today('t')),
      t: declared('uid STRING', `${week} UNION SELECT uid FROM a WHERE dt < '\${bizdate}'`),
    });
    expect(models.map(({ name }) => name)).toEqual(['t', 'a']);
  });
});

describe('a model that is marked for Spark', () => {
  test('keeps its text, without databases', async () => {
    const setup = 'SET spark.sql.ansi.enabled = true;\nCREATE TEMP VIEW v AS SELECT * FROM shop.users;\n';
    const model = await modelOf(
      setup + declared('a STRING', "SELECT shop.hits.uid -- why\nFROM `shop`.hits, v WHERE hits.dt = '${bizdate}';"),
      ['t'],
    );
    expect(model.duckdb).toBeUndefined();
    expect(model.spark).toEqual({
      setup: ['SET spark.sql.ansi.enabled = true', 'CREATE TEMPORARY VIEW `v view` AS SELECT * FROM users'],
      query: "SELECT hits.uid -- why\nFROM hits, `v view` `v` WHERE hits.dt = '${bizdate}'",
    });
  });

  test('has its days and lineage found around a function that only Spark has', async () => {
    const model = await modelOf(
      declared('a STRING', "SELECT reflect('java.net.URLDecoder', 'decode', uid) FROM hits WHERE dt = '${bizdate}'"),
      ['t'],
    );
    expect(model.reads).toMatchObject([{ table: 'hits', filters: [{ dt: [[{ op: '=', value: '${bizdate}' }]] }] }]);
    expect(model.lineage).toEqual({ a: [{ table: 'hits', column: 'uid' }] });
  });

  test('has its tables found in syntax that only Spark reads', async () => {
    const model = await modelOf(
      declared('a STRING', 'SELECT uid FROM db.hits TABLESAMPLE (1 PERCENT) JOIN users USING (uid)'),
      ['t'],
    );
    expect(model.reads.map(({ table, filters }) => [table, filters])).toEqual([
      ['hits', [{}]],
      ['users', [{}]],
    ]);
    expect(model.spark?.query).toContain('FROM hits TABLESAMPLE');
  });

  test('is still told of an unknown table', async () => {
    await expect(modelOf(declared('a STRING', 'SELECT uid FROM hitz'), ['t'])).rejects.toThrow(
      't.sql:3:17  unknown table "hitz"',
    );
  });
});

test.each([
  [
    { t: declared('uid STRING', today('a')), a: into('a', today('t')) },
    'models/t.sql:3:17  these models form a cycle: a reads t reads a.',
  ],
  [
    { t: into('t', today('a')), a: into('a', today('t')) },
    'models/t.sql:2:17  these models form a cycle: a reads t reads a.',
  ],
  [{ t: into('t', today('nowhere')) }, 'models/t.sql:2:17  unknown table "nowhere".'],
  [{ t: into('t', 'SELECT nothing FROM hits') }, 'models/t.sql:2:8  unknown column "nothing" in hits.'],
  [{ hits: into('hits', today('users')) }, 'hits is a source'],
  [{ t: declared('a INT, b INT', 'SELECT 1') }, 'models/t.sql:2:24  t takes 2 columns (a, b), but the query gives 1.'],
  [
    { t: declared('a INT', "SELECT '1'") },
    'models/t.sql:1:17  "a" is int, and Spark does not store string in it unasked.',
  ],
  [{ t: declared('a INT, A INT', 'SELECT 1, 2') }, 'two columns named "A"'],
  [{ t: into('t', 'SELECT count(*) FROM hits') }, '"count(1)" cannot name a column.'],
  [{ t: into('t', 'SELECT INTERVAL 1 DAY AS span') }, 'which a table cannot store'],
  [{ t: into('t', 'SELECT * FROM hits') }, 'the query gives dt.'],
  [{ t: "LOAD DATA INPATH '/x' INTO TABLE t" }, 'models/t.sql:1:1  LOAD DATA is not carried out.'],
  [{ t: "INSERT OVERWRITE DIRECTORY '/x' SELECT 1" }, 'a script writes tables, not folders.'],
  [
    { t: 'CREATE TABLE t (a INT);\nALTER TABLE t ADD COLUMNS (b INT)' },
    't.sql:2:15  this ALTER TABLE is not carried out.',
  ],
  [{ t: 'CREATE TABLE t (a INT);\nALTER TABLE t RENAME TO u' }, 'this ALTER TABLE is not carried out.'],
  [{ t: 'CREATE TABLE t (a INT)\nDELETE FROM t' }, 't.sql:2:1  syntax error: expected ";"'],
  [{ t: 'SELECT 1\nINSERT INTO t SELECT 1' }, 't.sql:2:1  syntax error: expected ";"'],
  [{ t: 'MSCK REPAIR TABLE t\nDELETE FROM t' }, 't.sql:2:1  syntax error: expected ";"'],
  [{ t: 'SET a = b\nUPDATE db.t AS x SET n = 1' }, 't.sql:2:1  syntax error: expected ";"'],
  [{ t: 'CREATE TEMP VIEW v AS SELECT 1\nINSERT INTO t SELECT 1' }, 't.sql:2:1  syntax error: expected ";"'],
  [
    { t: 'CREATE TABLE t (n INT); FROM t INSERT OVERWRITE t SELECT n WHERE n > 2 INSERT INTO u SELECT n' },
    'this reads t, which an earlier INSERT of the statement changes.',
  ],
  [{ t: 'CREATE TABLE t (n INT); INSERT INTO t SELECT 1; INSERT OVERWRITE bak.t SELECT 2' }, 'bak.t is not declared'],
  [{ t: 'CREATE TABLE t (n INT); INSERT OVERWRITE t SELECT n FROM ods.t' }, 'there is no ods.t'],
  [{ t: "CREATE TABLE t (n INT); DELETE FROM t WHERE dt < '${bizdate}' AND n = 1" }, 'unknown column "dt" in t'],
  [
    { t: 'CREATE TABLE t (n INT) PARTITIONED BY (dt STRING); ALTER TABLE t DROP PARTITION (dt)' },
    'give a value for dt.',
  ],
  [
    { t: 'CREATE TABLE t (n INT) PARTITIONED BY (h TINYINT); INSERT INTO t PARTITION (h = 300) SELECT 1' },
    '300 does not fit h TINYINT.',
  ],
  [{ a: 'CREATE TABLE t AS SELECT 1 x, 2 y', b: 'CREATE OR REPLACE TABLE t AS SELECT 1 y, 2 x' }, 't is (y, x) here'],
  [
    {
      t: 'CREATE TABLE IF NOT EXISTS t (x INT, y INT); CREATE TABLE s AS SELECT * FROM t; DROP TABLE t; CREATE TABLE t AS SELECT y, x FROM s; DROP TABLE s',
    },
    't is (y, x) here',
  ],
  [{ t: "DELETE FROM hits WHERE uid = 'a'" }, 'hits is a source'],
  [{ t: "ALTER TABLE hits DROP PARTITION (dt < '${bizdate-7}')" }, 'set "keepDays"'],
  [{ t: 'DELETE FROM nowhere' }, 'unknown table "nowhere". Give it a CREATE TABLE.'],
  [
    { t: declared('a INT', 'SELECT 1').replace('dt =', 'ds =') },
    't is partitioned by dt, so "ds" is no partition column.',
  ],
  [{ t: into('t', 'SELECT 1 AS a').replace('${bizdate}', '$day') }, 'unknown variable $day'],
  [{ t: into('t', "SELECT uid FROM hits WHERE dt >= concat('$day', '')") }, 'unknown variable $day'],
  [{ t: into('t', 'SELECT ${what} AS a') }, 't.sql:2:8  unknown variable ${what}'],
  [{ t: 'CREATE TABLE t (a INT) PARTITIONED BY (p DOUBLE)' }, 'a partition column is a string, an integer or a date'],
  [
    { a: 'CREATE TABLE t (a INT)', b: 'CREATE TABLE t (a STRING)' },
    't is (a string) here, and (a int) in models/a.sql.',
  ],
  [
    { a: 'CREATE TABLE t AS SELECT 1 AS a', b: 'INSERT INTO u SELECT a FROM t; DROP TABLE t' },
    'this drops t, which is then never published.',
  ],
  [
    { a: "CREATE EXTERNAL TABLE t (a INT) LOCATION '/x'", b: into('u', 'SELECT a FROM t') },
    'nothing fills t, which models/b.sql reads.',
  ],
  [{ t: 'CREATE TABLE dwd.t (a INT); INSERT INTO dwd.t SELECT a FROM ods.t' }, 'there is no ods.t'],
  [
    { a: 'CREATE TABLE x.t (a INT); CREATE TABLE y.t (a INT); INSERT INTO u SELECT a FROM t' },
    '"t" is ambiguous: it could be x.t or y.t.',
  ],
  [
    { t: 'CREATE TABLE t (a INT, PRIMARY KEY (a) NOT ENFORCED) USING paimon; INSERT INTO t SELECT 1' },
    't has a primary key',
  ],
  [
    { t: 'CREATE TABLE t (a TIMESTAMP) USING iceberg PARTITIONED BY (days(a)); INSERT OVERWRITE t SELECT now()' },
    'partitioned by a transform',
  ],
  [
    {
      t: 'CREATE TABLE r AS SELECT rand() AS x; INSERT INTO a SELECT x FROM r; INSERT INTO b SELECT x FROM r; DROP TABLE r',
    },
    'this draws random values, and 2 tables would each get others.',
  ],
  [
    {
      a: 'CREATE TABLE x (n INT); CREATE TABLE y (n INT); CREATE TABLE z (n INT)',
      b: 'INSERT INTO z SELECT n FROM y; INSERT INTO x SELECT 1',
      c: 'INSERT INTO y SELECT n FROM x',
    },
    'these models form a cycle: z reads y reads x is written after z',
  ],
])('reports a wrong project by file and line (%#)', async (files, message) => {
  const refusal = await modelsOf(files).catch((error) => error);
  expect(refusal).toBeInstanceOf(UsageError);
  expect(refusal.message).toContain(message);
});

test('reports every mistake at once, by cause, and none that only follows from another', async () => {
  const refusal = await modelsOf({
    a: into('a', 'SELECT ${x} AS n'),
    b: into('b', 'SELECT n FROM a'),
    c: into('c', 'SELECT nope FROM hits'),
    d: into('d', 'SELECT * FROM c'),
    e: into('e', 'SELECT ${x} AS n'),
    f: "CREATE TABLE f (n INT);\nINSERT INTO f SELECT 'never closed",
    g: into('g', 'SELECT n FROM f'),
  }).catch((error) => error);
  expect(refusal.message.match(/^models\/\w/gm)).toEqual(['models/a', 'models/e', 'models/f', 'models/c']);
  expect(refusal.message).toMatch(/4 mistakes in 4 files\.$/);
});

test.each([
  ['SELECT 1', 'this query writes nothing'],
  ['CREATE TABLE t (a INT)', 'no script fills t'],
  [into('t', "SELECT '$price' AS a"), 'no variable $price is defined'],
  [`DROP TABLE IF EXISTS t; ${declared('a INT', 'SELECT 1')}`, 'dropping it is ignored'],
  ['CREATE TABLE IF NOT EXISTS t AS SELECT 1 AS a', 'on its first day only'],
])('gives a notice for %s', async (t, notice) => {
  expect((await modelsOf({ t })).notices).toEqual([expect.stringContaining(notice)]);
});

test('traces a column through scratch tables, and through a MERGE', async () => {
  const { models } = await modelsOf({
    t: `CREATE TABLE t (uid STRING, total BIGINT);
      CREATE TABLE tmp AS SELECT uid AS who, sum(bytes) AS n FROM hits GROUP BY uid;
      MERGE INTO t USING tmp ON uid = who WHEN MATCHED THEN UPDATE SET total = total + n WHEN NOT MATCHED THEN INSERT VALUES (who, n);
      DROP TABLE tmp`,
  });
  expect(models.map(({ lineage }) => lineage)).toEqual([
    { uid: [{ table: 'hits', column: 'uid' }], total: [{ table: 'hits', column: 'bytes' }] },
  ]);
});

test("takes MaxCompute's DATETIME, and Hive's constraints", async () => {
  const t =
    'CREATE TABLE t (id INT NULL, at DATETIME, CONSTRAINT pk PRIMARY KEY (id) DISABLE NOVALIDATE) STORED AS ORC; INSERT INTO t SELECT 1, now()';
  expect((await modelOf(t)).columns.map(({ type }) => type)).toEqual(['int', 'timestamp']);
});
