import { describe, expect, test } from 'vitest';
import { UsageError } from '../../core/base/errors.js';
import { compile, run } from './support.js';

describe('a query', () => {
  test('shows every digit of a number, and dates as Spark casts them', async () => {
    const text = `SELECT 9007199254740993, 0.10, 1e10, 1.1F, double('nan'), date'2025-02-03',
      array(timestamp'2025-02-03 04:05:06.70'), map(1, 'a'), named_struct('b', binary('é')), INTERVAL 1 DAY`;
    expect(await run(text)).toEqual([
      `[9007199254740993,0.10,1.0E10,1.1,"NaN","2025-02-03",["2025-02-03 04:05:06.7"],{"1":"a"},{"b":"é"},"INTERVAL '1' DAY"]`,
    ]);
  });

  test('names its columns as Spark does', async () => {
    const { columns } = await compile(
      "SELECT UID, count(*), max(bytes) + 1, cast(uid AS int), 'a' FROM hits GROUP BY uid",
    );
    expect(columns.map(({ name }) => name)).toEqual(['UID', 'count(1)', '(max(bytes) + 1)', 'uid', 'a']);
  });

  test('has the day filled in wherever it is written, and nowhere else', async () => {
    const text = "SELECT '${bizdate}', 'on ${bizdate-23}!', ${bizdate+6} + 1, ${bizdate}00, '\\u0024{bizdate}'";
    expect(await run(text)).toEqual(['["20250223","on 20250131!",20250302,2025022300,"${bizdate}"]']);
  });

  test('may follow variables, a zone and temporary views', async () => {
    const text = `SET least = 2; SET spark.sql.shuffle.partitions = 8; SET spark.sql.session.timeZone = Asia/Shanghai;
      CREATE TEMPORARY VIEW big AS SELECT * FROM shop.hits WHERE bytes > \${least}00; -- a comment; with a semicolon
      SELECT bytes, '\${hiveconf:least};', timestamp(0) FROM big;`;
    expect(await run(text)).toEqual(['[300,"2;","1970-01-01 08:00:00"]']);
  });

  test('keeps line breaks inside a string', async () => {
    expect(await run("SELECT * FROM (SELECT 'a\n  b\r', '\\n')")).toEqual([JSON.stringify(['a\n  b\r', '\n'])]);
  });

  test('keeps a byte-order mark at the start of a string', async () => {
    expect(await run("SELECT '\\uFEFFa'")).toEqual(['["\uFEFFa"]']);
  });

  test('fails when a row fails, however late it comes', async () => {
    await expect(run("SELECT if(id = 400000, raise_error('too late'), id) FROM range(400001)")).rejects.toThrow(
      'too late',
    );
  });

  test('draws a random value once, though it is used twice', async () => {
    expect(
      await run('SELECT count(*) FROM (SELECT rand() AS r, r - r AS none FROM range(100)) WHERE none = 0'),
    ).toEqual(['[100]']);
  });

  test('aggregates a sorted subquery in its order', async () => {
    const sorted = 'SELECT id % 2 AS k, id FROM range(600000) DISTRIBUTE BY k SORT BY id DESC';
    expect(await run(`SELECT k, first(id), last(id) FROM (${sorted}) GROUP BY k ORDER BY k`)).toEqual([
      '[0,599998,0]',
      '[1,599999,1]',
    ]);
  });

  test('grows in step with its text, however deep the casts nest', async () => {
    const nested = (depth: number) => `${'cast(cast('.repeat(depth)}uid${' AS double) + 1 AS string)'.repeat(depth)}`;
    for (const [before, after] of [
      ['SELECT', 'FROM hits'],
      ['SELECT transform(array(uid), uid ->', ') FROM hits'],
    ]) {
      const [short, long] = await Promise.all([5, 10].map((depth) => compile(`${before} ${nested(depth)} ${after}`)));
      expect(long.sql.replace(/\s+/g, ' ').length).toBeLessThan(2.2 * short.sql.replace(/\s+/g, ' ').length);
    }
    expect(await run(`SELECT uid FROM VALUES ('1'), ('x') t(uid) WHERE ${nested(12)} = '13.0'`)).toEqual(['["1"]']);
  });

  test('takes the long chains of generated SQL', async () => {
    const numbers = Array.from({ length: 500 }, (_, at) => at);
    expect(await run(`SELECT ${numbers.map(() => 'id').join(' + ')} FROM range(2, 3)`)).toEqual(['[1000]']);
    const amounts = numbers.slice(0, 100).map(() => 'bytes * 1.5');
    expect(await run(`SELECT sum(${amounts.join(' + ')}) FROM hits`)).toEqual(['[45900.0]']);
    expect(await run(`SELECT count(*) FROM hits WHERE ${numbers.map((at) => `bytes = ${at}`).join(' OR ')}`)).toEqual([
      '[3]',
    ]);
    expect(await run(`SELECT sum(n) FROM (${numbers.map((at) => `SELECT ${at} AS n`).join(' UNION ALL ')})`)).toEqual([
      '[124750]',
    ]);
  });
});

describe('a refusal', () => {
  const SPARK = 'set "engine: spark" for it under "models:" in daybook.yaml';

  test.each([
    ['SELECT uid,\n  bites FROM hits', 'query:2:3  unknown column "bites" in hits. Did you mean "bytes"?'],
    ['SELECT 1 FROM hitz', 'query:1:15  unknown table "hitz". Did you mean "hits"?'],
    ["SELECT '日本', uid FROM hits, users", 'query:1:14  "uid" is ambiguous: it could be hits.uid or users.uid.'],
    ['SELECT uid, count(*) FROM hits', 'query:1:8  "uid" is neither in the GROUP BY nor inside an aggregate.'],
    ['SELECT 1 +\r\nFROM hits', 'query:2:1  syntax error: expected an expression, but found "FROM".'],
    ["SELECT 'open", "query:1:8  this ' is never closed."],
    ['SELECT ${day}', 'query:1:8  unknown variable ${day}.'],
    ['SELECT cast(1 AS text)', 'query:1:18  unknown type "text".'],
    [`SELECT ${'('.repeat(300)}1${')'.repeat(300)}`, 'nested more than'],
    [`SELECT ${'1 + '.repeat(9000)}id FROM range(1)`, 'an expression this long'],
    ['-- nothing', 'give a query'],
    ['SELECT 1; SELECT 2', 'query:1:11  give one query at a time.'],
  ])('gives the place and the cause (%#)', async (text, message) => {
    const refusal = await compile(text).catch((error) => error);
    expect(refusal).toBeInstanceOf(UsageError);
    expect(refusal.message).toContain(message);
  });

  test.each([
    "SELECT java_method('java.lang.Math', 'abs', 1)",
    'SELECT * FROM hits TABLESAMPLE (10 PERCENT)',
    "SELECT TRANSFORM(uid) USING 'cat' FROM hits",
    "SELECT cast('today' AS date)",
    'SET spark.sql.ansi.enabled = true; SELECT 1',
    'WITH r AS (SELECT rand() AS x) SELECT * FROM r, r AS s',
  ])('names the way out for %s', (text) => expect(compile(text)).rejects.toThrow(SPARK));

  test.each([
    "SELECT * FROM read_csv('users.txt')",
    "SELECT * FROM 'users.txt'",
    'SELECT * FROM csv.`users.txt`',
    "SELECT getenv('HOME')",
    "COPY hits TO 'out.csv'",
    "ATTACH 'other.db'",
    'INSERT OVERWRITE TABLE hits SELECT * FROM hits',
    'CREATE TABLE t AS SELECT 1',
    'DROP TABLE hits; SELECT 1',
    'DELETE FROM hits',
  ])('meets anything that reads a file or writes: %s', (text) => expect(compile(text)).rejects.toThrow(UsageError));
});
