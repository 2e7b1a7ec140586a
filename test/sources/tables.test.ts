import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { DataError } from '../../core/base/errors.js';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { project, syncFile } from './helpers.js';

const csv = (...lines) => `${lines.join('\n')}\n`;

describe('inference', () => {
  test('finds the narrowest type that loses nothing', async () => {
    const columns = {
      'Zip Code': ['string', '7', '007'],
      phone: ['string', '+4930123', '+4930124'],
      count: ['bigint', '-9223372036854775808', '9007199254740993'],
      huge: ['string', '1', '9223372036854775808'],
      price: ['decimal(18,4)', '5', '0.1'],
      ratio: ['double', '1.5e-7', '0.30000000000000004'],
      precise: ['decimal(38,20)', '1', '0.12345678901234567891'],
      ip: ['string', '192.168.100.200', '192.168.100.201'],
      list: ['string', '"1,5"', '2'],
      ok: ['boolean', 'TRUE', 'false'],
      dt: ['date', '2025-02-23', ''],
      at: ['timestamp', '2025-02-23', '2025-02-23T10:00:00.123456+01:00'],
      none: ['string', '', ''],
    };
    const rows = [1, 2].map((at) => Object.values(columns).map((column) => column[at]));
    const landed = await syncFile('t', csv(Object.keys(columns), ...rows), {}, { timezone: 'Asia/Shanghai' });
    expect(Object.values(landed.types)).toEqual(Object.values(columns).map(([type]) => type));
    expect(Object.keys(landed.types)).toEqual(expect.arrayContaining(['zip_code', 'source_dt']));
    const [first, second] = await landed.table();
    expect(first.at(-2)).toBe('2025-02-22 16:00:00+00');
    expect(second.join(' ')).toBe(
      '007 +4930124 9007199254740993 9223372036854775808 0.1000 0.30000000000000004 0.12345678901234567891 ' +
        '192.168.100.201 2 false  2025-02-23 09:00:00.123456+00 ',
    );
  });

  test('reads all the rows', async () => {
    const landed = await syncFile('t', `a,b\n${'1234567,1234567\n'.repeat(80_000)}x,1.5\n`);
    expect(landed).toMatchObject({ rows: 80_001, types: { a: 'string', b: 'decimal(18,4)' } });
  });

  test('keeps JSON strings as strings, and nested values as JSON', async () => {
    const landed = await syncFile(
      't',
      '{"id":"7","n":1}\n{"n":null,"tags":[1, {"a": "b c"}],"id":"8\\ud800\\u0000"}\n',
    );
    expect(landed.types).toEqual({ id: 'string', n: 'bigint', tags: 'string' });
    expect(await landed.table()).toEqual([
      ['7', '1', null],
      ['8\uFFFD\0', null, '[1,{"a":"b c"}]'],
    ]);
  });

  test('is remembered, so that an edited type cannot drift and a column can only be absent from older days', async () => {
    const [shop, config] = [project({ 't.csv': csv('id,qty', 'a,1') }), { from: 't.csv' }];
    await shop.sync('t', config);
    const schema = readFileSync(join(shop.dir, 'schemas/t.json'), 'utf8');
    shop.write('schemas/t.json', schema.replace('"type":"bigint"', '"type":"int"'));
    shop.write('t.csv', csv('QTY,id', '2.0,5'));
    expect(await (await shop.sync('t', config)).table()).toEqual([['5', '2']]);
    shop.write('t.csv', csv('id,qty', 'a,1', 'b,1.5'));
    await expect(shop.sync('t', config)).rejects.toThrow(/^t.csv:3 .*"1.5".*qty, which is int.*schemas\/t.json/);
    shop.write('t.csv', csv('id,qtty', 'a,1'));
    await expect(shop.sync('t', config)).rejects.toThrow('has no column "qty"');
    expect((await shop.sync('t', { ...config, optional: ['qty'] })).rows).toBe(1);
    shop.write(
      'schemas/t.json',
      JSON.stringify({
        version: 1,
        columns: [
          { name: 'id', type: 'string' },
          { name: 'qty', type: 'bigint', since: '20250224' },
        ],
      }),
    );
    shop.write('t.csv', csv('id', 'a'));
    expect(await (await shop.sync('t', config)).table()).toEqual([['a', null]]);
    expect((await shop.plan('t', { from: 'gone.csv' })).columns.map(({ name }) => name)).toEqual(['id', 'qty']);
  });

  test('takes up a new column, also from a later file', async () => {
    const [shop, config] = [project({ 'in/1.csv': csv('id,n', 'a,1') }), { from: 'in/*.csv' }];
    const { source } = await shop.sync('t', config);
    shop.write('in/2.csv', csv('id,rate,n', 'b,0.5,2'));
    const landed = await shop.sync('t', config, { pausing: true });
    expect(await landed.table()).toEqual([
      ['a', '1', null],
      ['b', '2', '0.5000'],
    ]);
    expect(landed.warnings.join()).toContain('rate (decimal(18,4))');
    expect(JSON.parse(readFileSync(join(shop.dir, 'schemas/t.json'), 'utf8')).columns).toHaveLength(3);
    expect((await shop.plan('t', config)).hash).toBe(source.hash);
  });

  test.each([
    ['a missing file', undefined, 'does not exist'],
    ['a web page', '<html>', 'HTML'],
    ['a header alone', 'a,b', 'no record to infer'],
    ['a broken file', '{"a":1}\n{"a"\n{"a"\n', '2 of 3 records are malformed'],
  ])('learns nothing from %s, and fails the sync', async (_, content, message) => {
    const shop = project(content ? { in: content } : {});
    expect((await shop.plan('t', { from: 'in' })).notice).toContain('not known');
    await expect(shop.sync('t', { from: 'in' })).rejects.toThrow(message);
    expect(existsSync(join(shop.dir, 'schemas'))).toBe(false);
  });

  test('does not take an error message for a new column', async () => {
    const shop = project({ in: '{"id":1}' });
    await shop.sync('t', { from: 'in' });
    shop.write('in', '{"error":"rate limited"}');
    await expect(shop.sync('t', { from: 'in' })).rejects.toThrow("none of the table's columns");
  });
});

describe('declared columns', () => {
  const columns = { id: 'string', qty: 'tinyint', price: 'decimal(6,2)' };
  const content = csv(
    'Price,ID,Note,Qty',
    '1.50,a,x,-128',
    '1.505,b,x,2',
    '3,c,x,128',
    '4,d',
    '5,e,x,',
    '6,f,x,1',
    '7,g,x,1',
  );

  test('are found by name, and a misfit is NULL and set aside', async () => {
    const landed = await syncFile('t', content, { columns });
    expect((await landed.table()).slice(0, 5)).toEqual([
      ['a', '-128', '1.50'],
      ['b', '2', null],
      ['c', null, '3.00'],
      ['d', null, '4.00'],
      ['e', null, '5.00'],
    ]);
    expect(landed.aside().map(({ line, reason }) => `${line} ${reason}`)).toEqual([
      '3 "1.505" does not fit the column price, which is decimal(6,2)',
      '4 "128" does not fit the column qty, which is tinyint',
      '5 expected 4 fields, found 2',
    ]);
  });

  test('follow the mode', async () => {
    const dropped = await syncFile('t', content, { columns, mode: 'DROPMALFORMED' });
    expect((await dropped.table()).map(([id]) => id)).toEqual(['a', 'e', 'f', 'g']);
    await expect(syncFile('t', content, { columns, mode: 'FAILFAST' })).rejects.toThrow(/^in.txt:3 /);
  });

  test('may have other names in the file, or none', async () => {
    const renamed = await syncFile('t', csv('dt,Art.-Nr.', '2025-02-23,007'), {
      columns: { sku: 'string', day: 'date' },
      fields: { sku: 'Art.-Nr.', day: 'dt' },
    });
    expect(await renamed.table()).toEqual([['007', '2025-02-23']]);
    expect(await (await syncFile('t', 'a|1|2\n', { columns, header: false })).table()).toEqual([['a', '1', '2.00']]);
  });

  test('give an empty table for an empty file', async () => {
    expect(await syncFile('t', '', { columns })).toMatchObject({ rows: 0, warnings: ['in.txt is empty.'] });
  });
});

test.each([
  [csv('k;n', 'a;1.234', 'b;0,5'), {}, ['1234.0000', '0.5000']],
  [csv('k;n', 'a;1.234', 'b;0.5'), {}, ['1.2340', '0.5000']],
  [csv('k;n', 'a;1,234'), { decimal: ',' }, ['1.2340']],
  [csv('k;n', 'a;1,234'), {}, /in.txt:2 .*"decimal: ','"/],
  [csv('k,d', 'a,01/02/2025', 'b,13/02/2025'), {}, ['2025-02-01', '2025-02-13']],
  [csv('k,d', 'a,01/02/2025'), { dateOrder: 'mdy' }, ['2025-01-02']],
  [csv('k,d', 'a,01/02/2025'), {}, /in.txt:2 .*dateOrder: dmy/],
])('what can be read in two ways is settled by the file or a setting: %j %j', async (content, config, expected) => {
  const values = syncFile('t', content, config).then(async ({ table }) => (await table()).map(([, value]) => value));
  await (Array.isArray(expected)
    ? expect(values).resolves.toEqual(expected)
    : expect(values).rejects.toThrow(expected));
});

describe('Parquet', () => {
  const save = (shop, name, query) =>
    withDuckDb({ scratch: shop.dir, timezone: 'UTC' }, (db) => db.run(`COPY (${query}) TO '${join(shop.dir, name)}'`));

  test('keeps its types, and gains columns', async () => {
    const [shop, config] = [project(), { from: '*.parquet' }];
    await save(
      shop,
      '1.parquet',
      `SELECT 1::UINTEGER AS "Id", [{'a b': 1.5}] AS items, TIMESTAMP '2025-02-23 10:00' AS t`,
    );
    expect((await shop.sync('t', config)).types).toEqual({
      id: 'bigint',
      items: 'array<struct<`a b`:decimal(2,1)>>',
      t: 'timestamp',
    });
    await save(shop, '2.parquet', `SELECT 'x' AS note, 2 AS id`);
    expect(await (await shop.sync('t', config, { pausing: true })).table()).toEqual([
      ['1', "[{'a b': 1.5}]", '2025-02-23 10:00:00+00', null],
      ['2', null, null, 'x'],
    ]);
    await save(shop, '2.parquet', `SELECT [2] AS id`);
    await expect(shop.sync('t', config)).rejects.toThrow('id was bigint and is now array<int>');
  });

  test('sets aside what does not fit a declared type', async () => {
    const shop = project();
    await save(shop, 't.parquet', `SELECT unnest(['1', 'x', '3', '4.5', NULL]) AS n, 0 AS other`);
    const landed = await shop.sync('t', { from: 't.parquet', columns: { n: 'int' }, mode: 'DROPMALFORMED' });
    expect(await landed.table()).toEqual([['1'], ['3'], [null]]);
    expect(landed.aside().map(({ line }) => line)).toEqual([2, 4]);
  });

  test('fails for good when it is cut short', async () => {
    const shop = project();
    await save(shop, 't.parquet', 'SELECT 1 AS n');
    shop.write('t.parquet', readFileSync(join(shop.dir, 't.parquet')).subarray(0, -9));
    const error = await shop.sync('t', { from: 't.parquet', columns: { n: 'int' } }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DataError);
    expect(error.message).toMatch(/^t.parquet .*cut short/);
  });
});

describe('a module', () => {
  vi.stubEnv('API_KEY', 's3cret');
  const config = { from: 'shop/${bizdate}', module: 'sources/api.ts', parameters: { key: { env: 'API_KEY' } } };
  const withModule = (body) =>
    project({ 'sources/api.ts': `export default async function* ({ from, parameters }: any) { ${body} }` });

  test('yields rows or pages of them', async () => {
    const shop = withModule('yield { from, n: 2n ** 60n, at: new Date(0) }; yield [{ n: parameters.key.length }];');
    expect(await (await shop.sync('t', config)).table()).toEqual([
      ['shop/20250223', '1152921504606846976', '1970-01-01 00:00:00+00'],
      [null, '6', null],
    ]);
  });

  test('can fail for good, without showing its secret', async () => {
    const shop = withModule('throw Object.assign(new Error("bad " + parameters.key), { permanent: true });');
    await expect(shop.sync('t', config)).rejects.toThrow(new DataError('failed: bad …', { file: 'sources/api.ts' }));
  });
});
