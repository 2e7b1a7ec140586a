import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatMoney, readDecimal } from '../../core/orders/money.js';
import { judgeOrder, keyProblem } from '../../core/orders/order.js';
import { changesOf } from '../../core/orders/stream-records.js';
import { order, T0 } from './helpers.js';

it('reads back any amount that it wrote', () => {
  const property = fc.property(fc.bigInt(-(10n ** 38n), 10n ** 38n), (units) => {
    expect(readDecimal(formatMoney(units))).toEqual({ units, exact: true });
  });
  fc.assert(property, { seed: 1 });
});

it.each([
  ['0', 0n],
  ['-0.0001', -1n],
  ['.5', 5000n],
  ['+19.990000', 199_900n],
  ['1.5E+3', 15_000_000n],
  ['25e-4', 25n],
  ['0E-10', 0n],
])('takes the price %s', (price, units) => {
  expect(judgeOrder(order('u', 'o', price, T0))).toEqual({ price: units, timestamp: T0 });
});

it('drops a fraction of a millisecond', () => {
  expect(judgeOrder(order('u', 'o', 1, `${T0}.75`))).toMatchObject({ timestamp: T0 });
});

it.each([
  [{ price: undefined }, 'price is missing'],
  [{ price: { NULL: true } }, 'price is missing'],
  [{ price: { S: '9.99' } }, 'price is the text "9.99", not a number'],
  [{ price: { BOOL: true } }, 'price has the type BOOL'],
  [{ price: { N: 'NaN' } }, 'price "NaN" is not a number'],
  [{ price: { N: '0.00001' } }, 'more than four decimals'],
  [{ price: { N: '1e-130' } }, 'more than four decimals'],
  [{ price: { N: '-1e24' } }, 'more than 24 whole digits'],
  [{ timestamp: undefined }, 'timestamp is missing'],
  [{ timestamp: { N: '1740268800' } }, 'is it in seconds?'],
  [{ timestamp: { N: '-5' } }, 'too small'],
  [{ timestamp: { N: '1740268800000000' } }, 'is it in microseconds?'],
])('sets aside an order with %j', (attributes, reason) => {
  expect(judgeOrder({ ...order('u', 'o', 1, T0), ...attributes }).reason).toContain(reason);
});

it.each([
  [['', 'o'], 'UserId is missing'],
  [['u', '字'.repeat(342)], 'OrderId is longer than 1024 bytes'],
  [['\ud800', 'o'], 'UserId is not valid Unicode'],
  [['😀', 'o'], undefined],
])('judges keys as DynamoDB does (%#)', (key, problem) => {
  expect(keyProblem(key)).toBe(problem);
});

it('passes over an edit that leaves price and time alone', () => {
  const OldImage = order('u', 'o', 1, T0);
  const edit = (NewImage) => changesOf({ eventName: 'MODIFY', dynamodb: { Keys: OldImage, OldImage, NewImage } });
  expect(edit({ ...OldImage, status: { S: 'shipped' } })).toEqual([]);
  expect(edit({ ...OldImage, price: { S: '1' } })).toEqual([{ key: ['u', 'o'] }]);
});
