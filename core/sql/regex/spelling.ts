// The syntax that RE2 and JavaScript share.
import { type CharacterSet, complement } from './character-sets.js';
import type { Term } from './java-pattern.js';

export interface Dialect {
  codePoint: (hex: string) => string;
  /** Spells a term in the dialect's own way, or leaves it to the shared syntax. */
  special: (term: Term, inner: (part: Term) => string) => string | undefined;
}

function spellSet(set: CharacterSet, dialect: Dialect): string {
  const one = (code: number): string => {
    if (code < 0x20 || code > 0x7e) return dialect.codePoint(code.toString(16));
    return String.fromCharCode(code).replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
  };
  const member = (code: number): string => (code === 0x2d ? '\\-' : one(code));
  const listed = (ranges: CharacterSet): string =>
    ranges.map(([first, last]) => (first === last ? member(first) : `${member(first)}-${member(last)}`)).join('');
  const [only, another] = set;
  if (only && !another && only[0] === only[1]) return one(only[0]);
  const others = complement(set);
  return !only || (only[0] === 0 && others.length > 0) ? `[^${listed(others)}]` : `[${listed(set)}]`;
}

export function spell(term: Term, dialect: Dialect): string {
  const inner = (part: Term): string => spell(part, dialect);
  const special = dialect.special(term, inner);
  if (special !== undefined) return special;
  switch (term.kind) {
    case 'set':
      return spellSet(term.set, dialect);
    case 'sequence':
      return term.terms.map(inner).join('');
    case 'choice':
      return `(?:${term.terms.map(inner).join('|')})`;
    case 'group':
      return `(${inner(term.body)})`;
    case 'repeat': {
      const body = term.body.kind === 'set' ? inner(term.body) : `(?:${inner(term.body)})`;
      const count = term.max === Infinity ? ('*+'[term.min] ?? `{${term.min},}`) : `{${term.min},${term.max}}`;
      return `${body}${count}${term.lazy ? '?' : ''}`;
    }
    default:
      throw new Error(`A pattern's ${term.kind} has no spelling.`);
  }
}
