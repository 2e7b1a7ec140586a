// Writes an expression as DuckDB's SQL. Each node already holds its own text, with a slot for each operand.
import { itemAt } from '../../base/lists.js';
import { literal as quote } from '../../duckdb/quote.js';
import { aggregateSql, type Fragment, partsOf } from '../ir/build.js';
import { type Expr, type ExprOf, isOperation, type Parts } from '../ir/expr.js';
import type { Plan } from '../ir/plan.js';
import { duckdbType, isNested } from '../types/data-type.js';

/** Writes a string literal on one line, with `chr()` for line breaks, since the SELECT around it gets indented. */
function literal(text: string): string {
  const pieces = text.split(/([\n\r])/).filter(Boolean);
  const written = pieces.map((piece) => (/^[\n\r]$/.test(piece) ? `chr(${piece.charCodeAt(0)})` : quote(piece)));
  return written.length > 1 ? `(${written.join(' || ')})` : (written[0] ?? "''");
}

function literalSql({ type, value }: ExprOf<'literal'>): string {
  const typedAs = (text: string): string => `CAST(${text} AS ${duckdbType(type)})`;
  if (typeof value !== 'string') return value === null ? typedAs('NULL') : String(value);
  switch (type.kind) {
    case 'string':
      // Only a `bizdate` operation may leave "${" in the text, where the day is filled in.
      return value.includes('${') ? `(${literal(value).replaceAll('${', () => "$' || '{")})` : literal(value);
    case 'int':
      return value.startsWith('-') ? typedAs(literal(value)) : String(Number(value));
    case 'binary':
      return `unhex('${value}')`;
    case 'date':
      return `(DATE '1970-01-01' + ${value})`;
    case 'timestamp':
      return `make_timestamptz(${value})`;
    case 'timestamp_ntz':
      return `make_timestamp(${value})`;
    default:
      return typedAs(literal(value));
  }
}

/** Whether the text is one call, list or CASE, and so needs no parentheses as an operand. */
function isClosed(parts: Parts): boolean {
  let shape = parts.map((part) => (typeof part === 'number' ? 'x' : part.replace(/'[^']*'/g, 'x'))).join('');
  for (let before = ''; before !== shape; ) {
    before = shape;
    shape = shape.replace(/\([^()]*\)|\[[^[\]]*\]|\bCASE\b(?:(?!\bCASE\b).)*?\bEND\b/g, 'x');
  }
  return /^\w+$/.test(shape);
}

const mayBeConstantNull = (expr: Expr): boolean =>
  expr.kind === 'literal' ? expr.value === null : expr.kind === 'sql' && expr.constant && expr.traits.op !== 'bizdate';

const foldings = new WeakMap<Expr, boolean>();

/** Whether DuckDB may replace an expression with a constant NULL. It does so with `replace(NULL, a, b)` too. */
function mayFoldToNull(expr: Expr): boolean {
  if (expr.kind !== 'sql' || expr.constant) return mayBeConstantNull(expr);
  const folds =
    foldings.get(expr) ??
    (expr.traits.lazy ? expr.args.every((arg) => arg.constant || mayFoldToNull(arg)) : expr.args.some(mayFoldToNull));
  foldings.set(expr, folds);
  return folds;
}

/**
 * Whether a call needs a cast to keep its type. Given a constant NULL, many of DuckDB's functions lose it. Those on
 * nested values and decimals take their type from their operands, so for them the search goes deeper.
 */
function mayLoseType({ args, parts, type }: ExprOf<'sql'>): boolean {
  const isGeneric = [type, ...args.map((arg) => arg.type)].some((each) => isNested(each) || each.kind === 'decimal');
  if (!args.some(isGeneric ? mayFoldToNull : mayBeConstantNull)) return false;
  return !(/^(TRY_)?CAST\(/.test(String(parts[0])) && isClosed(parts));
}

/** Writes the plan of a subquery. */
type PlanWriter = (plan: Plan) => string;

function operandSql(expr: Expr, query: PlanWriter): string {
  const isOpen = expr.kind === 'sql' ? !isClosed(expr.parts) : expr.kind === 'subquery' && expr.form !== 'scalar';
  return isOpen ? `(${expressionSql(expr, query)})` : expressionSql(expr, query);
}

function filled({ parts, args }: { parts: Parts; args: Expr[] }, query: PlanWriter): string {
  return parts.map((part) => (typeof part === 'number' ? operandSql(itemAt(args, part), query) : part)).join('');
}

export function fragmentSql(fragment: Fragment, query: PlanWriter): string {
  return filled(partsOf(fragment), query);
}

export function expressionSql(expr: Expr, query: PlanWriter): string {
  const first = (): string => operandSql(itemAt(expr.args, 0), query);
  switch (expr.kind) {
    case 'literal':
      return literalSql(expr);
    case 'column':
    case 'variable':
      return expr.name;
    case 'window':
      return filled(expr, query);
    case 'sql': {
      const [day] = isOperation(expr, 'bizdate') ? expr.args : [];
      if (day?.kind === 'literal') return literal(String(day.value));
      return mayLoseType(expr) ? `CAST(${filled(expr, query)} AS ${duckdbType(expr.type)})` : filled(expr, query);
    }
    case 'aggregate':
      return fragmentSql(aggregateSql(expr), query);
    case 'lambda':
      return `lambda ${expr.variables.join(', ')}: ${first()}`;
    case 'subquery': {
      const lead = expr.form === 'in' ? `${first()} IN ` : expr.form === 'exists' ? 'EXISTS ' : '';
      return `${lead}(${query(expr.plan)})`;
    }
    case 'callback':
      throw new TypeError('A lambda reached the SQL without its function');
  }
}
