// Parses the calls that have keywords among their arguments. Most become ordinary calls:
//
//   substring(s FROM 2 FOR 3)   →   substring(s, 2, 3)
import { STRING } from '../types/data-type.js';
import { isUnitName } from '../types/interval-text.js';
import type * as ast from './ast.js';
import { call } from './ast.js';
import type { Cursor } from './cursor.js';
import { spells, type Token } from './lexer.js';
import { literal } from './literals.js';
import { parseType } from './types.js';

/** What this needs of the expression parser. */
interface Operands {
  expression(): ast.Expression;
  expressions(): ast.Expression[];
  value(): ast.Expression;
  selectItem(): ast.SelectItem;
}

const TRIMS = { BOTH: 'trim', LEADING: 'ltrim', TRAILING: 'rtrim' };
/** The functions whose first argument may be a bare unit, as in `timestampadd(HOUR, 1, t)`. */
const UNIT_FUNCTIONS: Record<string, string> = {
  TIMESTAMPADD: 'timestampadd',
  DATEADD: 'timestampadd',
  DATE_ADD: 'timestampadd',
  TIMESTAMPDIFF: 'timestampdiff',
  DATEDIFF: 'timestampdiff',
  DATE_DIFF: 'timestampdiff',
};

/** Parses the arguments of the call whose name is `at`. It reads nothing and gives undefined if they are a plain list. */
export function parseKeywordArguments(cursor: Cursor, parser: Operands, at: Token): ast.Expression | undefined {
  const name = at.value.toLowerCase();
  const word = (): ast.Literal => literal(cursor.peek(), STRING, cursor.next().value);
  /** The first value, then one after each keyword that follows. Any other form is left unread. */
  const separated = (...keywords: string[]): ast.Expression[] | undefined => {
    if (!seesAtTopLevel(cursor, keywords[0] ?? '')) return undefined;
    return [parser.value(), ...keywords.flatMap((keyword) => (cursor.accept(keyword) ? [parser.value()] : []))];
  };
  const callWith = (args: ast.Expression[] | undefined) => args && call(at, name, ...args);
  switch (at.value) {
    case 'CAST':
    case 'TRY_CAST': {
      const value = parser.expression();
      cursor.expect('AS');
      return { kind: 'cast', at, value, type: parseType(cursor), lenient: at.value === 'CAST' };
    }
    case 'STRUCT':
      return { kind: 'struct', at, items: cursor.list(() => parser.selectItem()) };
    case 'EXTRACT':
      return spells(cursor.peek(1), 'FROM')
        ? call(at, name, word(), cursor.expect('FROM') && parser.value())
        : undefined;
    case 'POSITION':
      return callWith(separated('IN'));
    case 'SUBSTR':
    case 'SUBSTRING':
      return callWith(separated('FROM', 'FOR'));
    case 'OVERLAY':
      return callWith(separated('PLACING', 'FROM', 'FOR'));
    case 'TRIM': {
      if (!seesAtTopLevel(cursor, 'FROM')) return undefined;
      const side = cursor.accept('BOTH', 'LEADING', 'TRAILING') ?? 'BOTH';
      const characters = cursor.sees('FROM') ? [] : [parser.value()];
      return call(at, TRIMS[side], ...characters, cursor.expect('FROM') && parser.value());
    }
  }
  const withUnit = UNIT_FUNCTIONS[at.value];
  const unit = cursor.peek();
  if (!withUnit || !(isUnitName(unit.raw) || cursor.sees('QUARTER', 'DAYOFYEAR'))) return undefined;
  const start = cursor.index;
  const args = [word(), ...(cursor.accept(',') ? parser.expressions() : [])];
  if (args.length === 3) return call(at, withUnit, ...args);
  cursor.index = start;
  return undefined;
}

/** Whether the keyword stands in the first argument, outside any parentheses. */
function seesAtTopLevel(cursor: Cursor, keyword: string): boolean {
  for (let ahead = 0; ; ahead = spells(cursor.peek(ahead), '(') ? cursor.pastGroup(ahead) : ahead + 1) {
    const token = cursor.peek(ahead);
    if (spells(token, keyword)) return true;
    if (token.kind === 'end' || spells(token, ')') || spells(token, ',')) return false;
  }
}
