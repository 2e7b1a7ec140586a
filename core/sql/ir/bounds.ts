// Range analysis: the least and greatest value of an integer expression, from its type, its constants and its
// operators.
import { itemAt } from '../../base/lists.js';
import { bitsOf, type DataType } from '../types/data-type.js';
import { type Expr, isOperation } from './expr.js';

export type Bounds = [least: bigint, most: bigint];

export function boundsOfType(type: DataType): Bounds {
  const half = 2n ** BigInt(bitsOf(type) - 1);
  return [-half, half - 1n];
}

export function spanning(values: bigint[]): Bounds {
  const sorted = values.toSorted((a, b) => Number(a - b));
  return [itemAt(sorted, 0), itemAt(sorted, -1)];
}

export function boundsOf(value: Expr): Bounds {
  if (value.kind === 'literal') return spanning([BigInt(value.value ?? 0)]);
  if (value.kind === 'sql' && value.traits.bounds) return value.traits.bounds;
  if (!isOperation(value, 'case')) return boundsOfType(value.type);
  const results = value.args.filter((_, at) => at % 2 === 1 || at === value.args.length - 1);
  return spanning(
    results.flatMap((result) => (isOperation(result, 'case') ? boundsOfType(result.type) : boundsOf(result))),
  );
}

export function fitsType([least, most]: Bounds, type: DataType): boolean {
  const [low, high] = boundsOfType(type);
  return least >= low && most <= high;
}

/** How far from zero a value within the bounds can be. */
export const reachOf = ([least, most]: Bounds): bigint => spanning([-least, most])[1];
