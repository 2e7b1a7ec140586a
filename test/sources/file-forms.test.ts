import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DataError } from '../../core/base/errors.js';
import { Allowance, decompress } from '../../core/text/packed/decompress.js';
import { project, syncFile } from './helpers.js';
import { zipOf } from './zip-writer.js';

const folder = (name) => new URL(`../fixtures/sources/files/${name}`, import.meta.url);
const saved = (name) => readFileSync(folder(`more/${name}`));
const micros = (iso) => `${Date.parse(iso)}000`;

function syncCase(name, config) {
  const shop = project({}, { timezone: 'Asia/Shanghai' });
  cpSync(folder(name), shop.dir, { recursive: true });
  return shop.sync('t', config);
}

const sheet = (xml) => ({
  'xl/workbook.xml': '<workbook><sheet name="a" r:id="1"/></workbook>',
  'xl/_rels/workbook.xml.rels': '<Relationships><Relationship Id="1" Target="s.xml"/></Relationships>',
  'xl/s.xml': xml,
});

const GOODS = {
  id: [1, 2, 3],
  item: ['kettle', 'mug, blue', 'Grüner Tee'],
  price: ['19.9900', '4.5000', null],
};

test.each([
  ['control-gzip-csv', 'goods.csv.gz', GOODS],
  ['file-bzip2', 'goods.csv.bz2', GOODS],
  ['file-zstd', 'goods.csv.zst', GOODS],
  ['file-zip', 'goods.zip', GOODS],
  [
    'file-xlsx',
    'goods.xlsx',
    { ...GOODS, price: ['19.9900', null, '4.5000'], added: ['2025-02-23', '2024-02-29', '2025-01-02'] },
  ],
  ['csv-names-alike', 'people.csv', { user_id: ['a1', 'a2'], user_id_2: ['b1', 'b2'], city: ['Oslo', 'Lima'] }],
  ['json-concatenated', 'events-*', { id: [1, 2, 3], kind: ['view', 'click', 'view'] }],
  ['json-names-alike', 'sales.jsonl', { id: [1, 2], discount: [10, 15], discount_2: [2, 3] }],
  ['json-nan', 'rates.jsonl', { rate: [0.5, 'NaN', 'Infinity', '-Infinity'] }],
  ['json-underscore-id', 'docs.jsonl', { _id: ['a1f0', 'a1f1', 'a1f2'], id: ['x7', 'x8', null] }],
  ['control-parquet', 'paid.parquet', { paid: [micros('2025-02-23T02:00Z')] }],
  ['parquet-hive-folders', 'sales/**/*.parquet', { id: [1, 2, 3], region: ['eu', 'eu', 'us'] }],
  ['parquet-hive-folders', 'sales', { id: [1, 2, 3], region: ['eu', 'eu', 'us'] }],
  ['parquet-int-widths', 'in/*.parquet', { id: [1, 2, 3, 5_000_000_000] }],
  [
    'parquet-int96',
    'paid/*.parquet',
    { paid: [micros('2025-02-23T02:00Z'), `${Date.parse('2025-02-22T16:00:00.123Z')}456`, null] },
  ],
  ['parquet-lz4', 'goods/*.parquet', { id: [1, 2, 3], item: ['kettle', 'toaster', 'kettle'] }],
  ['parquet-no-extension', 'unload/', { id: [1, 2], item: ['kettle', 'toaster'] }],
  ['tsv-stray-quotes', 'titles.tsv', { title: ['Plain', '"Unfinished', 'Between', 'Single 12"', 'Last'] }],
])('%s is read from %s', async (name, from, columns) => {
  const landed = await syncCase(name, { from });
  const rows = await landed.values();
  const found = Object.keys(landed.types).map((column, at) => [column, rows.map((row) => row[at])]);
  expect(Object.fromEntries(found)).toMatchObject(columns);
  expect(landed.malformed).toBeUndefined();
});

test('a date that can be read in two ways names the setting', async () => {
  await expect(syncCase('control-ambiguous-date', { from: 'goods.csv' })).rejects.toThrow('dateOrder');
});

test('a decimal within a struct is not rounded', async () => {
  const columns = { id: 'bigint', total: 'struct<amount:decimal(10,2)>' };
  const landed = await syncCase('parquet-nested-decimal', { from: 'totals.parquet', mode: 'DROPMALFORMED', columns });
  expect(await landed.values()).toEqual([
    [1, ['19.99']],
    [3, ['7.00']],
  ]);
});

test('a column that Arrow left without a type takes that of a later file', async () => {
  const shop = project({
    'in/a': saved('no-type.parquet'),
    'in/b': readFileSync(folder('control-parquet/paid.parquet')),
  });
  const landed = await shop.sync('t', { from: 'in/' });
  expect(landed.types.paid).toBe('timestamp');
  expect((await landed.values()).map(([, paid]) => paid)).toEqual([null, micros('2025-02-23T02:00Z')]);
});

// Spark wrote them, with pages that take several of Hadoop's blocks, and several row groups.
test.each(['lz4-v1.parquet', 'lz4-v2.parquet'])('%s is read whole', async (name) => {
  const rows = Array.from({ length: 1000 }, (_, id) => [
    id % 7,
    'ab'.repeat(400) + id,
    [[String((id % 3) * 1e6)]],
    id % 2 === 0 || null,
  ]);
  expect(await (await syncFile('t', saved(name), {}, { timezone: 'Asia/Shanghai' })).values()).toEqual(rows);
});

describe('compressed files', () => {
  const squares = `n,square\n${Array.from({ length: 40_000 }, (_, i) => `${i % 100},${(i % 100) ** 2}\n`).join('')}`;
  async function expanded(bytes, size = 1 << 20) {
    async function* chunks() {
      for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
    }
    const allowance = new Allowance('in');
    let text = '';
    for await (const chunk of (await decompress(allowance.counted(chunks()), 'in', allowance)).all) text += chunk;
    return text;
  }

  test.each(['squares.zst', 'squares.bz2'])('%s gives all its frames, or is refused once damaged', async (name) => {
    const bytes = saved(name);
    for (const size of [7, 1 << 20]) expect((await expanded(bytes, size)) === squares).toBe(true);
    for (const kept of [40, bytes.length - 30, bytes.length - 1]) {
      await expect(expanded(bytes.subarray(0, kept))).rejects.toThrow('cut short');
    }
    for (const at of fc.sample(fc.integer({ min: 20, max: bytes.length - 1 }), { seed: 17, numRuns: 8 })) {
      const result = await expanded(Buffer.from(bytes).fill(bytes[at] ^ 16, at, at + 1)).catch((error) => error);
      expect(result instanceof DataError || result === squares, `byte ${at}`).toBe(true);
    }
  });

  test('are refused once they expand past the limit', async () => {
    await expect(expanded(saved('bomb.zst'))).rejects.toThrow('600 times');
  });

  test('may be mixed in one source, and within an archive', async () => {
    const shop = project({
      'in/a': deflateSync('n;x\n1;a\n'),
      'in/b': zipOf({
        'z/2.csv': Buffer.from('\uFEFFReport\n\nx\tn\né\t3\n', 'utf16le'),
        '../../1.csv': gzipSync('n,x\n2,b\n'),
        '__MACOSX/._2.csv': '\0\x05',
        'z/': '',
      }),
      'in/c': gzipSync('{"n":4,"x":"d"}'),
    });
    const landed = await shop.sync('t', { from: 'in/' }, { pausing: true });
    expect((await landed.values()).join(' ')).toBe('1,a 2,b 3,é 4,d');
    expect(readdirSync(shop.dir).sort()).toEqual(['.daybook', 'in', 'schemas']);
  });

  test('are chosen from an archive by "entries", and named in messages', async () => {
    const archive = zipOf({ 'README.txt': 'Hello', 'data/a.csv': 'n,x\n1,a\n2\n3,c\n' });
    const landed = await syncFile('t', archive, { entries: '**/*.csv' });
    expect(landed.aside()).toMatchObject([{ file: 'in.txt/data/a.csv', line: 3 }]);
  });

  test.each([
    ['a zip bomb', () => zipOf({ a: 'n\n', b: 'n\n' }, { size: 40e6 }), '600 times'],
    ['a zip that understates its size', () => zipOf({ a: 'n\n'.repeat(99_999) }, { size: 9 }), 'damaged'],
    ['a zip in a zip', () => zipOf({ a: gzipSync(zipOf({ b: 'n\n' })) }), 'nested'],
    ['a zip that is cut short', () => zipOf({ a: 'n\n1\n' }).subarray(0, -30), 'cut short'],
    ['a zip with a wrong checksum', () => zipOf({ a: 'n\n1\n' }, { checksum: 1 }), 'checksum'],
    ['a zip with a password', () => zipOf({ a: 'n\n1\n' }, { flags: 1 }), 'password'],
    ['an empty zip', () => zipOf({}), 'no file to read'],
    ['a workbook whose sheet is cut short', () => zipOf(sheet('<sheetData><row>')), 'damaged workbook'],
    ['a workbook with an entity', () => zipOf(sheet('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')), 'damaged workbook'],
    ['a workbook with an endless cell', () => zipOf(sheet(`<v>${'1'.repeat(3e6)}</v>`)), 'limit of 2 MB'],
    ['a workbook with a far column', () => zipOf(sheet('<row><c r="XFD1"><v>1</v></c></row>')), '2000 columns'],
  ])('%s is refused', async (_, content, message) => {
    const error = await syncFile('t', content(), { columns: { n: 'int' } }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DataError);
    expect(error.message).toContain(message);
  });
});

describe('a workbook', () => {
  // XlsxWriter wrote them. The second counts days from 1904, and has no shared texts.
  test.each(['report.xlsx', 'report-1904.xlsx'])('%s is read from its first visible sheet', async (name) => {
    const landed = await syncFile('t', saved(name), { skipTotals: true, encoding: 'gbk' });
    expect(await landed.values()).toEqual([
      ['big "mug"\n& 茶', '00501', '0.3000', '2024-02-29', micros('2025-02-23T10:00:01Z'), true, '36:00:00'],
      ['tea', null, '1.2340', null, null, null, null],
    ]);
    expect(landed.warnings).toEqual([expect.stringContaining('"Sales", "Notes"'), expect.stringContaining('line 3')]);
  });

  test('numbers its lines as its rows, and takes the decimal mark of its texts', async () => {
    const landed = await syncFile('t', saved('report.xlsx'), {
      columns: { price: 'decimal(3,1)' },
      decimal: ',',
      maxMalformed: 1,
    });
    expect(await landed.values()).toEqual([['0.3'], [null], [null]]);
    expect(landed.aside().map(({ line }) => line)).toEqual([6, 7]);
  });

  test('may have its table away from the corner, and numbers as text', async () => {
    const cell = (at, value) =>
      typeof value === 'string' ? `<c r="${at}" t="str"><v>${value}</v></c>` : `<c r="${at}"><v>${value}</v></c>`;
    const bookOf = (...prices) => {
      const rows = ['price', ...prices].map(
        (price, at) => `<row>${cell('C', at ? 'a' : 'item')}${cell('D', price)}</row>`,
      );
      return zipOf(sheet(`<sheetData><row>${cell('A', 'Prices')}</row>${rows.join('')}</sheetData>`));
    };
    expect((await (await syncFile('t', bookOf('4,5', 2.25))).values()).join(' ')).toBe('a,4.5000 a,2.2500');
    await expect(syncFile('t', bookOf('4,5', 1.234))).rejects.toThrow(/^in.txt:4 .*decimal/);
  });

  test('gives the sheet that is chosen', async () => {
    for (const sheet of ['notes', 2]) {
      expect(await (await syncFile('t', saved('report.xlsx'), { sheet })).values()).toEqual([['a, b'], ['c']]);
    }
    await expect(syncFile('t', saved('report.xlsx'), { sheet: 'May' })).rejects.toThrow('It has "Old", "Sales"');
  });
});

describe('JSON objects that run together', () => {
  test('may fill a line of any length', async () => {
    const landed = await syncFile('t', `{"a":"}{${'x'.repeat(1000)}"}`.repeat(2500));
    expect(landed).toMatchObject({ rows: 2500, malformed: undefined });
  });

  test('may stand among lines, where one that is cut short costs no other', async () => {
    const landed = await syncFile('t', '{"a":1}\n{"a":2} {"a":NaN,"b":"NaN"}{"a":\n{"a":4}\n', {
      mode: 'DROPMALFORMED',
    });
    expect((await landed.values()).join(' ')).toBe('1, 2, NaN,NaN 4,');
    expect(landed.aside()).toMatchObject([{ line: 2, text: '{"a":' }]);
  });
});

test.each([
  ['1\t"Big" hat\tx\n2\tb\ty\n', ['"Big" hat', 'b'], 1],
  ['1\t"a\tx\n2\tb\ty\n', ['"a', 'b'], 1],
  ['1\ta\t"x\n2\tb\ty"\n', ['a', 'b'], 1],
  ['1\t"a\nb"\tx\n2\t"c\td"\t"y\nz"\n3\te\t"y\nz"\n', ['a\nb', 'c\td', 'e'], 0],
])('in tab-separated text, a stray quote is part of its value: %j', async (rows, titles, warnings) => {
  const landed = await syncFile('t', `id\ttitle\tnote\n${rows}`);
  expect((await landed.values()).map(([, title]) => title)).toEqual(titles);
  expect(landed.warnings).toEqual(Array(warnings).fill(expect.stringMatching(/^in.txt:2 has a stray quote/)));
});

test('a last row of totals is named, or left out of each file', async () => {
  const files = { 'in/a': 'id,n\n1,2\nTotal:,2\n,\n', 'in/b': 'id,n\n2,3\n合计,3\n' };
  const kept = await project(files).sync('t', { from: 'in/' });
  expect(kept).toMatchObject({ rows: 4, warnings: [expect.stringMatching(/^in\/a:3 .*skipTotals/)] });
  const skipped = await project(files).sync('t', { from: 'in/', skipTotals: true });
  expect(skipped).toMatchObject({ rows: 2, types: { id: 'bigint' }, warnings: [] });
  expect((await syncFile('t', 'firm,n\nTotal,1\nShell,2\n', { skipTotals: true })).rows).toBe(2);
});

test('a decompression bomb is refused before any of it is parsed', async () => {
  async function* stored() {
    yield gzipSync(gzipSync(Buffer.alloc(64_000_000, '1\n')));
  }
  const allowance = new Allowance('bomb');
  await expect(decompress(allowance.counted(stored()), 'bomb', allowance)).rejects.toThrow('expands beyond the limit');
});

test('a workbook whose first sheet is empty names the others', async () => {
  const sheets = '<workbook><sheet name="Cover" r:id="1"/><sheet name="Sales" r:id="1"/></workbook>';
  const shop = project({ 'a.xlsx': zipOf({ ...sheet('<worksheet/>'), 'xl/workbook.xml': sheets }) });
  await expect(shop.sync('t', { from: 'a.xlsx' })).rejects.toThrow('Choose one of "Sales" with "sheet"');
});
