// The syntax tree. Operators are calls, named as in Spark's own function list: `a + b` calls "+".
import type { DataType } from '../types/data-type.js';
import type { Token } from './lexer.js';

export interface Node {
  at: Token;
}

export interface Literal extends Node {
  kind: 'literal';
  type: DataType;
  /** The value. Its text is digits for a number or interval, and hexadecimal for bytes. */
  value: string | boolean | null;
  /** Whether `${bizdate}` is written in it. One that is spelled with an escape is plain text. */
  dated?: boolean;
}

export interface Name extends Node {
  kind: 'name';
  parts: string[];
}

export interface Star extends Node {
  kind: 'star';
  qualifier: string[];
}

export interface Call extends Node {
  kind: 'call';
  /** The function's name, in lower case. */
  name: string;
  args: Expression[];
  /** Arguments written as `name => value`, which follow the others. */
  named?: { name: string; value: Expression }[];
  distinct?: boolean;
  filter?: Expression;
  ignoreNulls?: boolean;
  over?: WindowSpec;
}

export interface Lambda extends Node {
  kind: 'lambda';
  parameters: Token[];
  body: Expression;
}

export interface Case extends Node {
  kind: 'case';
  branches: { when: Expression; result: Expression }[];
  otherwise?: Expression;
}

export interface Subquery extends Node {
  kind: 'subquery';
  form: 'scalar' | 'exists' | 'in';
  query: Query;
  /** What IN looks for. */
  values: Expression[];
}

export type Expression =
  | Literal
  | Name
  | Star
  | Call
  | Lambda
  | Case
  | Subquery
  | (Node & { kind: 'cast'; value: Expression; type: DataType; lenient: boolean })
  | (Node & { kind: 'subscript'; value: Expression; index: Expression })
  | (Node & { kind: 'field'; value: Expression; name: string })
  | (Node & { kind: 'struct'; items: SelectItem[] });

export interface SortItem {
  value: Expression;
  descending: boolean;
  nullsFirst: boolean;
}

export interface FrameBound {
  side: 'PRECEDING' | 'FOLLOWING' | 'CURRENT ROW';
  /** Absent for UNBOUNDED and CURRENT ROW. */
  offset?: Expression;
}

export interface WindowSpec extends Node {
  /** The name of a window of the WINDOW clause, which stands for all the rest. */
  reference?: string;
  partitionBy: Expression[];
  orderBy: SortItem[];
  frame?: { unit: 'ROWS' | 'RANGE'; start: FrameBound; end: FrameBound };
}

export interface SelectItem {
  value: Expression;
  /** The names after AS. Only a generator may have more than one. */
  aliases: string[];
}

export interface GroupBy {
  keys: Expression[];
  /** For ROLLUP, CUBE and GROUPING SETS: each set's members, which are among `keys`. */
  sets?: Expression[][];
}

export interface Select extends Node {
  kind: 'select';
  distinct: boolean;
  items: SelectItem[];
  from?: Relation;
  where?: Expression;
  groupBy?: GroupBy;
  having?: Expression;
  windows: Map<string, WindowSpec>;
}

export interface SetOperation extends Node {
  kind: 'setOperation';
  operator: 'UNION' | 'INTERSECT' | 'EXCEPT';
  all: boolean;
  left: Query;
  right: Query;
}

export interface NamedQuery extends Node {
  name: string;
  columns?: string[];
  query: Query;
}

/** A query with ORDER BY, LIMIT or their kin. */
export interface Ordered extends Node {
  kind: 'ordered';
  query: Query;
  orderBy: SortItem[];
  /** The keys of DISTRIBUTE BY. They are checked, but change no rows. */
  distributeBy: Expression[];
  limit?: Expression;
  offset?: Expression;
}

export type Query =
  Select | SetOperation | Ordered | (Node & { kind: 'with'; definitions: NamedQuery[]; query: Query });

export interface TableName extends Node {
  kind: 'table';
  parts: string[];
}

export type JoinType = 'INNER' | 'LEFT' | 'RIGHT' | 'FULL' | 'SEMI' | 'ANTI';

export interface Join extends Node {
  kind: 'join';
  type: JoinType;
  left: Relation;
  right: Relation;
  lateral: boolean;
  on?: Expression;
  using?: string[] | 'natural';
}

export interface LateralView extends Node {
  kind: 'lateralView';
  input?: Relation;
  outer: boolean;
  generator: Call;
  alias: string;
  columns: string[];
}

export interface Pivot extends Node {
  kind: 'pivot';
  input: Relation;
  aggregates: SelectItem[];
  columns: Expression[];
  values: SelectItem[];
}

export interface Unpivot extends Node {
  kind: 'unpivot';
  input: Relation;
  includeNulls: boolean;
  valueNames: string[];
  labelName: string;
  groups: { columns: Name[]; label?: string }[];
}

export type Relation =
  | TableName
  | Join
  | LateralView
  | Pivot
  | Unpivot
  | (Node & { kind: 'derived'; query: Query })
  | (Node & { kind: 'values'; rows: Expression[] })
  | (Node & { kind: 'tableFunction'; call: Call })
  | (Node & { kind: 'aliased'; input: Relation; alias: string; columns?: string[] });

export type AnyNode = Expression | Query | Relation;

/** Every node under `root`, itself included, parents first. `enters` may keep the walk out of a node. */
export function* nodesOf(root: unknown, enters: (node: AnyNode) => boolean = () => true): Iterable<AnyNode> {
  if (typeof root !== 'object' || root === null || 'raw' in root) return;
  if ('kind' in root && 'at' in root) {
    yield root as AnyNode;
    if (!enters(root as AnyNode)) return;
  }
  for (const child of root instanceof Map ? root.values() : Object.values(root)) yield* nodesOf(child, enters);
}

export function call(at: Token, name: string, ...args: Expression[]): Call {
  return { kind: 'call', at, name, args };
}
