import { unsupported } from '../faults.js';
import type * as ast from './ast.js';
import type { Cursor } from './cursor.js';
import type { ExpressionParser } from './expression-parser.js';
import { parseIdentifierClause } from './identifier-clause.js';
import { seesBareAlias, seesQuery } from './keywords.js';
import { spells } from './lexer.js';

const JOIN_TYPES = {
  JOIN: 'INNER',
  'INNER JOIN': 'INNER',
  'CROSS JOIN': 'INNER',
  'LEFT JOIN': 'LEFT',
  'LEFT OUTER JOIN': 'LEFT',
  'RIGHT JOIN': 'RIGHT',
  'RIGHT OUTER JOIN': 'RIGHT',
  'FULL JOIN': 'FULL',
  'FULL OUTER JOIN': 'FULL',
  'SEMI JOIN': 'SEMI',
  'LEFT SEMI JOIN': 'SEMI',
  'ANTI JOIN': 'ANTI',
  'LEFT ANTI JOIN': 'ANTI',
} as const;
const JOIN_PHRASES = Object.keys(JOIN_TYPES) as (keyof typeof JOIN_TYPES)[];

/** Parses what follows FROM: tables, subqueries, joins and pivots. */
export class RelationParser {
  constructor(
    private readonly cursor: Cursor,
    private readonly expressions: ExpressionParser,
    private readonly query: () => ast.Query,
  ) {}

  /** Parses a FROM clause. A comma binds as tightly as JOIN, so in `a, b JOIN c ON …` the condition may name `a`. */
  from(): ast.Relation {
    const { cursor } = this;
    cursor.accept('LATERAL');
    let left = this.primary();
    for (;;) {
      const at = cursor.peek();
      const natural = cursor.accept('NATURAL');
      const phrase = natural ? cursor.expect(...JOIN_PHRASES) : cursor.accept(',', ...JOIN_PHRASES);
      if (phrase) {
        const lateral = cursor.accept('LATERAL') !== undefined;
        const type = phrase === ',' ? 'INNER' : JOIN_TYPES[phrase];
        const join: ast.Join = { kind: 'join', at, type, left, lateral, right: this.primary() };
        if (natural) join.using = 'natural';
        else if (phrase !== ',' && cursor.accept('ON')) join.on = this.expressions.expression();
        else if (phrase !== ',' && cursor.accept('USING')) join.using = this.names();
        left = join;
      } else if (cursor.accept('PIVOT')) left = cursor.parenthesized(() => this.pivot(left));
      else if (cursor.accept('UNPIVOT')) left = this.aliased(this.unpivot(left));
      else if (cursor.sees('LATERAL VIEW')) {
        left = this.lateralView(left);
        if (!cursor.sees('LATERAL VIEW', 'PIVOT', 'UNPIVOT')) return left;
      } else return left;
    }
  }

  lateralViews(input: ast.Relation | undefined): ast.Relation | undefined {
    return this.cursor.sees('LATERAL VIEW') ? this.lateralViews(this.lateralView(input)) : input;
  }

  tableName(): ast.TableName {
    return { kind: 'table', at: this.cursor.peek(), parts: this.cursor.dottedName() };
  }

  primary(): ast.Relation {
    const input = this.cursor.nested(() => this.unaliased());
    if (this.cursor.sees('TABLESAMPLE', 'VERSION AS OF', 'TIMESTAMP AS OF')) {
      throw unsupported(this.cursor.sees('TABLESAMPLE') ? 'TABLESAMPLE' : 'time travel', this.cursor.peek());
    }
    return this.aliased(input);
  }

  private unaliased(): ast.Relation {
    const { cursor, expressions } = this;
    const at = cursor.peek();
    if (cursor.sees('(')) {
      if (seesQuery(cursor, 1)) return { kind: 'derived', at, query: cursor.parenthesized(this.query) };
      return cursor.parenthesized(() => this.from());
    }
    if (cursor.accept('VALUES')) return { kind: 'values', at, rows: expressions.expressions() };
    if (cursor.sees('IDENTIFIER (')) return { kind: 'table', at, parts: parseIdentifierClause(cursor) };
    if (spells(cursor.peek(1), '(')) return { kind: 'tableFunction', at, call: expressions.plainCall() };
    if (at.kind === 'string') throw cursor.unexpected('a table');
    return this.tableName();
  }

  private aliased(input: ast.Relation): ast.Relation {
    const { cursor } = this;
    if (!cursor.accept('AS') && !seesBareAlias(cursor)) return input;
    const at = cursor.peek();
    return { kind: 'aliased', at, input, alias: cursor.name(), columns: cursor.sees('(') ? this.names() : undefined };
  }

  private names(): string[] {
    return this.cursor.parenthesized(() => this.cursor.list(() => this.cursor.name()));
  }

  private lateralView(input: ast.Relation | undefined): ast.LateralView {
    const { cursor } = this;
    const at = cursor.peek();
    cursor.expect('LATERAL VIEW');
    const outer = cursor.accept('OUTER') !== undefined;
    const generator = this.expressions.plainCall();
    const alias = cursor.sees('AS') ? '' : cursor.name();
    const columns = cursor.accept('AS') || seesBareAlias(cursor) ? cursor.list(() => cursor.name()) : [];
    return { kind: 'lateralView', at, input, outer, generator, alias, columns };
  }

  private columns(): ast.Name[] {
    const { cursor } = this;
    const column = (): ast.Name => ({ kind: 'name', at: cursor.peek(), parts: cursor.dottedName() });
    return cursor.sees('(') ? cursor.tuple(column) : [column()];
  }

  private pivot(input: ast.Relation): ast.Pivot {
    const { cursor } = this;
    const at = cursor.peek();
    const items = (): ast.SelectItem[] => cursor.list(() => this.expressions.selectItem());
    const aggregates = items();
    cursor.expect('FOR');
    const columns = this.columns();
    cursor.expect('IN');
    return { kind: 'pivot', at, input, aggregates, columns, values: cursor.parenthesized(items) };
  }

  private unpivot(input: ast.Relation): ast.Unpivot {
    const { cursor } = this;
    const at = cursor.peek();
    const includeNulls = cursor.accept('INCLUDE NULLS', 'EXCLUDE NULLS') === 'INCLUDE NULLS';
    return cursor.parenthesized(() => {
      const valueNames = cursor.sees('(') ? this.names() : [cursor.name()];
      cursor.expect('FOR');
      const labelName = cursor.name();
      cursor.expect('IN');
      const groups = cursor.tuple(() => ({
        columns: this.columns(),
        label: cursor.accept('AS') || seesBareAlias(cursor) ? cursor.name() : undefined,
      }));
      return { kind: 'unpivot', at, input, includeNulls, valueNames, labelName, groups };
    });
  }
}
