// Spark reserves almost no word, so a bare word is an alias unless it can go on with the statement.
import type { Cursor } from './cursor.js';
import { isName, spells } from './lexer.js';

const CLAUSE_STARTS = [
  ...['FROM', 'WHERE', 'HAVING', 'UNION', 'INTERSECT', 'EXCEPT', 'MINUS', 'SELECT', 'INSERT', 'LATERAL', 'ON', 'USING'],
  ...['GROUP BY', 'ORDER BY', 'SORT BY', 'CLUSTER BY', 'DISTRIBUTE BY', 'PIVOT (', 'UNPIVOT', 'TABLESAMPLE'],
  ...['JOIN', 'INNER', 'CROSS', 'LEFT', 'RIGHT', 'FULL', 'NATURAL', 'SEMI', 'ANTI', 'FOR'],
];

export function seesBareAlias(cursor: Cursor): boolean {
  if (!isName(cursor.peek()) || cursor.sees(...CLAUSE_STARTS)) return false;
  if (cursor.sees('WINDOW')) return !spells(cursor.peek(2), 'AS');
  const after = cursor.peek(1);
  const endsItem = after.kind === 'end' || [',', ')', 'FROM'].some((text) => spells(after, text));
  return endsItem || !cursor.sees('LIMIT', 'OFFSET');
}

const QUERY_CONTINUATIONS = [')', 'UNION', 'INTERSECT', 'EXCEPT', 'MINUS', 'ORDER', 'SORT', 'LIMIT', 'OFFSET'];

/** Whether a query starts `ahead` tokens from here, as opposed to an expression or a join. */
export function seesQuery(cursor: Cursor, ahead = 0): boolean {
  const [token, after] = [cursor.peek(ahead), cursor.peek(ahead + 1)];
  if (spells(token, '(')) {
    const next = cursor.peek(cursor.pastGroup(ahead));
    return QUERY_CONTINUATIONS.some((text) => spells(next, text)) && cursor.nested(() => seesQuery(cursor, ahead + 1));
  }
  if (spells(token, 'VALUES')) return after.kind !== 'symbol' || spells(after, '(') || spells(after, '-');
  if (spells(token, 'TABLE')) return isName(after) && spells(cursor.peek(ahead + 2), ')');
  return ['SELECT', 'WITH', 'FROM'].some((text) => spells(token, text));
}
