import { expect, test } from 'vitest';
import { formatterFor } from '../../core/text/packed/cell-text.js';
import { syncFile } from './helpers.js';

test.each(['{"a":2,"s":"cut{"a":2}', '{"a":2}oops{"a":2}'])(
  '%s costs none of the objects that run on',
  async (broken) => {
    const landed = await syncFile('t', `{"a":1}${broken}${'{"a":3}'.repeat(50)}\n`, { mode: 'DROPMALFORMED' });
    expect((await landed.values()).flat()).toEqual([1, ...Array(50).fill(3)]);
    expect(landed.aside()).toMatchObject([{ text: broken }]);
  },
);

// The larger file is long enough for its plain lines to pass the parser by.
test.each([2, 9000])('totals are found above a note, under %i rows', async (count) => {
  const text = `item,n\nTotal,1\n${'kettles,1\n'.repeat(count)}Total (all),${count + 1}\n\nMade by the shop,\n`;
  const config = { columns: { item: 'string', n: 'int' } };
  const kept = await syncFile('t', text, config);
  expect(kept.warnings).toEqual([expect.stringContaining(`in.txt:${count + 3} looks like a row of totals`)]);
  const rows = await (await syncFile('t', text, { ...config, skipTotals: true })).values();
  expect(rows.reduce((sum, [, n]) => sum + n, 0)).toBe(count + 1);
});

test.each([
  ['Region,North\nMonth,February\n\nid,item\n1,a\n2,b\n', ['skipLines: 3']],
  ['Report\n\nname\na\nb\n', ['skipLines: 2']],
  ['id,item\n\n1,a\n2,b\n', []],
  ['name,item\n\nAnn,a\nBo,b\n', []],
  ['name\n\na\n\nb\n\n', []],
])('%j warns of a title as wide as its table with %j', async (text, settings) => {
  const { warnings } = await syncFile('t', text);
  expect(warnings.flatMap((warning) => warning.match(/skipLines: \d/) ?? [])).toEqual(settings);
});

test('quotes that may have joined a short line between tabs to the next are named', async () => {
  const text = 'id\tname\tn\n1\t"a\n2\tb"\t3\n3\tc\t4\n';
  expect((await syncFile('t', text)).warnings).toEqual([expect.stringContaining("quote: ''")]);
  expect((await syncFile('t', text, { quote: '' })).rows).toBe(3);
});

test.each([
  ['#,##0.00 USD', undefined],
  ['0.0 h', undefined],
  ['hh:mm:ss.000', '12:00:00'],
  ['[$-409]h:mm AM/PM', '12:00:00'],
])("a cell's 0.5 in the format %s is %s", (format, text) => {
  expect(formatterFor(164, format, false)?.(0.5)).toBe(text);
});
