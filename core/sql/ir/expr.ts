// Typed expressions with every name resolved and every cast spelled out. Equal expressions have equal keys, so a
// tree is really a graph: an operand may be used many times, and rewrite/share.ts still has it computed once.
import { hash } from 'node:crypto';
import type { Limit, ScriptCall } from '../compiled.js';
import type { Token } from '../parse/lexer.js';
import { type DataType, typeName } from '../types/data-type.js';
import type { Plan } from './plan.js';

/** DuckDB text, in which a number stands for the operand at that index. */
export type Parts = (string | number)[];

/**
 * The operations that later stages can recognise in a piece of SQL. Its operands are then listed in the order that the
 * name implies: for `<`, the left side and then the right.
 */
export type Operation =
  | 'and'
  | 'or'
  | 'not'
  | 'case'
  | 'coalesce'
  | 'in'
  | '='
  | '<'
  | '<='
  | '>'
  | '>='
  | 'bizdate'
  | 'digits'
  | 'fast-or-exact'
  | 'json-text'
  | 'map-of'
  | 'widened'
  | 'to-instant'
  | 'to-local';

export interface Traits {
  op?: Operation;
  /** Operands after the first are computed only for the rows that need them. */
  lazy?: boolean;
  /** Only unusual rows reach the last operand, so nothing is computed ahead just because that operand uses it. */
  rare?: boolean;
  /** The name of the Spark function on whose behalf this calls TypeScript for each row. */
  caller?: string;
  /** Gives a faster expression with the same value, by looking inside the operands. See `refining` in shortcuts.ts. */
  refine?: (plain: Expr) => Expr | undefined;
  /** It is the quotient of two decimals. */
  divides?: boolean;
  /** The least and the greatest that an integer can be, where that is narrower than its type. */
  bounds?: [bigint, bigint];
  /** It may fail the query, so it is never computed for a row that would have skipped it. */
  raises?: boolean;
  /** Two calls with the same operands may give different values, as with `rand()`. */
  volatile?: boolean;
  /** The TypeScript function that it calls. Such a call is slow, so it is computed only for the rows that reach it. */
  script?: ScriptCall;
  /** For partition pruning: the condition is true only for rows in which this column passes the limit. */
  limit?: { column: string; limit: Limit };
  /** A string in this comparison that looks like an undefined variable, such as `'$do_date'`. */
  stray?: Token;
}

type Shape =
  /**
   * A constant. Its text is digits for numbers and intervals, days or microseconds for dates and timestamps, and
   * hexadecimal for bytes.
   */
  | { kind: 'literal'; value: string | boolean | null; written?: boolean }
  | { kind: 'column'; name: string }
  | { kind: 'variable'; name: string }
  | { kind: 'sql'; parts: Parts; traits: Traits; id?: number }
  /** A DuckDB lambda. Its one operand is its body. */
  | { kind: 'lambda'; variables: string[] }
  /** A lambda as the user wrote it, before its function says what the parameters stand for. */
  | { kind: 'callback'; arity: number; apply: (values: Expr[]) => Expr }
  /** An aggregate call. With `filtered`, the last operand is its FILTER condition. `orderBy` names a column. */
  | { kind: 'aggregate'; name: string; distinct: boolean; filtered: boolean; orderBy?: string }
  | { kind: 'window'; parts: Parts; partitionKeys: string[] }
  /** The operands are the value that IN looks for, then the outer columns that the plan names. */
  | { kind: 'subquery'; form: 'scalar' | 'exists' | 'in'; plan: Plan; id: number };

export type Expr = Shape & {
  type: DataType;
  args: Expr[];
  key: string;
  /** `raises`, `volatile` and `constant` describe the whole expression, with its operands. */
  raises: boolean;
  volatile: boolean;
  /** Whether it is made of literals and lambda variables alone. */
  constant: boolean;
  /** The lambda variables that it uses but does not declare. */
  free: string[];
};

export type ExprOf<Kind extends Expr['kind']> = Extract<Expr, { kind: Kind }>;
export type ColumnExpr = ExprOf<'column'>;

/** Gives the part of a node's key that tells it from other nodes of the same kind, type and operands. */
function identity(shape: Shape): unknown {
  switch (shape.kind) {
    case 'literal':
      return shape.value;
    case 'column':
    case 'variable':
      return shape.name;
    case 'sql':
      return [shape.parts, shape.id];
    case 'window':
      return shape.parts;
    case 'lambda':
      return shape.variables;
    case 'callback':
      return shape.arity;
    case 'aggregate':
      return [shape.name, shape.distinct, shape.filtered, shape.orderBy];
    case 'subquery':
      return shape.id;
  }
}

const MAY_BE_CONSTANT = ['literal', 'sql', 'lambda', 'variable'];

export function node<S extends Shape>(shape: S, type: DataType, args: Expr[] = []): ExprOf<S['kind']> {
  const own: Shape = shape;
  const traits = own.kind === 'sql' ? own.traits : {};
  const used = own.kind === 'variable' ? [own.name] : [...new Set(args.flatMap((arg) => arg.free))];
  const description = `${own.kind} ${typeName(type)} ${JSON.stringify(identity(own))}`;
  // Object.assign is several times faster here than a spread.
  const expr: Expr = Object.assign({}, own, {
    type,
    args,
    key:
      args.length > 0 ? hash('sha1', JSON.stringify([description, args.map(({ key }) => key)]), 'base64') : description,
    raises: traits.raises === true || args.some((arg) => arg.raises),
    volatile: traits.volatile === true || args.some((arg) => arg.volatile),
    constant: MAY_BE_CONSTANT.includes(own.kind) && !traits.volatile && args.every((arg) => arg.constant),
    free: own.kind === 'lambda' ? used.filter((name) => !own.variables.includes(name)) : used,
  });
  return expr as ExprOf<S['kind']>;
}

export function withArgs(expr: Expr, args: Expr[]): Expr {
  return args.every((arg, at) => arg === expr.args[at]) ? expr : node(expr, expr.type, args);
}

export function isOperation<Op extends Operation>(
  expr: Expr,
  ...ops: Op[]
): expr is ExprOf<'sql'> & { traits: { op: Op } } {
  return expr.kind === 'sql' && ops.some((op) => op === expr.traits.op);
}

/**
 * A function that rewrites expressions from the top down, visiting each distinct one once. Where `replace` gives
 * nothing, the operands are rewritten instead; it may ask for that itself by calling `descend`.
 */
export function rewriter(replace: (expr: Expr, descend: () => Expr) => Expr | undefined): (expr: Expr) => Expr {
  const done = new Map<string, Expr>();
  const rewrite = (expr: Expr): Expr => {
    const descend = (): Expr => withArgs(expr, expr.args.map(rewrite));
    const result = done.get(expr.key) ?? replace(expr, descend) ?? descend();
    done.set(expr.key, result);
    return result;
  };
  return rewrite;
}

/** Each distinct expression under the roots, operands first. `enters` may keep the walk out of one's operands. */
export function subexpressions(roots: Expr[], enters: (expr: Expr) => boolean = () => true): Expr[] {
  const seen = new Set<string>();
  const found: Expr[] = [];
  const visit = (expr: Expr): void => {
    if (seen.has(expr.key)) return;
    seen.add(expr.key);
    if (enters(expr)) expr.args.forEach(visit);
    found.push(expr);
  };
  roots.forEach(visit);
  return found;
}

/** Lists each distinct expression under the roots, leaving out the branches that only unusual rows reach. */
export function commonExpressions(roots: Expr[]): Expr[] {
  const found = new Map(roots.map((root) => [root.key, root]));
  for (const expr of found.values()) {
    const operands = expr.kind === 'sql' && expr.traits.rare ? expr.args.slice(0, -1) : expr.args;
    for (const operand of operands) found.set(operand.key, operand);
  }
  return [...found.values()];
}

export function findAll<Kind extends Expr['kind']>(roots: Expr[], kind: Kind): ExprOf<Kind>[] {
  return subexpressions(roots).filter((expr): expr is ExprOf<Kind> => expr.kind === kind);
}
