// DELETE, UPDATE and MERGE as one Spark SELECT, which both engines run. It gives each row's new values, what becomes of
// the row (a ROW_ACTION), a number for a stored row that has found a match, and the keys that the row was stored under.

import { itemAt, sameName } from '../../base/lists.js';
import { suggest } from '../../base/suggest.js';
import { ROW_ACTION } from '../compiled.js';
import { invalid } from '../faults.js';
import type { ColumnDefinition } from '../parse/create-table.js';
import { isName, nameOf, spells, spliced, type Token } from '../parse/lexer.js';
import type { Assignment, MergeClause, RowChange } from '../parse/writes.js';
import { quotedName, stringLiteral } from '../spark-quote.js';
import { isNested, typeName } from '../types/data-type.js';
import type { Shape } from './table-shape.js';

type Text = (string | Token[])[];

const ROW = '`daybook row`';
/** Numbers the stored rows. */
export const ROW_NUMBER = 'row_number() OVER (ORDER BY 1)';

const joined = (items: Text[], separator: string): Text =>
  items.flatMap((item, at) => (at ? [separator, ...item] : item));

/** Casts an assigned value to its column's type. One that does not fit fails the statement, as it does on Spark. */
function stored(value: Text, { name, type }: ColumnDefinition): Text {
  const target = typeName(type, quotedName);
  if (type.kind === 'string' || isNested(type)) return [' CAST((', ...value, `) AS ${target})`];
  const fault = stringLiteral(`a value does not fit ${name} ${typeName(type).toUpperCase()}`);
  return [
    ' coalesce(try_cast((',
    ...value,
    `) AS ${target}), CASE WHEN (`,
    ...value,
    `) IS NOT NULL THEN raise_error(${fault}) END)`,
  ];
}

/** Gives the text of a MERGE's source, and the alias that its columns go by. A source without an alias is given one. */
function namedSource(relation: Token[]): { text: Text; alias: string } {
  const last = itemAt(relation, -1);
  if (isName(last)) return { text: [' ', relation], alias: nameOf(last) };
  const open = relation.findLastIndex((token) => spells(token, '('));
  const alias = relation[open - 1];
  const listsNames = relation.slice(open + 1, -1).every((token) => isName(token) || spells(token, ','));
  const isAlias =
    open > 1 && listsNames && isName(alias) && [')', 'AS'].some((mark) => spells(relation[open - 2], mark));
  return isAlias
    ? { text: [' ', relation], alias: nameOf(alias) }
    : { text: [' ', relation, ' `daybook source`'], alias: 'daybook source' };
}

class Lowering {
  private readonly all: ColumnDefinition[];
  private readonly alias: string;
  private readonly source: ReturnType<typeof namedSource> | undefined;

  constructor(
    private readonly change: RowChange,
    private readonly shape: Shape,
  ) {
    this.all = [...shape.columns, ...shape.keys];
    this.alias = quotedName(change.alias ?? change.table.name);
    this.source = change.source && namedSource(change.source.relation);
  }

  private columnOf({ column, at }: Assignment, position: number): ColumnDefinition {
    const names = this.shape.order ?? this.all.map(({ name }) => name);
    const qualifiers = [this.change.alias ?? this.change.table.name, this.change.table.database ?? ''];
    const path = column ?? [names[position] ?? ''];
    const start = path.findIndex(
      (part, index) => index === path.length - 1 || !qualifiers.some((each) => sameName(each, part)),
    );
    const [name = '', ...fields] = path.slice(start);
    const found = this.all.find((each) => sameName(each.name, name));
    if (!found)
      throw invalid(`unknown column "${path.join('.')}" in ${this.change.table.name}.${suggest(name, names)}`, at);
    if (fields.length > 0) throw invalid(`assign the whole of ${name}, with named_struct(…).`, at);
    return found;
  }

  /**
   * Gives the value that a clause assigns to a column, or undefined if it leaves the column alone or deletes the row.
   */
  private assigned({ action, assignments, at }: MergeClause, column: ColumnDefinition): Text | undefined {
    if (action === 'delete') return undefined;
    if (!assignments) return stored([`${quotedName(this.source?.alias ?? '')}.${quotedName(column.name)}`], column);
    if (!assignments[0]?.column && assignments.length !== this.all.length)
      throw invalid(
        `${this.change.table.name} takes ${this.all.length} columns, but this gives ${assignments.length}.`,
        at,
      );
    const [given, twice] = assignments.filter((each, position) => this.columnOf(each, position) === column);
    if (twice) throw invalid(`"${column.name}" is assigned twice.`, twice.at);
    return given ? stored([given.value], column) : undefined;
  }

  /** Builds a CASE over the clauses, in which the first whose condition holds gives the result. */
  private choice(clauses: MergeClause[], result: (clause: MergeClause) => Text | undefined, otherwise: string): Text {
    const results = clauses.map(result);
    if (results.every((each) => !each)) return [` ${otherwise}`];
    const branches = clauses.flatMap(
      ({ condition }, at): Text => [' WHEN (', condition ?? 'true', ') THEN', ...(results[at] ?? [` ${otherwise}`])],
    );
    return [' CASE', ...branches, ` ELSE ${otherwise} END`];
  }

  private branch(when: MergeClause['when'], from: Text, { changedOnly = false, row = 'NULL' }): Text {
    const clauses = this.change.clauses.filter((clause) => clause.when === when);
    const old = ({ name, type }: ColumnDefinition): string =>
      when === 'source only' ? `CAST(NULL AS ${typeName(type, quotedName)})` : `${this.alias}.${quotedName(name)}`;
    const items: Text[] = [
      ...this.all.map((column) => this.choice(clauses, (clause) => this.assigned(clause, column), old(column))),
      this.choice(clauses, ({ action }) => [` ${ROW_ACTION[action]}`], String(ROW_ACTION.keep)),
      [` CAST(${row} AS BIGINT)`],
      ...this.shape.keys.map((key) => [` ${old(key)}`]),
    ];
    const conditions = clauses.map(({ condition }): Text => [' (', condition ?? 'true', ')']);
    const where = changedOnly && conditions.length > 0 ? [' WHERE', ...joined(conditions, ' OR')] : [];
    const named = items.map((item, at) => [...item, ` AS \`daybook ${at}\``]);
    return [' SELECT', ...joined(named, ','), ' FROM', ...from, ...where];
  }

  /**
   * Builds the SELECT. With `changedOnly` it leaves out unchanged rows, so its filters tell which partitions may
   * change.
   */
  query(changedOnly: boolean): Token[] {
    const { change, source } = this;
    const has = (when: MergeClause['when']): MergeClause[] => change.clauses.filter((clause) => clause.when === when);
    const target: Text = [' ', change.target, ` ${this.alias}`];
    const branches: Text[] = [];
    if (!source || !change.source) branches.push(this.branch('target only', target, { changedOnly }));
    else {
      const on: Text = [' ON (', change.source.on, ')'];
      const withSource = (left: Text, join: string): Text => [...left, ` ${join} JOIN`, ...source.text, ...on];
      const [matched, ...more] = has('matched');
      // It is an error if two source rows match one stored row, unless both could only delete it.
      const counts = matched && (more.length > 0 || matched.action !== 'delete' || matched.condition);
      const numbered: Text = [` (SELECT *, ${ROW_NUMBER} AS ${ROW} FROM `, change.target, `) ${this.alias}`];
      const changesStored = matched !== undefined || has('target only').length > 0;
      if (counts && !changedOnly) branches.push(this.branch('matched', withSource(numbered, 'INNER'), { row: ROW }));
      else if (changesStored)
        branches.push(this.branch('matched', withSource(target, counts ? 'INNER' : 'LEFT SEMI'), {}));
      if (changedOnly ? has('target only').length > 0 : changesStored)
        branches.push(this.branch('target only', withSource(target, 'LEFT ANTI'), { changedOnly }));
      if (has('source only').length > 0)
        branches.push(
          this.branch('source only', [...source.text, ' LEFT ANTI JOIN', ...target, ...on], { changedOnly: true }),
        );
    }
    const end: Token = { ...change.at, kind: 'end', raw: '', value: '', lead: '' };
    const tokens = spliced(change.at, change.prefix, ...joined(branches, ' UNION ALL'), [end]);
    // A piece may follow any other, so each token is set apart. Each is a copy too, as one may stand in several places.
    return tokens.map((token, at) => ({
      ...token,
      lead: token.lead || (needsSpace(tokens[at - 1], token) ? ' ' : ''),
    }));
  }
}

const needsSpace = (before: Token | undefined, token: Token): boolean =>
  before !== undefined && before.kind !== 'symbol' && token.kind !== 'symbol';

export function lowerRowChange(change: RowChange, shape: Shape): { query: Token[]; changed: Token[] } {
  const lowering = new Lowering(change, shape);
  return { query: lowering.query(false), changed: lowering.query(true) };
}
