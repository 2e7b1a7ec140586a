// Parses a query by recursive descent: WITH, SELECT, set operations, ORDER BY and LIMIT. ast.ts has the tree that it
// gives.
import { unsupported } from '../faults.js';
import type * as ast from './ast.js';
import type { Cursor } from './cursor.js';
import { ExpressionParser } from './expression-parser.js';
import { parseGroupBy } from './group-by.js';
import { spells, type Token } from './lexer.js';
import { RelationParser } from './relation-parser.js';

function selectAll(at: Token, from: ast.Relation): ast.Select {
  const items = [{ value: { kind: 'star' as const, at, qualifier: [] }, aliases: [] }];
  return { kind: 'select', at, distinct: false, items, from, windows: new Map() };
}

export class QueryParser {
  readonly expressions: ExpressionParser;
  private readonly relations: RelationParser;

  constructor(private readonly cursor: Cursor) {
    this.expressions = new ExpressionParser(cursor, () => this.query());
    this.relations = new RelationParser(cursor, this.expressions, () => this.query());
  }

  query(): ast.Query {
    const { cursor } = this;
    const at = cursor.peek();
    return cursor.nested(() => {
      if (!cursor.accept('WITH')) return this.ordered(this.union());
      if (cursor.sees('RECURSIVE') && !spells(cursor.peek(1), 'AS')) throw unsupported('WITH RECURSIVE', at);
      return { kind: 'with', at, definitions: cursor.list(() => this.namedQuery()), query: this.query() };
    });
  }

  private namedQuery(): ast.NamedQuery {
    const { cursor } = this;
    const at = cursor.peek();
    const name = cursor.name();
    const listed = cursor.sees('(') && !cursor.sees('( SELECT', '( WITH');
    const columns = listed ? cursor.tuple(() => cursor.name()) : undefined;
    cursor.accept('AS');
    return { at, name, columns, query: cursor.parenthesized(() => this.query()) };
  }

  private ordered(query: ast.Query): ast.Query {
    const { cursor, expressions } = this;
    const start = cursor.index;
    const node: ast.Ordered = { kind: 'ordered', at: cursor.peek(), query, orderBy: [], distributeBy: [] };
    if (cursor.accept('ORDER BY')) node.orderBy = expressions.sortItems();
    else if (cursor.accept('CLUSTER BY')) node.orderBy = expressions.sortItems();
    else {
      if (cursor.accept('DISTRIBUTE BY')) node.distributeBy = expressions.expressions();
      // All rows are one partition here, so sorting each partition sorts the whole.
      if (cursor.accept('SORT BY')) node.orderBy = expressions.sortItems();
    }
    if (query.kind === 'select') this.namedWindows(query);
    if (cursor.accept('LIMIT') && !cursor.accept('ALL')) node.limit = expressions.expression();
    if (cursor.accept('OFFSET')) node.offset = expressions.expression();
    return cursor.index === start ? query : node;
  }

  private union(): ast.Query {
    return this.setOperations(['UNION', 'EXCEPT', 'MINUS'], () => this.setOperations(['INTERSECT'], () => this.term()));
  }

  private setOperations(keywords: (ast.SetOperation['operator'] | 'MINUS')[], operand: () => ast.Query): ast.Query {
    let left = operand();
    for (;;) {
      const at = this.cursor.peek();
      const keyword = this.cursor.accept(...keywords);
      if (!keyword) return left;
      const all = this.cursor.accept('ALL', 'DISTINCT') === 'ALL';
      left = {
        kind: 'setOperation',
        at,
        operator: keyword === 'MINUS' ? 'EXCEPT' : keyword,
        all,
        left,
        right: operand(),
      };
    }
  }

  private term(): ast.Query {
    const { cursor, relations } = this;
    const at = cursor.peek();
    if (cursor.sees('(')) {
      const query = cursor.parenthesized(() => this.query());
      return query.kind === 'select' ? query : { kind: 'with', at, definitions: [], query };
    }
    if (cursor.sees('VALUES')) return selectAll(at, relations.primary());
    if (cursor.accept('TABLE')) return selectAll(at, relations.tableName());
    return this.select(cursor.accept('FROM') && relations.from());
  }

  /** Parses one SELECT. `leadingFrom` is the FROM clause, if it came first as Hive allows. */
  private select(leadingFrom: ast.Relation | undefined): ast.Select {
    const { cursor, expressions, relations } = this;
    const at = cursor.peek();
    cursor.expect('SELECT');
    const distinct = !cursor.sees('ALL ,', 'ALL FROM') && cursor.accept('DISTINCT', 'ALL') === 'DISTINCT';
    const items = cursor.list(() => expressions.selectItem());
    if (cursor.sees('USING', 'ROW FORMAT')) throw unsupported('TRANSFORM with a script', at);
    const from = relations.lateralViews(leadingFrom ?? (cursor.accept('FROM') && relations.from()));
    const where = cursor.accept('WHERE') && expressions.expression();
    const groupBy = cursor.accept('GROUP BY') && parseGroupBy(cursor, expressions);
    const having = cursor.accept('HAVING') && expressions.expression();
    return this.namedWindows({ kind: 'select', at, distinct, items, from, where, groupBy, having, windows: new Map() });
  }

  private namedWindows(select: ast.Select): ast.Select {
    const { cursor } = this;
    if (cursor.accept('WINDOW')) {
      cursor.list(() =>
        select.windows.set(cursor.name().toLowerCase(), cursor.expect('AS') && this.expressions.windowSpec()),
      );
    }
    return select;
  }
}
