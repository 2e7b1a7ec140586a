import { invalid } from '../faults.js';
import type { Cursor } from './cursor.js';

const PART = /`(?:[^`]|``)+`|\w+/g;
const DOTTED_NAME = new RegExp(`^\\s*(?:${PART.source})(?:\\s*\\.\\s*(?:${PART.source}))*\\s*$`);

/** Reads `IDENTIFIER('t.' || 'v')`, and gives the parts of the name that the text spells. */
export function parseIdentifierClause(cursor: Cursor): string[] {
  const at = cursor.next();
  const text = cursor.parenthesized(() => {
    let joined = cursor.string();
    while (cursor.accept('||')) joined += cursor.string();
    return joined;
  });
  if (!DOTTED_NAME.test(text)) throw invalid(`IDENTIFIER needs a name, but was given "${text}".`, at);
  return [...text.matchAll(PART)].map(([part]) => part.replace(/^`|`$/g, '').replaceAll('``', '`'));
}
