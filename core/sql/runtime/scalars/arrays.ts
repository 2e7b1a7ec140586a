import { MICROS_IN } from '../../types/data-type.js';
import { civilOf, daysOf, floorDiv, instantOf, type Zone, zoneNamed } from '../java/calendar.js';
import { plain, type Scalar } from './scalar.js';

type Step = [months: number, days: number, micros: bigint];

const UTC: Zone = () => 0n;
const LONGEST_SEQUENCE = 10_000_000;

/**
 * Gives an array's positions, from 1, in sorted order. `table` has a sign for each pair of elements: `<` if the first
 * sorts before the second, and `?` for NULL.
 */
function sortedPositions(table: string): bigint[] {
  const count = Math.sqrt(table.length);
  const positions = Array.from({ length: count }, (_, at) => at).sort((a, b) => {
    if (table[a * count + b] === '?') throw new Error('the comparator of array_sort gave NULL');
    return table[a * count + b] === '<' ? -1 : 1;
  });
  return positions.map((at) => BigInt(at + 1));
}

/** Adds months to a date. A day that the new month lacks becomes its last, so 31 March plus one month is 30 April. */
function addMonths(days: number, months: number): number {
  const date = civilOf(days);
  const index = 12 * date.year + date.month - 1 + months;
  const year = Math.floor(index / 12);
  for (let { day } = date; ; day--) {
    const found = daysOf({ year, month: index - 12 * year + 1, day });
    if (found !== undefined) return found;
    if (day < 29) throw new Error('a date is out of range');
  }
}

function shifted(start: bigint, [months, days, micros]: Step, zone: Zone): bigint {
  const offset = zone(start);
  const day = Number(floorDiv(start + offset, MICROS_IN.day));
  const sameOffset = start + BigInt(addMonths(day, months) + days - day) * MICROS_IN.day;
  return (zone(sameOffset) === offset ? sameOffset : instantOf(sameOffset + offset, zone)) + micros;
}

/**
 * Builds `sequence` on times. Each item is counted from the start, so that a short month does not pull later ones back.
 */
function instants(start: bigint, stop: bigint, [months, days, micros]: Step, zone: Zone): bigint[] {
  const length = BigInt(28 * months + days) * MICROS_IN.day + micros;
  if (start === stop) return [start];
  if (length === 0n || length > 0n !== start < stop)
    throw new Error('the step of a sequence must lead from its start to its end');
  const items: bigint[] = [];
  for (let at = 0; at < LONGEST_SEQUENCE; at++) {
    const item = shifted(start, [at * months, at * days, BigInt(at) * micros], zone);
    if (length > 0n ? item > stop : item < stop) return items;
    items.push(item);
  }
  throw new Error(`a sequence has more than ${LONGEST_SEQUENCE} items`);
}

function stepOf(interval: number | bigint | Step): Step {
  if (typeof interval === 'bigint') return [0, Number(interval / MICROS_IN.day), interval % MICROS_IN.day];
  return typeof interval === 'number' ? [interval, 0, 0n] : interval;
}

export const arrayScalars = {
  sortedPositions: plain(sortedPositions),
  timeSequence: {
    bind:
      ({ args, timezone }) =>
      (start: number | bigint, stop: number | bigint, interval?: number | bigint | Step) => {
        const step = stepOf(interval ?? [0, start <= stop ? 1 : -1, 0n]);
        const zone = args[0]?.kind === 'timestamp' ? (zoneNamed(timezone) ?? UTC) : UTC;
        if (typeof start === 'bigint') return instants(start, BigInt(stop), step, zone);
        if (step[0] === 0 && step[1] === 0) throw new Error('a sequence of dates needs a step of a day or more');
        const midnights = instants(BigInt(start) * MICROS_IN.day, BigInt(stop) * MICROS_IN.day, step, zone);
        return midnights.map((micros) => Number(floorDiv(micros, MICROS_IN.day)));
      },
  },
} satisfies Record<string, Scalar>;
