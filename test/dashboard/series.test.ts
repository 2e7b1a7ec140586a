// From a chart's rows to what is drawn.
import { expect, test } from 'vitest';
import { inOrder, plotOf } from '../../dashboard/charts/series.js';
import { valueText } from '../../dashboard/charts/values.js';

const [TEXT, NUMBER] = [
  { name: 'label', type: 'string', isNumber: false },
  { name: 'n', type: 'bigint', isNumber: true },
];

function plotted(look, rows) {
  const full = { columns: [TEXT, NUMBER, TEXT], x: 0, y: [1], ordered: true, ...look };
  const { labels, series } = plotOf(full, inOrder(full, rows));
  return [labels, ...series.map(({ name, values }) => [name, ...values])];
}

test('a line runs forward in time, with a gap for a day that has no row', () => {
  const rows = ['2025-03-02', '2025-03-01', '2025-02-27'].map((day, at) => [day, at]);
  expect(plotted({ type: 'line' }, rows)).toEqual([
    ['2025-02-27', '2025-02-28', '2025-03-01', '2025-03-02'],
    ['n', 2, null, 1, 0],
  ]);
});

test.each([
  ['weeks', ['20250301', '20250308']],
  ['a day that stands for never', ['20250301', '20250302', '99991231']],
  ['ids that are no real days', ['20250227', '20250228', '20250230', '20250302']],
])('%s are not filled in', (_, labels) => {
  expect(
    plotted(
      { type: 'bar' },
      labels.map((label) => [label, 1]),
    )[0],
  ).toEqual(labels);
});

test('a label that comes twice keeps both values, and unordered rows go by their labels', () => {
  const rows = ['shop 10,1,a', 'shop 9,2,b', 'shop 9,3,b', 'shop 9,4,a'].map((line) => line.split(','));
  expect(plotted({ type: 'bar', by: 2, ordered: false }, rows)).toEqual([
    ['shop 9', 'shop 9', 'shop 10'],
    ['a', '4', null, '1'],
    ['b', '2', '3', null],
  ]);
});

test.each([
  ['9007199254740993', {}, /^9\D007\D199\D254\D740\D993$/],
  ['-5.5000', { type: 'decimal(9,4)', prefix: '$' }, /^-\$5\D50$/],
  [0.0012345, { type: 'double' }, /^0\D00123$/],
  [0.256, { type: 'double', format: 'percent', decimals: 0 }, /^26\s?%$/],
  [2025, { format: 'plain', unit: 'AD' }, /^2025\sAD$/],
])('%s with %j is shown as %s', (value, style, text) => {
  expect(valueText(value, { ...NUMBER, ...style })).toMatch(text);
});

test('months that the first series lacks still take their place on a line', () => {
  const rows = [
    ['2025-01', 1, 'a'],
    ['2025-03', 3, 'a'],
    ['2025-02', 2, 'b'],
  ];
  expect(plotted({ type: 'line', by: 2 }, rows)[0]).toEqual(['2025-01', '2025-02', '2025-03']);
});

test('a small rate is not shown as none', () => {
  expect(valueText(0.0004, { ...NUMBER, type: 'double', format: 'percent' })).toBe('0.04%');
});
