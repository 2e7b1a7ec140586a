import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { commonType } from '../../core/sources/table/common-type.js';
import { joinSeen, seenIn, typeOfSeen } from '../../core/sources/table/type-guess.js';
import { ValueReader } from '../../core/sources/table/value-reader.js';
import { typeFromText } from '../../core/sql/parse/types.js';
import { project, syncFile } from './helpers.js';

const config = { from: '${bizdate}' };
const unread = { isRead: () => false };
const schemaOf = (shop) => JSON.parse(readFileSync(join(shop.dir, 'schemas/t.json'), 'utf8')).columns;
const typesOf = (shop) => schemaOf(shop).map(({ name, type }) => `${name} ${type}`);

describe('inferred columns', () => {
  const days = {
    20250401: 'id,km,note\n1,3,\n',
    20250402: 'id,km,note,tip\n2,8.5,,1.5\n',
    20250403: 'id,km,note,tip,zone\n3,1234567890123,7,6,a\n',
  };
  const types = ['id bigint', 'km decimal(28,4)', 'note bigint', 'tip decimal(18,4)', 'zone string'];

  test('come out the same in any order of the days', async () => {
    const schemas = [];
    for (const order of ['123', '321', '231']) {
      const shop = project(days);
      for (const last of order) await shop.sync('t', config, { day: `2025040${last}`, ...unread });
      expect(typesOf(shop)).toEqual(types);
      schemas.push(schemaOf(shop));
    }
    for (const schema of schemas) expect(schema).toEqual(schemas[0]);
  });

  test('come out the same when the days run at once, and each day keeps its values', async () => {
    const shop = project(days);
    const planned = await shop.plan('t', config, '20250401');
    const landed = await Promise.all(
      Object.keys(days).map((day) => shop.sync('t', config, { day, planned, ...unread })),
    );
    expect(typesOf(shop)).toEqual(types);
    expect(await landed[1].values()).toEqual([[2, '8.5000', null, '1.5000']]);
  });

  test('keep the columns that two days gain, under one name each', async () => {
    const shop = project({
      20250401: 'id\n1\n',
      20250402: 'id,driver,off %,off #\n2,a,10,1\n',
      20250403: 'id,off #,off %,zone\n3,2,20,z\n',
    });
    const planned = await shop.plan('t', config, '20250401');
    const landed = await Promise.all(['20250402', '20250403'].map((day) => shop.sync('t', config, { day, planned })));
    expect(schemaOf(shop).map(({ name }) => name)).toEqual(expect.arrayContaining(['driver', 'zone', 'off', 'off_2']));
    const { name } = schemaOf(shop).find(({ field }) => field === 'off %');
    const shares = landed.map(async ({ types, values }) => (await values())[0][Object.keys(types).indexOf(name)]);
    expect(await Promise.all(shares)).toEqual([10, 20]);
  });

  test.each([
    ['1.5', 'decimal(18,4)', '1.5000'],
    ['007', 'string', '007'],
    ['cash', 'string', 'cash'],
  ])('widen for %s, but never under a model that was compiled for the old type', async (value, type, landed) => {
    const shop = project({ 20250401: 'id,tip\n1,6\n', 20250402: `id,tip\n2,${value}\n` });
    await shop.sync('t', config, { day: '20250401' });
    await expect(shop.sync('t', config, { day: '20250402' })).rejects.toThrow(
      `The column tip was bigint, and needs to be ${type}: "${value}" at 20250402:2.`,
    );
    expect(await (await shop.sync('t', config, { day: '20250402' })).values()).toEqual([[2, landed]]);
    await shop.sync('t', config, { day: '20250401' });
    expect(typesOf(shop)).toEqual(['id bigint', `tip ${type}`]);
  });

  test('name the first of a few words among numbers', async () => {
    const { source } = await syncFile('t', 'item,price\na,n/a\nb,2.5\n3,3\n');
    expect(source.notice).toContain('"n/a" at in.txt:2 makes the column price text');
    expect(source.notice).not.toContain('column item');
  });

  test('hold every value that they were inferred from, in any order', () => {
    const value = fc.oneof(
      fc.stringMatching(/^-?[1-9][0-9]{0,26}(\.[0-9]{1,22})?$/),
      fc.constantFrom('0', '1.5e-7', '1e+300', 'NaN', 'true', '2025-02-23', '2025-02-23 10:00:00', 'x'),
    );
    const typeOf = (values) => typeOfSeen(values.map((each) => seenIn(each, false, ['.'])).reduce(joinSeen, {}));
    fc.assert(
      fc.property(fc.array(value, { minLength: 1, maxLength: 4 }), (values) => {
        expect(typeOf(values.toReversed())).toBe(typeOf(values));
        const converter = new ValueReader({ timezone: 'UTC' }, undefined).converterFor(typeOf(values));
        for (const each of converter ? values : []) expect(converter.convert(each)).toBeDefined();
      }),
      { seed: 14, numRuns: 1000 },
    );
  });
});

test.each([
  [['int', 'bigint', 'tinyint'], 'bigint'],
  [['int', 'decimal(5,2)'], 'decimal(12,2)'],
  [['float', 'int'], 'double'],
  [['decimal(38,0)', 'decimal(3,2)'], 'string'],
  [['date', 'timestamp'], 'timestamp'],
  [['array<struct<a:int>>', 'array<struct<a:bigint,b:date>>'], 'array<struct<a:bigint,b:date>>'],
  [['map<string,int>', 'int'], undefined],
])('the common type of %j is %s', (types, common) => {
  expect(commonType(types.map((type) => typeFromText(type)))).toEqual(common && typeFromText(common));
});

describe('names that are alike', () => {
  test('keep their columns in a later file that has another order, or only one of them', async () => {
    const shop = project({
      20250401: '{"off %":10,"off #":1,"_id":"a","id":"x"}',
      20250402: '{"id":"y","off #":2,"_id":"b","off %":20}\n{"off #":3,"_id":"c"}',
    });
    expect(Object.keys((await shop.sync('t', config, { day: '20250401' })).types)).toEqual([
      'off',
      'off_2',
      '_id',
      'id',
    ]);
    expect(await (await shop.sync('t', config, { day: '20250402' })).values()).toEqual([
      [20, 2, 'b', 'y'],
      [null, 3, 'c', null],
    ]);
  });

  test('stay apart when they first meet in a later record', async () => {
    const landed = await syncFile('t', '{"ID":1,"a-":1}\n{"id":"x","a+":2}\n{"id":"y","ID":3}\n');
    expect(Object.keys(landed.types)).toEqual(['id', 'a', 'a_2', 'id_2']);
    expect(await landed.values()).toEqual([
      ['1', 1, null, null],
      [null, null, 2, 'x'],
      ['3', null, null, 'y'],
    ]);
  });

  test('do not fill a declared column from its namesake', async () => {
    const landed = await syncFile('t', '{"_id":1,"id":2,"n":1}\n{"_id":3,"n":2}\n', {
      columns: { id: 'int', n: 'int' },
    });
    expect((await landed.values()).map(([id]) => id)).toEqual([2, null]);
  });

  test('still fill the columns of an earlier schema file, with a warning where only the order tells', async () => {
    const columns = ['_id', 'id_2', 'off', 'off_2', 'source_dt', '_c5'].map((name) => ({ name, type: 'int' }));
    const shop = project({
      in: '_id,id,Off %,Off #,DT,%\n1,2,3,4,5,6\n',
      'schemas/t.json': JSON.stringify({ columns }),
    });
    const landed = await shop.sync('t', { from: 'in' });
    expect(await landed.values()).toEqual([[1, 2, 3, 4, 5, 6]]);
    expect(landed.warnings).toEqual([expect.stringContaining('several fields like off, which took "Off %"')]);
  });
});
