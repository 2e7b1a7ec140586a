// Sample orders. The same settings always give the same orders, so writing them again changes nothing.
import { setTimeout as sleep } from 'node:timers/promises';
import { addDays, dayIn } from '../base/days.js';
import { seeded } from '../base/seeded.js';
import { formatMoney } from './money.js';
import { orderItem } from './order.js';
import type { Item, OrderTables } from './tables.js';
import { instantOf } from './windows.js';
import { catchUp, WRITE_BATCH, writeOrders } from './write-orders.js';

export const SAMPLE_DEFAULTS = { count: 500, users: 5, seed: 1, minutes: 60 };

export interface SampleSettings extends Partial<typeof SAMPLE_DEFAULTS> {
  /** The orders fall in the `minutes` before this instant, in epoch milliseconds. */
  until: number;
}

/** Gives a function that makes the next order. Their ids start with `series`. */
function orderMaker(series: string, users: number, seed: number): (timestamp: number) => Item {
  const random = seeded(seed);
  let made = 0;
  return (timestamp) => {
    // Every user orders once; after that a few do most of the buying, and most baskets are small.
    const user = made < users ? made : Math.floor(users * random() ** 1.5);
    const cents = 199 + Math.floor(20_000 * random() ** 3);
    const isRefund = random() < 0.02;
    const price = formatMoney(BigInt(isRefund ? -cents : cents) * 100n);
    made++;
    return orderItem([`user-${user + 1}`, `${series}-${String(made).padStart(7, '0')}`], price, String(timestamp));
  };
}

/** Writes sample orders, and gives their number. */
export async function generateOrders(tables: OrderTables, settings: SampleSettings): Promise<number> {
  const { until, count, users, seed, minutes } = { ...SAMPLE_DEFAULTS, ...settings };
  const make = orderMaker(`sample-${Math.floor(until / 1000).toString(36)}-${seed}`, users, seed);
  const random = seeded(~seed);
  await catchUp(tables);
  for (let done = 0; done < count; done += WRITE_BATCH) {
    const orders = Array.from({ length: Math.min(WRITE_BATCH, count - done) }, () =>
      make(until - 1 - Math.floor(random() * minutes * 60_000)),
    );
    await writeOrders(tables, orders);
  }
  return count;
}

export interface LiveSettings extends Pick<typeof SAMPLE_DEFAULTS, 'users' | 'seed'> {
  /** Orders a second. */
  rate: number;
  /** How many orders to write. By default there is no end. */
  count?: number;
}

/**
 * Writes orders with the current time, and yields the number written so far. It stops when the caller stops reading.
 */
export async function* generateLive(tables: OrderTables, settings: LiveSettings): AsyncIterable<number> {
  const { rate, users, seed, count = Number.POSITIVE_INFINITY } = settings;
  const start = Date.now();
  const make = orderMaker(`live-${start.toString(36)}-${seed}`, users, seed);
  await catchUp(tables);
  for (let done = 0; done < count; ) {
    const due = Math.min(count, 1 + Math.floor(((Date.now() - start) / 1000) * rate)) - done;
    const orders = Array.from({ length: Math.min(WRITE_BATCH, due) }, () => make(Date.now()));
    await writeOrders(tables, orders);
    done += orders.length;
    yield done;
    await sleep(due > WRITE_BATCH ? 0 : 200);
  }
}

/** When a day ends in a time zone or, if it is not over, now. Every zone's offset is a multiple of 15 minutes. */
export function endOfDay(day: string, timezone: string): number {
  const nextMidnight = instantOf(addDays(day, 1).replace(/(....)(..)(..)/, '$1-$2-$3 00:00:00'));
  let instant = nextMidnight - 14 * 3_600_000;
  while (dayIn(timezone, new Date(instant)) <= day) instant += 15 * 60_000;
  return Math.min(instant, Date.now());
}
