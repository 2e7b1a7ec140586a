import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readOrderFile } from '../../core/sources/order-file.js';
import { SAVED_FORMS } from '../text/saved-forms.js';
import { fixture, project } from './helpers.js';

async function read(content, options = {}) {
  const records = [];
  const path = join(project({ orders: content }).dir, 'orders');
  for await (const batch of readOrderFile(path, { timezone: 'Asia/Shanghai', ...options })) records.push(...batch);
  return records;
}
const valuesOf = (records) =>
  records.map((each) => each.problem ?? [each.UserId, each.OrderId, each.price, each.timestamp]);

const clean = fixture('orders.csv');
const [HEADER, ...ORDERS] = clean
  .trimEnd()
  .split('\n')
  .map((line) => line.split(','));
const table = (header, row, separator = ',') =>
  [header, ...ORDERS.map(row)].map((cells) => cells.join(separator)).join('\n');
const iso = (ms, hours = 0) => new Date(Number(ms) + hours * 3_600_000).toISOString();
const json = ([user, order, price, time]) =>
  `{"UserId":"${user}","OrderId":"${order}","price":${price},"timestamp":${time}}`;

test.each([
  ...Object.entries(SAVED_FORMS).map(([name, save]) => [name, save(clean)]),
  ['under a title', `Orders, February\nExported 2025-02-24,,,\n\n${clean}`],
  ['with other headers', table(['TIMESTAMP', 'Price ', 'order_id', 'User Id', 'x'], (row) => [...row.toReversed(), 1])],
  ['without a header', ORDERS.join('\n')],
  ['with semicolons and decimal commas', table(HEADER, (row) => row.with(2, row[2].replace('.', ',')), ';')],
  ['with quoted decimal commas', table(HEADER, (row) => row.with(2, `"${row[2].replace('.', ',')}"`))],
  ['with ISO times', table(HEADER, (row) => row.with(3, iso(row[3])))],
  ["with times in the project's zone", table(HEADER, (row) => row.with(3, iso(row[3], 8).replace(/[TZ]/g, ' ')))],
  ['with times as 17 digits', table(HEADER, (row) => row.with(3, iso(row[3], 8).replace(/\D/g, '')))],
  ['as JSON Lines', ORDERS.map(json).join('\n')],
  ['as a JSON array', `[${ORDERS.map(json).join(',\n')}]`],
])('orders are the same when saved %s', async (_, content) => {
  expect(valuesOf(await read(content))).toEqual(ORDERS);
});

test('a time without separators is that time, and an impossible one is no number', async () => {
  const times = ['20250223120000', '202502231200', '20250223T120000', '20250230120000'];
  const records = await read(times.map((time, at) => `a,${at},1,${time}`).join('\n'));
  const noon = String(Date.UTC(2025, 1, 23, 12 - 8));
  expect(records.map(({ timestamp }) => timestamp)).toEqual([noon, noon, noon, '2025-02-30 12:00:00']);
});

test.each(['control-orders', 'orders-compact-time'])('%s has its times', async (name) => {
  const saved = (file) => readFileSync(`test/fixtures/sources/orders/${name}/${file}`, 'utf8');
  const records = await read(saved('orders.csv'));
  const times = records.map(({ OrderId, timestamp }) => ({ OrderId, timestamp: Number(timestamp) }));
  expect(times).toEqual(JSON.parse(saved('case.json')).rows);
});

test('reports what cannot be read, and leaves other values as written', async () => {
  const records = await read(
    `${HEADER}\na,1,12,50,1740268800000\na,2,n/a,soon\n,3,1,1.74027E+12\n,4,1e2,1.740268800001e12\n`,
  );
  expect(records.map(({ line }) => line)).toEqual([2, 3, 4, 5]);
  expect(valuesOf(records)).toEqual([
    'expected 4 fields, found 5',
    ['a', '2', 'n/a', 'soon'],
    expect.stringContaining('lost its last digits'),
    ['', '4', '100', '1740268800001'],
  ]);
});

test.each([
  [`${HEADER.join(';')}\na;1;1,234;1`, /:2 .*--decimal ","/],
  [`${HEADER}\na,1,1,01/02/2025 10:00`, /:2 .*--date-order dmy/],
  ['Customer,OrderId,price,timestamp\n', /has no column UserId.*"Customer".*UserId=NAME/],
  [`${HEADER},Price\n`, /two columns called price/],
  ['<!doctype html>', /HTML/],
])('names the cause and the way out for %j', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('sums line items exactly, wherever they stand', async () => {
  const items = [
    'A,ann,3,0.10,2025-02-23 08:01',
    'B,bob,-1,100,2025-02-23 08:00',
    'C,,1,1,2025-02-23',
    'A,ann,1,0.2,2025-02-23 08:00',
  ];
  const broken = ['D,dan,1,5,2025-02-23', 'D,dan,two,5,2025-02-23', 'E,eve,1,5,2025-02-23', 'E,eve,1,free,2025-02-23'];
  const columns = { OrderId: 'Invoice', UserId: 'Customer', quantity: 'Qty', price: 'Unit', timestamp: 'Date' };
  const records = await read(['Invoice,Customer,Qty,Unit,Date', ...items, ...broken].join('\n'), { columns });
  expect(valuesOf(records.toSorted((a, b) => a.line - b.line))).toEqual([
    ['ann', 'A', '0.5', '1740268800000'],
    ['bob', 'B', '-100', '1740268800000'],
    ['', 'C', '1', '1740240000000'],
    'its item on line 7 cannot be read, so it has no sum',
    'the quantity "two" is not a number',
    'its item on line 9 cannot be read, so it has no sum',
    'its price is not a number that can be summed',
  ]);
});
