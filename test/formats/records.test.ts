import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withHead } from '../../core/formats/block-parser.js';
import { findTableLayout, tableParser } from '../../core/formats/table-layout.js';
import { readSavedText } from '../../core/text/saved-text.js';
import { chunked } from '../text/saved-forms.js';

async function read(content, settings = {}, sizes = undefined) {
  const expected = { file: 'in', names: [], nameSetting: (key, value) => `${key}=${value}`, warn: () => undefined };
  const text = readSavedText(chunked(content, sizes), { file: 'in', decoding: { replaced: 0 }, nameEncoding: String });
  const records = [];
  const batches = withHead(text, 'in', async function* (head, blocks) {
    const parser = tableParser(findTableLayout(head, settings, expected), 'in', 0);
    for await (const { bytes } of blocks) yield parser.push(bytes);
    yield parser.end();
  });
  for await (const batch of batches) records.push(...batch);
  return records;
}
const objectOf = ({ shape, values }) => Object.fromEntries(shape.names.map((name, at) => [name, values[at]]));
const outline = (records) => records.map(({ line, values, problem }) => [line, problem ?? values]);
const sizes = fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1 });
const awkward = fc.string({ unit: fc.constantFrom(...'a1 ,;|\t\n"\'\\{}[]:座😀') });

describe('separated text', () => {
  test('gives back what a writer saved, wherever the chunks end', async () => {
    const dialects = fc.record({
      separator: fc.constantFrom(',', ';', '\t', '|', '::'),
      escape: fc.constantFrom('"', '\\'),
    });
    const rows = fc.array(fc.tuple(awkward, fc.constant('x'), awkward));
    await fc.assert(
      fc.asyncProperty(rows, dialects, fc.constantFrom('\n', '\r\n', '\r'), sizes, async (all, dialect, end, cuts) => {
        const escaped = (cell) =>
          cell.replace(dialect.escape === '"' ? /"/g : /["\\]/g, (mark) => dialect.escape + mark);
        const field = (cell) => (/^\w*$/.test(cell) ? cell : `"${escaped(cell)}"`);
        const lines = [['a', 'b', 'c'], ...all].map((row) => row.map(field).join(dialect.separator));
        const records = await read(
          lines.join('\n').replaceAll('\n', end),
          { ...dialect, quote: '"', format: 'csv' },
          cuts,
        );
        const lineOf = (at) =>
          lines
            .slice(0, at + 1)
            .join('\n')
            .split('\n').length + 1;
        expect(outline(records)).toEqual(all.map((row, at) => [lineOf(at), row.map((cell) => cell || null)]));
      }),
      { seed: 5, numRuns: 500 },
    );
  });

  test.each([
    ['commas', 'id,name\n1,a b\n2,"c,d"\n'],
    ['semicolons', 'id;name\n1;a b\n2;c,d\n'],
    ['tabs', 'id\tname\n1\ta b\n2\tc,d\n'],
    ["Excel's first line", 'sep=;\nid;name\n1;a b\n2;c,d\n'],
    ['spaces around fields', 'id , name \n 1, a b \n2, "c,d" \n'],
    ['a title', 'Report, February\n\nid;name\n1;a b\n2;c,d\n'],
    ['a padded title', 'Report,\n,\nid,name\n1,a b\n2,"c,d"\n'],
    ['comments above', '# Exported: today\n# By: me\n# From: here\n# To: there\nid,name\n1,a b\n2,"c,d"\n'],
    ['empty rows and an empty column', 'id,name,\n1,a b,\n\n,,\n2,"c,d",\n,,\n'],
    ['a repeated header', 'id,name\n1,a b\nid,name\n2,"c,d"\n'],
  ])('is understood with %s', async (_, content) => {
    expect((await read(content)).map(objectOf)).toEqual([
      { id: '1', name: 'a b' },
      { id: '2', name: 'c,d' },
    ]);
  });

  test('loses one line to a broken row, and no more', async () => {
    expect(outline(await read('a,b\n1,"open\n2,"x"\n3\n4,5,6\n5,6" nail\n6,"never\n7,y\n'))).toEqual([
      [2, 'a quote is never closed, or has text after it'],
      [3, ['2', 'x']],
      [4, 'expected 2 fields, found 1'],
      [5, 'expected 2 fields, found 3'],
      [6, ['5', '6" nail']],
      [7, 'a quote is never closed'],
      [8, ['7', 'y']],
    ]);
  });

  test('asks before it takes data for a header', async () => {
    await expect(read('1,a\n2,b\n')).rejects.toThrow(/in:1 .*header=false/);
    expect((await read('1,a\n2,b\n', { header: false })).map(objectOf)[0]).toEqual({ _c0: '1', _c1: 'a' });
    expect((await read('x,2024\n2,b\n', { header: true })).map(objectOf)).toEqual([{ x: '2', 2024: 'b' }]);
  });
});

describe('JSON', () => {
  test('gives back what a writer saved, in any layout and wherever the chunks end', async () => {
    const value = fc.oneof(
      awkward,
      fc.integer(),
      fc.constant(null),
      fc.array(fc.record({ k: awkward }), { maxLength: 2 }),
    );
    const layouts = [
      (rows) => JSON.stringify(rows),
      (rows) => JSON.stringify(rows, null, 2),
      (rows) => `[\n${rows.map((row) => JSON.stringify(row)).join(',\n')}\n]`,
      (rows) => rows.map((row) => JSON.stringify(row)).join('\n'),
      (rows) => rows.map((row) => JSON.stringify(row, null, '\t')).join('\n'),
    ];
    const rows = fc.array(fc.dictionary(awkward, value, { minKeys: 1, maxKeys: 3 }), { minLength: 1 });
    const asText = (cell) => (cell === null || typeof cell === 'string' ? cell : JSON.stringify(cell));
    await fc.assert(
      fc.asyncProperty(rows, fc.constantFrom(...layouts), sizes, async (all, layOut, cuts) => {
        const expected = all.map((row) =>
          Object.fromEntries(Object.entries(row).map(([key, cell]) => [key, asText(cell)])),
        );
        expect((await read(layOut(all), {}, cuts)).map(objectOf)).toEqual(expected);
      }),
      { seed: 6, numRuns: 400 },
    );
  });

  test('keeps numbers as written, and names the line of a bad record', async () => {
    expect(outline(await read('[{"a":12345678901234567890.10},\n7,\n{"a":oops},\n{"a":1e3}]'))).toEqual([
      [1, ['12345678901234567890.10']],
      [2, 'not a JSON object'],
      [3, 'not valid JSON'],
      [4, ['1e3']],
    ]);
  });

  test('reads an array on one line that is longer than any record may be', async () => {
    const rows = Array.from({ length: 3000 }, (_, id) => ({ id, text: '座 '.repeat(400) }));
    expect((await read(JSON.stringify(rows))).map(objectOf).at(-1)).toEqual({ ...rows.at(-1), id: '2999' });
  });
});

test.each([
  ['an array that is cut short', '[{"a":1},\n{"a":', /in:2 .*cut short/],
  ['an array without its end', '[{"a":1}', /cut short/],
  ['deep JSON', `[{"a":${'['.repeat(1e6)}`, /100 levels/],
  ['many keys', `{${Array.from({ length: 2001 }, (_, at) => `"k${at}":1`)}}`, /2000 columns/],
  ['many fields', `a,b\n${','.repeat(1e6)}`, /2000 columns/],
  ['a long line', `a,b\n1,${'x '.repeat(3e6)}`, /in:2 .*2 MB/],
  ['a long JSON value', `[{"a":"${'x'.repeat(6e6)}"}]`, /2 MB/],
])('refuses %s', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});
