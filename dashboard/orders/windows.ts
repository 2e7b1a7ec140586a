import type { Answers } from '../../core/api/shapes.js';
import { get } from '../data/use-live.js';

export const WINDOW_MS = 30_000;
const HOUR_MS = 3_600_000;

export interface OrderWindow {
  begin: number;
  count: number;
  totalPrice: number;
}

export interface Windows {
  /** With no gaps. Empty if there has never been an order. */
  points: OrderWindow[];
  /** Whether the last is the present one. */
  current: boolean;
}

const instantOf = (utcTime: string): number => Date.parse(`${utcTime.replace(' ', 'T')}Z`);

/** The hour up to the newest order, and then the quiet windows up to now, unless that order is over an hour old. */
export async function loadWindows(): Promise<Windows> {
  let page = await get<Answers['windows']>('orders/windows');
  const now = (Math.floor(Date.now() / WINDOW_MS) + 1) * WINDOW_MS;
  // One order with a wrong clock must not hold the chart in the future.
  if (page.to && instantOf(page.to) > now + 10 * WINDOW_MS) {
    const present = await get<Answers['windows']>('orders/windows', { to: now });
    if (present.rows.length > 0) page = present;
  }
  if (!page.from || !page.to) return { points: [], current: true };
  const [from, to] = [instantOf(page.from), instantOf(page.to)];
  const current = now - to < HOUR_MS && from < now;
  const byBegin = new Map(page.rows.map((row) => [instantOf(row.begin), row]));
  const points = Array.from({ length: ((current ? Math.max(now, to) : to) - from) / WINDOW_MS }, (_, at) => {
    const begin = from + at * WINDOW_MS;
    return { count: 0, totalPrice: 0, ...byBegin.get(begin), begin };
  });
  return { points, current };
}

/** Prices have at most four decimals, so whole ten-thousandths add up without a rounding error. */
export function sumOf(points: OrderWindow[]): Omit<OrderWindow, 'begin'> {
  return {
    count: points.reduce((sum, { count }) => sum + count, 0),
    totalPrice: points.reduce((sum, { totalPrice }) => sum + Math.round(totalPrice * 1e4), 0) / 1e4,
  };
}
