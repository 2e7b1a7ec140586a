import { invalid } from '../faults.js';
import type { Expression, GroupBy } from './ast.js';
import type { Cursor } from './cursor.js';
import type { ExpressionParser } from './expression-parser.js';
import { spells } from './lexer.js';

type Sets = Expression[][];

const MAX_CUBE = 12;

function rollup(members: Sets): Sets {
  return [...members.map((_, dropped) => members.slice(0, members.length - dropped).flat()), []];
}

function product(left: Sets, right: Sets): Sets {
  return left.flatMap((first) => right.map((second) => [...first, ...second]));
}

/** Reads what follows GROUP BY, and spells ROLLUP and CUBE out as grouping sets. */
export function parseGroupBy(cursor: Cursor, expressions: ExpressionParser): GroupBy {
  const keys: Expression[] = [];
  let analytic = false;

  const key = (): Expression => {
    const value = expressions.expression();
    keys.push(value);
    return value;
  };
  const member = (): Expression[] => {
    const after = cursor.peek(cursor.pastGroup());
    return cursor.sees('(') && (spells(after, ',') || spells(after, ')')) ? cursor.tuple(key) : [key()];
  };
  const cube = (members: Sets): Sets => {
    if (members.length > MAX_CUBE) throw invalid(`a CUBE has at most ${MAX_CUBE} members.`, cursor.peek(-1));
    return members.reduce<Sets>((sets, next) => product(sets, [next, []]), [[]]);
  };
  const element = (plain: () => Expression[]): Sets => {
    if (!cursor.sees('ROLLUP (', 'CUBE (', 'GROUPING SETS')) return [plain()];
    analytic = true;
    if (cursor.accept('GROUPING SETS')) return cursor.tuple(() => cursor.nested(() => element(member))).flat();
    return (cursor.next().value === 'CUBE' ? cube : rollup)(cursor.tuple(member));
  };

  const sets = cursor.list(() => element(() => [key()])).reduce(product);
  const singles = keys.map((value) => [value]);
  if (cursor.accept('WITH ROLLUP')) return { keys, sets: rollup(singles) };
  if (cursor.accept('WITH CUBE')) return { keys, sets: cube(singles) };
  if (cursor.sees('GROUPING SETS')) return { keys, sets: element(member) };
  return analytic ? { keys, sets } : { keys };
}
