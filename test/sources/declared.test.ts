import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { CASES, declarationOf, sorted, ZONE } from './declared-cases.js';
import { project } from './helpers.js';

const ANSWERS = JSON.parse(readFileSync(new URL('../fixtures/sources/declared.answers', import.meta.url), 'utf8'));

const declaring = (table, files, more = {}) =>
  project(files, { declared: { ...declarationOf(table), ...more }, timezone: ZONE });

test.each(Object.entries(CASES))('a declared table is read as Spark reads it: %s', async (name, table) => {
  const files = Object.fromEntries(Object.entries(table.files).map(([file, text]) => [`in/${file}`, text]));
  const landed = await declaring(table, files).sync('t', { from: 'in' }, { pausing: true });
  expect(sorted(await landed.values())).toEqual(ANSWERS[name]);
});

describe('a declared source', () => {
  const columns = { id: 'int', name: 'string' };
  const delimited = (properties) => ({ columns, properties: { 'field.delim': ',', ...properties } });
  const rowsOf = async (shop, config) => (await shop.sync('t', config)).values();

  test("passes over Hive's header and footer lines in each file", async () => {
    const table = delimited({ 'skip.header.line.count': '2', 'skip.footer.line.count': '1' });
    const shop = declaring(table, { 'in/a': 'title\nx,y\n1,a\nend\n', 'in/b': 'title\nx,y\n2,b\nend\n' });
    expect(await rowsOf(shop, { from: 'in/' })).toEqual([
      [1, 'a'],
      [2, 'b'],
    ]);
  });

  test('names the first value that Hive would read as NULL, and sets it aside if it has a mode', async () => {
    const shop = declaring(delimited(), { in: '1,a\nx,b\ny,c\n4,d\n' });
    expect((await shop.sync('t', { from: 'in' })).warnings).toEqual([expect.stringMatching(/^in:2 "x".* id/)]);
    expect((await shop.sync('t', { from: 'in', mode: 'DROPMALFORMED' })).rows).toBe(2);
  });

  test('reserves the name of its own partition column, and not dt', async () => {
    const shop = declaring({ columns: { dt: 'string' } }, { in: 'a\n' }, { partitionColumn: 'DS' });
    expect(await rowsOf(shop, { from: 'in' })).toEqual([['a']]);
    await expect(shop.plan('t', { from: 'in', columns: { ds: 'int' } })).rejects.toThrow('ds is the partition column');
  });

  test("takes the day's folder from a table's own folder", async () => {
    const files = { 'in/ds=2025-02-22/part-0': '1,a\n', 'in/ds=2025-02-23/part-0': '2,b\n' };
    const shop = declaring(delimited(), files, { partitionColumn: 'ds' });
    expect(await rowsOf(shop, { from: 'in' })).toEqual([[2, 'b']]);
    expect((await shop.plan('t', { from: 'in' })).dated).toBe(true);
  });

  test('gives way to "columns" and to a schema file, whose hash it leaves alone', async () => {
    const files = { in: 'n\n1\n', 'schemas/known.json': '{"columns": [{"name": "n", "type": "int"}]}' };
    for (const [name, config] of [
      ['known', { from: 'in' }],
      ['t', { from: 'in', columns: { n: 'int' } }],
    ]) {
      const { source, types } = await declaring(delimited(), files).sync(name, config);
      expect(types).toEqual({ n: 'int' });
      expect(source.hash).toBe((await project(files, { timezone: ZONE }).plan(name, config)).hash);
    }
  });

  test('has a hash that follows its separators', async () => {
    const hashWith = async (mark) =>
      (await declaring(delimited({ 'field.delim': mark })).plan('t', { from: 'a' })).hash;
    expect(await hashWith(';')).not.toBe(await hashWith(','));
  });

  test('refuses a SerDe that it cannot read', async () => {
    const shop = declaring({ columns, serde: 'org.apache.hadoop.hive.serde2.RegexSerDe' }, { in: '1 a\n' });
    await expect(shop.sync('t', { from: 'in' })).rejects.toThrow('a SerDe that cannot be read');
  });

  test('reads Parquet in partition folders, whatever the files are called', async () => {
    const shop = declaring({ columns, partitions: { day: 'string' }, storedAs: 'parquet' }, { 'in/_SUCCESS': '' });
    for (const [id, day] of ['2025-01-31', '__HIVE_DEFAULT_PARTITION__'].entries()) {
      const path = join(shop.dir, `in/day=${day}/000000_0`);
      mkdirSync(dirname(path));
      await withDuckDb({ scratch: shop.dir, timezone: 'UTC' }, (db) =>
        db.run(`COPY (SELECT 'a'::BLOB AS "NAME", ${id}::BIGINT AS id) TO '${path}' (FORMAT parquet)`),
      );
    }
    expect(await rowsOf(shop, { from: 'in' })).toEqual([
      [0, 'a', '2025-01-31'],
      [1, 'a', null],
    ]);
  });
});
