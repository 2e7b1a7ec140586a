// Validates orders. The stream, the daily sync and the import all use this file, so they agree on what a good order is.
import { readDecimal } from './money.js';
import { type Item, TABLE_COLUMNS } from './tables.js';

export type OrderKey = readonly [userId: string, orderId: string];

export interface GoodOrder {
  /** In ten-thousandths. */
  price: bigint;
  /** Epoch milliseconds. */
  timestamp: number;
}

export interface BadOrder {
  reason: string;
  /** The order's four attributes, in DynamoDB's JSON. */
  text: string;
}

/**
 * The least price that DECIMAL(28,4) cannot hold. Ten billion smaller ones still add up within DynamoDB's 38 digits.
 */
const PRICE_BOUND = 10n ** 28n;
/**
 * The least timestamp that is taken, which is in March 1973. Anything smaller was meant as seconds, not milliseconds.
 */
export const EARLIEST_TIMESTAMP = 1e11;
/** The last window whose end has a year of four digits. */
const LATEST_TIMESTAMP = Date.UTC(9999, 11, 31, 23, 59, 30);
const MAX_TEXT = 4000;

function brief(text: string): string {
  return text.length > 50 ? `${[...text].slice(0, 50).join('')}…` : text;
}

/** Gives an attribute as a number, or else a text that says why it is not one. */
function numberIn(item: Item, name: string): { units: bigint; exact: boolean } | string {
  const value = item[name];
  if (!value || 'NULL' in value || value.N === '') return `${name} is missing`;
  if (value.S !== undefined) return `${name} is the text ${JSON.stringify(brief(value.S))}, not a number`;
  if (value.N === undefined) return `${name} has the type ${Object.keys(value)}, not a number`;
  return readDecimal(value.N) ?? `${name} ${JSON.stringify(brief(value.N))} is not a number`;
}

function read(item: Item): GoodOrder | string {
  const fault = (name: string, what: string): string => `${name} ${brief(item[name]?.N ?? '')} ${what}`;
  const price = numberIn(item, 'price');
  if (typeof price === 'string') return price;
  if (!price.exact) return fault('price', 'has more than four decimals');
  if (price.units >= PRICE_BOUND || price.units <= -PRICE_BOUND) return fault('price', 'has more than 24 whole digits');
  const time = numberIn(item, 'timestamp');
  if (typeof time === 'string') return time;
  const timestamp = Number(time.units / 10_000n);
  if (timestamp < EARLIEST_TIMESTAMP)
    return fault('timestamp', 'is too small for epoch milliseconds; is it in seconds?');
  if (timestamp >= LATEST_TIMESTAMP)
    return fault('timestamp', 'is too large for epoch milliseconds; is it in microseconds?');
  return { price: price.units, timestamp };
}

export function judgeOrder(item: Item): GoodOrder | BadOrder {
  const order = read(item);
  if (typeof order !== 'string') return order;
  const attributes = Object.fromEntries(TABLE_COLUMNS.OrderSource.map((name) => [name, item[name]]));
  const text = JSON.stringify(attributes);
  return { reason: order, text: text.length > MAX_TEXT ? [...text].slice(0, MAX_TEXT).join('') : text };
}

export function orderKeyOf(item: Item): OrderKey {
  return [item.UserId?.S ?? '', item.OrderId?.S ?? ''];
}

/** Why DynamoDB would refuse this key. The embedded tables hold to the same rules. */
export function keyProblem([userId, orderId]: OrderKey): string | undefined {
  const problem = (name: string, text: string, maxBytes: number): string | undefined => {
    if (text === '') return `${name} is missing`;
    if (Buffer.byteLength(text) > maxBytes) return `${name} is longer than ${maxBytes} bytes`;
    return /\p{Surrogate}/u.test(text) ? `${name} is not valid Unicode` : undefined;
  };
  return problem('UserId', userId, 2048) ?? problem('OrderId', orderId, 1024);
}

export function orderItem([userId, orderId]: OrderKey, price: string, timestamp: string): Item {
  return { UserId: { S: userId }, OrderId: { S: orderId }, price: { N: price }, timestamp: { N: timestamp } };
}
