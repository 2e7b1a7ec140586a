// Functions that only work with a window.

import { itemAt } from '../../base/lists.js';
import { cast } from '../casts/cast.js';
import { invalid } from '../faults.js';
import { type CallSite, type Definition, type FunctionTable, scalar } from '../functions/definition.js';
import { choose, converted, type Fragment, int, nullOf, numberValue, sql, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { fieldAt, structType } from '../ir/nested.js';
import { instantAt, localAt, microsOf } from '../ir/zones.js';
import { type DataType, DOUBLE, INT, isTimestamp } from '../types/data-type.js';

/** Defines a ranking function. Those whose names end in `rank` accept arguments and ignore them. */
function ranking(name: string, type: DataType): Definition {
  const signature = name.endsWith('rank') ? 'any...' : '';
  return { kind: 'window', signature, build: () => (over) => converted(type, over(type, sql`${name}()`)) };
}

function positive(name: string, value: Expr): Expr {
  if (!((numberValue(value) ?? 0) > 0)) throw invalid(`${name} needs a number above 0.`);
  return value;
}

const nulls = ({ ignoreNulls }: CallSite): Fragment => sql`${ignoreNulls ? ' IGNORE NULLS' : ''}`;

function offsetRow(name: 'lag' | 'lead'): Definition {
  return {
    kind: 'window',
    signature: 'any, const int?, any?',
    build: (args, site) => (over) => {
      const value = itemAt(args, 0);
      const [, offset = int(1), fallback = nullOf(value.type)] = args;
      const rows = numberValue(offset) ?? 0;
      const direction = rows < 0 === (name === 'lag') ? 'lead' : 'lag';
      const otherwise = cast(fallback, value.type);
      if (rows === 0) return choose([[sql`true`, value]]);
      return over(value.type, sql`${direction}(${value}, ${Math.abs(rows)}, ${otherwise}${nulls(site)})`);
    },
  };
}

export const windowFunctions: FunctionTable = {
  row_number: ranking('row_number', INT),
  rank: ranking('rank', INT),
  dense_rank: ranking('dense_rank', INT),
  percent_rank: ranking('percent_rank', DOUBLE),
  cume_dist: ranking('cume_dist', DOUBLE),
  ntile: {
    kind: 'window',
    signature: 'const int?',
    build:
      ([buckets = int(1)]) =>
      (over) =>
        converted(INT, over(INT, sql`ntile(${positive('ntile', buckets)})`)),
  },
  window_time: scalar('struct', (window) => {
    const end = fieldAt(window, structType(window).fields.length - 1);
    if (!isTimestamp(end.type)) throw invalid('window_time takes the result of window() or session_window().');
    return typed(end.type, (end.type.kind === 'timestamp' ? instantAt : localAt)(sql`${microsOf(end)} - 1`));
  }),
  lag: offsetRow('lag'),
  lead: offsetRow('lead'),
  nth_value: {
    kind: 'window',
    signature: 'any, const int',
    build: (args, site) => (over) => {
      const value = itemAt(args, 0);
      return over(value.type, sql`nth_value(${value}, ${positive('nth_value', itemAt(args, 1))}${nulls(site)})`);
    },
  },
};
