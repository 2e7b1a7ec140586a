import { invalid } from '../faults.js';

/**
 * A LIKE pattern as a JavaScript expression. Fails where Spark does, on an escape before an ordinary character.
 * Spark quotes each UTF-16 unit by itself, so a character beyond U+FFFF in a pattern matches nothing.
 */
export function likeExpression(pattern: string, escapeCharacter: string): RegExp {
  const characters = pattern.split('');
  let source = '';
  for (let at = 0; at < characters.length; at++) {
    const escaped = characters[at] === escapeCharacter;
    const character = characters[escaped ? ++at : at] ?? '';
    if (escaped && !['_', '%', escapeCharacter].includes(character)) {
      throw invalid(`in the pattern '${pattern}', ${escapeCharacter} must stand before _, % or itself.`);
    }
    if (!escaped && character === '%') source += source.endsWith('.*') ? '' : '.*';
    else source += !escaped && character === '_' ? '.' : `\\u{${character.codePointAt(0)?.toString(16)}}`;
  }
  return new RegExp(`^${source}$`, 'su');
}
