import { describe, expect, test } from 'vitest';
import { compile, modelsOf, rowsOf, run, SCOPE } from './support.js';

const withSql = (text: string) => ({ ...SCOPE, functions: { sql: [{ file: 'udfs/own.sql', text }], modules: [] } });
const withCode = (code: string) => ({ ...SCOPE, functions: { sql: [], modules: [{ file: 'udfs/own.ts', code }] } });
const model = (query: string) => ({ t: `INSERT OVERWRITE TABLE t PARTITION (dt = '\${bizdate}') ${query}` });

describe('a SQL function', () => {
  const scope = withSql(`
    CREATE FUNCTION kb(n DOUBLE, unit INT DEFAULT 1000) RETURNS DECIMAL(5, 1) COMMENT 'kilobytes' RETURN n / unit;
    CREATE FUNCTION total_kb(n BIGINT) RETURNS STRING RETURN kb(sum(n), 100);
    CREATE FUNCTION add_all(items ARRAY<INT>, n INT) RETURN transform(items, bytes -> bytes + n);
    CREATE FUNCTION hits_of(uid STRING) RETURNS TABLE (size STRING) RETURN SELECT bytes FROM hits h WHERE h.uid = uid;`);

  test.each([
    ['casts its arguments and result', "SELECT KB('1250'), kb(1 + 2, 2) * 2", ['[1.3,3.0]']],
    [
      'may aggregate, and call another',
      'SELECT uid, total_kb(bytes) FROM hits GROUP BY uid ORDER BY 1',
      ['["a","3.0"]', '["b","0.1"]'],
    ],
    [
      'does not capture a column in its lambda',
      "SELECT add_all(array(1, 2), bytes) FROM hits WHERE uid = 'b'",
      ['[[6,7]]'],
    ],
    ['may give a table', "SELECT x.size FROM hits_of('b') x", ['["5"]']],
  ])('%s', async (_, text, rows) => expect(await run(text, scope)).toEqual(rows));

  test('reaches Spark as plain SQL with the same meaning', async () => {
    const { models } = await modelsOf(model("SELECT total_kb(size) AS kb FROM hits_of('a')"), { scope });
    expect(await rowsOf(models[0].duckdb)).toEqual(['["3.0"]']);
    expect(await run(models[0].spark?.query ?? '')).toEqual(['["3.0"]']);
    expect(models[0].reads).toMatchObject([{ table: 'hits', filters: [{}] }]);
  });

  test('changes the hash of the models that call it', async () => {
    const hashWith = async (body: string) =>
      (await modelsOf(model('SELECT f() AS x'), { scope: withSql(`CREATE FUNCTION f() RETURN ${body}`) })).models[0]
        .hash;
    expect(await hashWith('1')).not.toBe(await hashWith('2'));
  });

  test.each([
    ['CREATE FUNCTION f(a INT) RETURN f(a)', 'udfs/own.sql:1:33  f calls itself.'],
    ['CREATE FUNCTION f(a INT) RETURN a + uid', 'udfs/own.sql:1:37  "uid" is not a parameter of f.'],
    ['CREATE FUNCTION f(a INT) RETURN nothing(a)', 'udfs/own.sql:1:33  the function "nothing" is unknown'],
    ['CREATE FUNCTION f(a INT, b INT) RETURN a', 'query:1:8  f takes 2 arguments, not 1.'],
    ['CREATE FUNCTION lower(a INT) RETURN a', "lower is one of Spark's functions."],
    ["CREATE FUNCTION f AS 'com.example.F'", 'a Java class cannot be used'],
  ])('is refused: %s', (text, message) =>
    expect(compile('SELECT f(1) FROM hits', withSql(text))).rejects.toThrow(message),
  );
});

describe('a TypeScript function', () => {
  const scope = withCode(`
    export const repeatId = { args: ['string', 'bigint'], returns: 'array<string>', run: (id, n) => n > 5n ? null : Array(Number(n)).fill(id ?? '?') };
    export const year_of = { args: ['date'], returns: 'decimal(6,1)', run: (day) => day.slice(0, 4) };
    export const wrong = { args: [], returns: 'int', run: () => 1.5 };`);

  test('is given its arguments, cast and NULLs too', async () => {
    const text = "SELECT repeatid(nullif(uid, 'a'), bytes), year_of('2025-2-3') FROM hits ORDER BY bytes LIMIT 1";
    expect(await run(text, scope)).toEqual(['[["?"],2025.0]']);
  });

  test('fails the query when it returns another type', async () => {
    await expect(run('SELECT wrong()', scope)).rejects.toThrow(
      'udfs/own.ts: wrong failed: it returned number 1.5, which is no int',
    );
  });

  test('keeps its model off Spark', async () => {
    const files = model('SELECT wrong() AS x');
    expect((await modelsOf(files, { scope })).models[0].spark).toBeUndefined();
    await expect(modelsOf(files, { scope, onSpark: ['t'] })).rejects.toThrow('wrong is written in TypeScript');
  });

  test('must declare its types', async () => {
    await expect(compile('SELECT 1', withCode('export const f = (x) => x'))).rejects.toThrow(
      'udfs/own.ts  f: write it as',
    );
  });
});
