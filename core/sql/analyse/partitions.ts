// Partition pruning: it works out from a plan's conditions which partitions of each table the plan can need. A run then
// fetches only those files, and a day turns stale only when one of them changes.
//
//   FROM sales WHERE dt >= '${bizdate-6}' AND amount > 0   →   the partitions of sales with dt >= '${bizdate-6}'

import { itemAt, uniqueBy, zip } from '../../base/lists.js';
import type { Limit, PartitionFilter, TableRead, TableSchema } from '../compiled.js';
import { textValue } from '../ir/build.js';
import { type Expr, findAll, isOperation } from '../ir/expr.js';
import { expressionsOf, inputsOf, outputsOf, type Plan, type PlanOf, stepsOf } from '../ir/plan.js';
import { allColumns, asRead, keyName, partitioningOf } from '../partitioning.js';

/** A limit for each column, by name. A row is needed only if its values pass them all. */
type Limits = Map<string, Limit>;

/** ANDing two lists of alternatives multiplies them. Past this many only the first is kept, which safely reads more. */
const MAX_ALTERNATIVES = 1000;

const distinct = <T>(items: T[]): T[] => uniqueBy(items, (item) => JSON.stringify(item));

function bothLimits(a: Limit, b: Limit): Limit {
  if (a.length * b.length > MAX_ALTERNATIVES || JSON.stringify(a) === JSON.stringify(b)) return a;
  return distinct(a.flatMap((one) => b.map((other) => distinct([...one, ...other]))));
}

function both(...all: Limits[]): Limits {
  const merged: Limits = new Map();
  for (const [column, limit] of all.flatMap((limits) => [...limits])) {
    const earlier = merged.get(column);
    merged.set(column, earlier ? bothLimits(earlier, limit) : limit);
  }
  return merged;
}

function either(all: Limits[]): Limits {
  const columns = [...(all[0]?.keys() ?? [])].filter((column) => all.every((limits) => limits.has(column)));
  return new Map(columns.map((column) => [column, distinct(all.flatMap((limits) => limits.get(column) ?? []))]));
}

function limitsOf(test: Expr): Limits {
  const noted = test.kind === 'sql' ? test.traits.limit : undefined;
  if (noted && findAll([test], 'column').some(({ name }) => name === noted.column))
    return new Map([[noted.column, noted.limit]]);
  if (isOperation(test, 'and')) return both(...test.args.map(limitsOf));
  return isOperation(test, 'or') ? either(test.args.map(limitsOf)) : new Map();
}

/** Carries limits from the first column of each pair to the second. */
function carried(limits: Limits, pairs: [Expr, Expr][]): Limits {
  return both(
    ...pairs.map(([from, to]): Limits => {
      const limit = from.kind === 'column' ? limits.get(from.name) : undefined;
      return new Map(limit && to.kind === 'column' ? [[to.name, limit]] : []);
    }),
  );
}

/**
 * Pruning through a join. An equality passes a filter to the other side, so both tables open one day:
 *
 *   FROM a JOIN b ON a.dt = b.dt WHERE a.dt = '20250301'   →   reads a: 20250301, b: 20250301
 */
function throughEqualities(limits: Limits, test: Expr): Limits {
  const equalities = (isOperation(test, 'and') ? test.args : [test]).filter((each) => isOperation(each, '='));
  const pairs = equalities.flatMap(({ args }): [Expr, Expr][] => [
    [itemAt(args, 0), itemAt(args, 1)],
    [itemAt(args, 1), itemAt(args, 0)],
  ]);
  return both(limits, carried(limits, pairs));
}

const only = (limits: Limits, names: string[]): Limits => new Map([...limits].filter(([name]) => names.includes(name)));

/** Gives the limits that every row of the plan's output is known to pass. */
function knownLimits(plan: Plan): Limits {
  switch (plan.kind) {
    case 'filter':
      return throughEqualities(both(knownLimits(plan.input), limitsOf(plan.condition)), plan.condition);
    case 'project': {
      const days = plan.items.flatMap(({ column, value }): Limits[] => {
        const day = isOperation(value, 'bizdate') ? textValue(value.args[0]) : undefined;
        return day ? [new Map([[column.name, [[{ op: '=', value: day, as: 'text' }]]]])] : [];
      });
      const pairs = plan.items.map(({ value, column }): [Expr, Expr] => [value, column]);
      return both(carried(knownLimits(plan.input), pairs), ...days);
    }
    case 'join': {
      const [left, right] = [knownLimits(plan.left), knownLimits(plan.right)];
      if (plan.type === 'INNER') return throughEqualities(both(left, right, limitsOf(plan.condition)), plan.condition);
      return plan.type === 'FULL' ? new Map() : plan.type === 'RIGHT' ? right : left;
    }
    case 'setOperation':
      return either(plan.inputs.map((input) => carried(knownLimits(input), zip(outputsOf(input), plan.columns))));
    case 'aggregate':
      return plan.sets ? new Map() : knownLimits(plan.input);
    default:
      return 'input' in plan ? knownLimits(plan.input) : new Map();
  }
}

/** The one value that a column of the plan has in every row, if the plan's conditions settle it. */
export function knownValue(plan: Plan, column: Expr): string | undefined {
  const limit = column.kind === 'column' ? knownLimits(plan).get(column.name) : undefined;
  // Text that equals a day when it is read as a date may be spelled in any way.
  const own = column.type.kind === 'string' ? 'text' : column.type.kind === 'date' ? 'date' : 'number';
  const values = limit?.map(
    (all) => all.find(({ op, as, length }) => op === '=' && as === own && length === undefined)?.value,
  );
  return new Set(values).size === 1 ? values?.[0] : undefined;
}

/** Gives the limits on the left and right inputs of a join. ON limits only a side whose unmatched rows are dropped. */
function joinLimits({ type, left, right, condition }: PlanOf<'join'>, above: Limits): Limits[] {
  const matched = throughEqualities(both(above, limitsOf(condition), knownLimits(left), knownLimits(right)), condition);
  const dropsLeft = type === 'INNER' || type === 'SEMI' || type === 'RIGHT';
  const dropsRight = type !== 'RIGHT' && type !== 'FULL';
  return [dropsLeft ? matched : above, dropsRight ? matched : above];
}

/** For each input of a step, the limits that follow from those on its output. */
function inputLimits(plan: Plan, above: Limits): Limits[] {
  switch (plan.kind) {
    case 'filter':
      return [throughEqualities(both(above, limitsOf(plan.condition)), plan.condition)];
    case 'project':
      return [
        carried(
          above,
          plan.items.map(({ column, value }) => [column, value]),
        ),
      ];
    case 'extend': {
      const windows = findAll(expressionsOf(plan), 'window');
      return [windows.reduce((limits, { partitionKeys }) => only(limits, partitionKeys), above)];
    }
    case 'aggregate':
      return [only(above, plan.sets ? [] : plan.keys.map(({ name }) => name))];
    case 'limit':
      return [new Map()];
    case 'join':
      return joinLimits(plan, above);
    case 'setOperation':
      return plan.inputs.map((input) => carried(above, zip(plan.columns, outputsOf(input))));
    default:
      return [above];
  }
}

function scansOf(plan: Plan, limits: Limits): { scan: PlanOf<'scan'>; limits: Limits }[] {
  if (plan.kind === 'scan') return [{ scan: plan, limits }];
  const below = inputLimits(plan, limits);
  return [
    ...inputsOf(plan).flatMap((input, at) => scansOf(input, itemAt(below, at))),
    ...findAll(expressionsOf(plan), 'subquery').flatMap((subquery) => scansOf(subquery.plan, new Map())),
  ];
}

/** The columns that some step of the plan names. */
export function usedColumns(plan: Plan): Set<string> {
  const named = stepsOf(plan).flatMap((step) => [
    ...findAll(expressionsOf(step), 'column'),
    ...(step.kind === 'aggregate' ? step.keys : []),
  ]);
  return new Set(named.map(({ name }) => name));
}

/** Reads of the same table in the same way become one. */
export function mergeReads(reads: TableRead[]): TableRead[] {
  const kindOf = ({ table, byDay, before }: TableRead): string => [table, byDay ?? false, before ?? false].join();
  return uniqueBy(reads, kindOf).map((first) => {
    const alike = reads.filter((read) => kindOf(read) === kindOf(first));
    const filters = distinct(alike.flatMap((read) => read.filters));
    return {
      ...first,
      filters: filters.some((filter) => Object.keys(filter).length === 0) ? [{}] : filters,
      columns: [...new Set(alike.flatMap(({ columns }) => columns))],
    };
  });
}

export function readsOf(plan: Plan, tableNamed: (name: string) => TableSchema): TableRead[] {
  const used = usedColumns(plan);
  const reads = scansOf(plan, new Map()).map(({ scan, limits }): TableRead => {
    const { table, columns } = scan;
    const schema = tableNamed(table);
    const byDay = columns.length > allColumns(schema).length;
    const keys = partitioningOf(asRead(schema, { byDay })).keys.map(keyName);
    const filter: PartitionFilter = {};
    for (const each of columns.filter((column) => keys.includes(keyName(column)))) {
      const limit = limits.get(each.column.name);
      if (limit) filter[keyName(each)] = limit;
    }
    const named = columns.filter(({ column }) => used.has(column.name)).map(keyName);
    return { table, filters: [filter], columns: named, ...(byDay && { byDay }) };
  });
  return mergeReads(reads);
}
