// Parses expressions by recursive descent, with the precedence of Spark's grammar. An operator becomes a call:
//
//   a + b * 2 > c   →   >(+(a, *(b, 2)), c)
import { INT, STRING } from '../types/data-type.js';
import type * as ast from './ast.js';
import { call } from './ast.js';
import type { Cursor } from './cursor.js';
import { parseIdentifierClause } from './identifier-clause.js';
import { parseKeywordArguments } from './keyword-arguments.js';
import { seesBareAlias, seesQuery } from './keywords.js';
import { isName, spells, type Token } from './lexer.js';
import { literal, parseLiteral } from './literals.js';

/** The binary operators by precedence, from the loosest to the tightest. */
const BINARY_LEVELS = [
  ['=', '==', '<=>', '<>', '!=', '<', '<=', '>', '>=', '!<', '!>'],
  ['|'],
  ['^'],
  ['&'],
  ['+', '-', '||'],
  ['*', '/', '%', 'DIV'],
];
const OPERATOR_NAMES: Record<string, string> = { '==': '=', '!<': '>=', '!>': '<=', '||': 'concat', DIV: 'div' };

/** Expressions, with Spark's precedence. Queries and expressions hold each other, so the query parser is passed in. */
export class ExpressionParser {
  constructor(
    private readonly cursor: Cursor,
    private readonly query: () => ast.Query,
  ) {}

  expression(): ast.Expression {
    return this.cursor.nested(() => this.chain('OR', () => this.chain('AND', () => this.negation())));
  }

  expressions(): ast.Expression[] {
    return this.cursor.list(() => this.expression());
  }

  selectItem(): ast.SelectItem {
    const { cursor } = this;
    const value = this.expression();
    if (!cursor.accept('AS') && !seesBareAlias(cursor)) return { value, aliases: [] };
    return { value, aliases: cursor.sees('(') ? cursor.tuple(() => cursor.name()) : [cursor.name()] };
  }

  sortItems(): ast.SortItem[] {
    return this.cursor.list(() => {
      const value = this.expression();
      const descending = this.cursor.accept('ASC', 'DESC') === 'DESC';
      const nulls = this.cursor.accept('NULLS FIRST', 'NULLS LAST');
      return { value, descending, nullsFirst: nulls ? nulls === 'NULLS FIRST' : !descending };
    });
  }

  windowSpec(): ast.WindowSpec {
    const { cursor } = this;
    const spec: ast.WindowSpec = { at: cursor.peek(), partitionBy: [], orderBy: [] };
    if (!cursor.sees('(')) return { ...spec, reference: cursor.name().toLowerCase() };
    return cursor.parenthesized(() => {
      if (isName(cursor.peek()) && spells(cursor.peek(1), ')')) return this.windowSpec();
      if (cursor.accept('PARTITION BY', 'DISTRIBUTE BY', 'CLUSTER BY')) spec.partitionBy = this.expressions();
      if (cursor.accept('ORDER BY', 'SORT BY')) spec.orderBy = this.sortItems();
      const unit = cursor.accept('ROWS', 'RANGE');
      if (!unit) return spec;
      const between = cursor.accept('BETWEEN');
      const start = this.frameBound();
      const end: ast.FrameBound = between && cursor.expect('AND') ? this.frameBound() : { side: 'CURRENT ROW' };
      return { ...spec, frame: { unit, start, end } };
    });
  }

  /** A name and its arguments, with no clause after them. */
  plainCall(): ast.Call {
    const at = this.cursor.peek();
    const node = call(at, this.cursor.name().toLowerCase());
    this.cursor.tuple(() => this.argument(node));
    return node;
  }

  private frameBound(): ast.FrameBound {
    if (this.cursor.accept('CURRENT ROW')) return { side: 'CURRENT ROW' };
    const offset = this.cursor.accept('UNBOUNDED') ? undefined : this.value();
    return { offset, side: this.cursor.expect('PRECEDING', 'FOLLOWING') };
  }

  /** Parses a chain of AND or OR as one flat call, since generated SQL may have thousands of links. */
  private chain(keyword: string, operand: () => ast.Expression): ast.Expression {
    const first = operand();
    const chain = call(this.cursor.peek(), keyword.toLowerCase(), first);
    while (this.cursor.accept(keyword)) chain.args.push(operand());
    return chain.args.length > 1 ? chain : first;
  }

  private negation(): ast.Expression {
    const at = this.cursor.peek();
    if (!this.cursor.accept('NOT', '!')) return this.predicate(this.value());
    return call(
      at,
      'not',
      this.cursor.nested(() => this.negation()),
    );
  }

  private predicate(value: ast.Expression): ast.Expression {
    const { cursor } = this;
    const at = cursor.peek();
    if (cursor.accept('IS')) return this.isTest(at, value);
    const start = cursor.index;
    const negated = cursor.accept('NOT', '!');
    const test = this.membership(at, value);
    if (!test) cursor.index = start;
    return test && negated ? call(at, 'not', test) : (test ?? value);
  }

  private isTest(at: Token, value: ast.Expression): ast.Expression {
    const negated = this.cursor.accept('NOT') !== undefined;
    const what = this.cursor.expect('NULL', 'UNKNOWN', 'TRUE', 'FALSE', 'DISTINCT FROM');
    if (what === 'NULL' || what === 'UNKNOWN') return call(at, negated ? 'isnotnull' : 'isnull', value);
    const distinct = what === 'DISTINCT FROM';
    const same = call(at, '<=>', value, distinct ? this.value() : literal(at, { kind: 'boolean' }, what === 'TRUE'));
    return negated === distinct ? same : call(at, 'not', same);
  }

  private membership(at: Token, value: ast.Expression): ast.Expression | undefined {
    const { cursor } = this;
    const keyword = cursor.accept('BETWEEN', 'IN', 'LIKE', 'ILIKE', 'RLIKE', 'REGEXP');
    if (keyword === undefined) return undefined;
    if (keyword === 'RLIKE' || keyword === 'REGEXP') return call(at, 'rlike', value, this.value());
    if (keyword === 'BETWEEN') {
      const low = this.value();
      cursor.expect('AND');
      return call(at, 'and', call(at, '>=', value, low), call(at, '<=', value, this.value()));
    }
    if (keyword === 'IN') {
      if (!seesQuery(cursor, 1)) {
        return { ...call(at, 'in'), args: [value, ...cursor.parenthesized(() => this.expressions())] };
      }
      const values = value.kind === 'struct' ? value.items.map((item) => item.value) : [value];
      return { kind: 'subquery', at, form: 'in', values, query: cursor.parenthesized(this.query) };
    }
    const like = (...args: ast.Expression[]): ast.Call => call(at, keyword.toLowerCase(), value, ...args);
    const quantifier = spells(cursor.peek(1), '(') && cursor.accept('ANY', 'SOME', 'ALL');
    if (!quantifier) {
      const pattern = this.value();
      return cursor.accept('ESCAPE') ? like(pattern, literal(at, STRING, cursor.string())) : like(pattern);
    }
    // NOT LIKE ANY negates each test, and the caller negates the whole: so the connective is swapped.
    const negated = !spells(at, keyword);
    const tests = cursor.parenthesized(() => this.expressions()).map((pattern) => like(pattern));
    return call(at, (quantifier === 'ALL') !== negated ? 'and' : 'or', ...tests);
  }

  value(level = 0): ast.Expression {
    const operators = BINARY_LEVELS[level];
    if (!operators) return this.unary();
    let left = this.value(level + 1);
    for (let at = this.cursor.peek(); this.cursor.accept(...operators); at = this.cursor.peek()) {
      const right = this.value(level + 1);
      left =
        at.value === '<>' || at.value === '!='
          ? call(at, 'not', call(at, '=', left, right))
          : call(at, OPERATOR_NAMES[at.value] ?? at.value, left, right);
    }
    return left;
  }

  private unary(): ast.Expression {
    const { cursor } = this;
    const at = cursor.peek();
    let value = parseLiteral(cursor);
    const sign = value ? undefined : cursor.accept('-', '+', '~');
    if (sign) {
      const operand = cursor.nested(() => this.unary());
      return call(at, { '-': 'negative', '+': 'positive', '~': '~' }[sign], operand);
    }
    value ??= this.primary();
    for (let mark = cursor.peek(); cursor.accept('[', '.'); mark = cursor.peek()) {
      if (mark.value === '.') value = { kind: 'field', at: cursor.peek(), value, name: cursor.name() };
      else {
        value = { kind: 'subscript', at: mark, value, index: this.value() };
        cursor.expect(']');
      }
    }
    return value;
  }

  private primary(): ast.Expression {
    const { cursor } = this;
    const at = cursor.peek();
    if (cursor.accept('*')) return { kind: 'star', at, qualifier: [] };
    if (spells(cursor.peek(cursor.sees('(') ? cursor.pastGroup() : 1), '->')) return this.lambda();
    if (cursor.sees('(')) return this.group();
    if (cursor.accept('CASE')) return this.caseExpression(at);
    if (cursor.sees('EXISTS (') && seesQuery(cursor, 2)) {
      cursor.next();
      return { kind: 'subquery', at, form: 'exists', values: [], query: cursor.parenthesized(this.query) };
    }
    if (!isName(at) || cursor.sees('FROM', 'SELECT', 'WHERE')) throw cursor.unexpected('an expression');
    if (cursor.sees('IDENTIFIER (')) {
      const parts = parseIdentifierClause(cursor);
      return cursor.sees('(') ? this.functionCall(at, parts.join('.')) : { kind: 'name', at, parts };
    }
    if (spells(cursor.peek(1), '(')) return this.functionCall(at, cursor.name());
    const parts = [cursor.name()];
    while (cursor.accept('.')) {
      if (cursor.accept('*')) return { kind: 'star', at, qualifier: parts };
      parts.push(cursor.name());
    }
    return { kind: 'name', at, parts };
  }

  private lambda(): ast.Lambda {
    const { cursor } = this;
    const at = cursor.peek();
    const parameter = (): Token => {
      cursor.name();
      return cursor.peek(-1);
    };
    const parameters = cursor.sees('(') ? cursor.tuple(parameter) : [parameter()];
    cursor.expect('->');
    return { kind: 'lambda', at, parameters, body: this.expression() };
  }

  private group(): ast.Expression {
    const { cursor } = this;
    const at = cursor.peek();
    if (seesQuery(cursor, 1)) {
      return { kind: 'subquery', at, form: 'scalar', values: [], query: cursor.parenthesized(this.query) };
    }
    const items = cursor.parenthesized(() => cursor.list(() => this.selectItem()));
    const [only] = items;
    if (!only || items.length > 1) return { kind: 'struct', at, items };
    if (only.aliases.length === 0) return only.value;
    cursor.index -= 2;
    throw cursor.unexpected('")"');
  }

  private caseExpression(at: Token): ast.Case {
    const { cursor } = this;
    const subject = cursor.sees('WHEN') ? undefined : this.expression();
    const branches: ast.Case['branches'] = [];
    do {
      cursor.expect('WHEN');
      const test = this.expression();
      cursor.expect('THEN');
      branches.push({ when: subject ? call(test.at, '=', subject, test) : test, result: this.expression() });
    } while (cursor.sees('WHEN'));
    const otherwise = cursor.accept('ELSE') && this.expression();
    cursor.expect('END');
    return { kind: 'case', at, branches, otherwise };
  }

  private functionCall(at: Token, written: string): ast.Expression {
    const { cursor } = this;
    const name = written.toLowerCase();
    const node = cursor.parenthesized(
      () => parseKeywordArguments(cursor, this, at) ?? this.listedArguments(call(at, name)),
    );
    if (node.kind !== 'call') return node;
    if (cursor.accept('WITHIN GROUP')) {
      const order = cursor.parenthesized(() => cursor.expect('ORDER BY') && this.sortItems());
      node.args = order.flatMap(({ value, descending }) => [value, ...node.args, literal(at, INT, `${+descending}`)]);
    }
    if (cursor.sees('FILTER (') && cursor.next()) {
      node.filter = cursor.parenthesized(() => cursor.expect('WHERE') && this.expression());
    }
    if (cursor.accept('IGNORE NULLS', 'RESPECT NULLS') === 'IGNORE NULLS') node.ignoreNulls = true;
    if (cursor.accept('OVER')) node.over = this.windowSpec();
    return node;
  }

  private listedArguments(node: ast.Call): ast.Call {
    const { cursor } = this;
    if (cursor.sees(')')) return node;
    if (!cursor.sees('ALL )', 'ALL ,')) node.distinct = cursor.accept('DISTINCT', 'ALL') === 'DISTINCT';
    cursor.list(() => this.argument(node));
    if (cursor.accept('IGNORE NULLS')) node.ignoreNulls = true;
    return node;
  }

  private argument(node: ast.Call): void {
    const { cursor } = this;
    if (!node.named && !spells(cursor.peek(1), '=>')) node.args.push(this.expression());
    else node.named = [...(node.named ?? []), { name: cursor.name(), value: cursor.expect('=>') && this.expression() }];
  }
}
