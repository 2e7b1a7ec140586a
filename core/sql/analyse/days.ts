// Which days of each table a plan can need, judged from its conditions on `dt`.
import { addDays, isDay } from '../../days.js';
import type { DayBound, DayRange, TableRead } from '../compiled.js';
import { textValue } from '../ir/build.js';
import { type Expr, findAll, isOperation } from '../ir/expr.js';
import { expressionsOf, inputsOf, outputsOf, type Plan, type PlanOf } from '../ir/plan.js';
import { itemAt, uniqueBy, zip } from '../lists.js';
import { bizdateOffset } from '../parse/lexer.js';

/** By column: a row is needed only if the column, when it holds a day, holds one of these. NULL never passes. */
type Limits = Map<string, DayRange[]>;

const withoutCast = (value: Expr): Expr => (isOperation(value, 'digits') ? itemAt(value.args, 0) : value);

function boundOf(operand: Expr): DayBound | undefined {
  const value = withoutCast(operand);
  if (!isOperation(value, 'bizdate')) {
    const day = value.type.kind === 'string' || value.type.kind === 'int' ? textValue(value) : undefined;
    return day !== undefined && isDay(day) ? day : undefined;
  }
  return bizdateOffset(textValue(value.args[0]) ?? '');
}

function columnOf(operand: Expr): string | undefined {
  const value = withoutCast(operand);
  return value.kind === 'column' ? value.name : undefined;
}

const shifted = (bound: DayBound, days: number): DayBound =>
  typeof bound === 'number' ? bound + days : addDays(bound, days);

/** A fixed day and a relative one cannot be compared, and either alone covers what both allow. */
function tighter(a: DayBound | undefined, b: DayBound | undefined, later: boolean): DayBound | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  if (typeof a !== typeof b) return typeof a === 'number' ? a : b;
  return a > b === later ? a : b;
}

function rangeOf(from: DayBound | undefined, to: DayBound | undefined): DayRange {
  return { ...(from !== undefined && { from }), ...(to !== undefined && { to }) };
}

const isEmpty = ({ from, to }: DayRange): boolean =>
  from !== undefined && typeof from === typeof to && from > (to ?? from);

function both(...all: Limits[]): Limits {
  const merged: Limits = new Map();
  for (const [column, ranges] of all.flatMap((limits) => [...limits])) {
    const overlaps = (merged.get(column) ?? [{}]).flatMap((a) =>
      ranges.map((b) => rangeOf(tighter(a.from, b.from, true), tighter(a.to, b.to, false))),
    );
    merged.set(
      column,
      uniqueBy(
        overlaps.filter((range) => !isEmpty(range)),
        (range) => JSON.stringify(range),
      ),
    );
  }
  return merged;
}

function either(all: Limits[]): Limits {
  const columns = [...(all[0]?.keys() ?? [])].filter((column) => all.every((limits) => limits.has(column)));
  return new Map(columns.map((column) => [column, all.flatMap((limits) => limits.get(column) ?? [])]));
}

function compared(op: string, operand: Expr, other: Expr): Limits {
  const [column, bound] = [columnOf(operand), boundOf(other)];
  if (column === undefined || bound === undefined) return new Map();
  const edge = shifted(bound, { '<': -1, '>': 1 }[op] ?? 0);
  return new Map([[column, [rangeOf(op.startsWith('<') ? undefined : edge, op.startsWith('>') ? undefined : edge)]]]);
}

function limitsOf(test: Expr): Limits {
  if (isOperation(test, 'and')) return both(...test.args.map(limitsOf));
  if (isOperation(test, 'or')) return either(test.args.map(limitsOf));
  if (isOperation(test, 'in')) return either(test.args.slice(1).map((day) => compared('=', itemAt(test.args, 0), day)));
  if (!isOperation(test, '=', '<', '<=', '>', '>=')) return new Map();
  const [op, left, right] = [test.traits.op, itemAt(test.args, 0), itemAt(test.args, 1)];
  const mirrored = op.replace(/[<>]/, (sign) => (sign === '<' ? '>' : '<'));
  return both(compared(op, left, right), compared(mirrored, right, left));
}

/** Carries limits from the first column of each pair to the second. */
function carried(limits: Limits, pairs: [Expr, Expr][]): Limits {
  return both(
    ...pairs.map(([from, to]): Limits => {
      const ranges = from.kind === 'column' ? limits.get(from.name) : undefined;
      return new Map(ranges && to.kind === 'column' ? [[to.name, ranges]] : []);
    }),
  );
}

/** With `a.dt = b.dt`, what limits one limits the other. */
function throughEqualities(limits: Limits, test: Expr): Limits {
  const equalities = (isOperation(test, 'and') ? test.args : [test]).filter((each) => isOperation(each, '='));
  const pairs = equalities.flatMap(({ args }): [Expr, Expr][] => [
    [itemAt(args, 0), itemAt(args, 1)],
    [itemAt(args, 1), itemAt(args, 0)],
  ]);
  return both(limits, carried(limits, pairs));
}

const only = (limits: Limits, names: string[]): Limits => new Map([...limits].filter(([name]) => names.includes(name)));

/** What every row of the plan meets already. */
function knownLimits(plan: Plan): Limits {
  if (plan.kind === 'filter') return both(knownLimits(plan.input), limitsOf(plan.condition));
  if (plan.kind === 'project')
    return carried(
      knownLimits(plan.input),
      plan.items.map(({ value, column }) => [value, column]),
    );
  if (plan.kind === 'join') return plan.type === 'RIGHT' || plan.type === 'FULL' ? new Map() : knownLimits(plan.left);
  return 'input' in plan ? knownLimits(plan.input) : new Map();
}

/** ON limits only a side whose unmatched rows are dropped. */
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

function scansOf(plan: Plan, limits: Limits): TableRead[] {
  if (plan.kind === 'scan')
    return [{ table: plan.table, days: limits.get(itemAt(plan.columns, -1).column.name) ?? [{}] }];
  const below = inputLimits(plan, limits);
  return [
    ...inputsOf(plan).flatMap((input, at) => scansOf(input, itemAt(below, at))),
    ...findAll(expressionsOf(plan), 'subquery').flatMap((subquery) => scansOf(subquery.plan, new Map())),
  ];
}

export function readsOf(plan: Plan): TableRead[] {
  const scans = scansOf(plan, new Map());
  return [...new Set(scans.map(({ table }) => table))].map((table) => {
    const days = uniqueBy(
      scans.flatMap((scan) => (scan.table === table ? scan.days : [])),
      (range) => JSON.stringify(range),
    );
    return { table, days: days.some((range) => Object.keys(range).length === 0) ? [{}] : days };
  });
}
