import { Numeric } from '../base/cells.js';
import { formatMoney, readDecimal } from './money.js';
import type { Item } from './tables.js';

/** How many orders, and their price in ten-thousandths. */
export interface Totals {
  count: number;
  price: bigint;
}

export type TotalsRow = { count: Numeric; totalPrice: Numeric };

export const NO_ORDERS: Totals = { count: 0, price: 0n };

export function plus(a: Totals, b: Totals): Totals {
  return { count: a.count + b.count, price: a.price + b.price };
}

export function sameTotals(a: Totals, b: Totals): boolean {
  return a.count === b.count && a.price === b.price;
}

/**
 * Reads an item's count and price. An absent item or attribute reads as zero, and so does a price that is no number.
 */
export function totalsOf(item: Item | undefined): Totals {
  if (!item) return NO_ORDERS;
  return { count: Number(item.count?.N ?? 0), price: readDecimal(item.totalPrice?.N ?? '')?.units ?? 0n };
}

export function totalsAttributes({ count, price }: Totals): Item {
  return { count: { N: String(count) }, totalPrice: { N: formatMoney(price) } };
}

export function totalsRow({ count, price }: Totals): TotalsRow {
  return { count: new Numeric(String(count)), totalPrice: new Numeric(formatMoney(price)) };
}
