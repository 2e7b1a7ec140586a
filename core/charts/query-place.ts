import type { Place } from '../base/errors.js';
import { placeOf } from '../sql/compiler.js';

function offsetAt(text: string, { line = 1, column = 1 }: Place): number {
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  return lines.slice(0, line - 1).join('').length + [...(lines[line - 1] ?? '')].slice(0, column - 1).join('').length;
}

/**
 * Turns a place within a query into its place in the YAML file, where the query's key stands at `key`. YAML may indent,
 * fold and quote the text, but it keeps the other characters in their order, so those are matched one by one.
 */
export function placeInYaml(yaml: string, key: Place, query: string, within: Place): Place {
  const start = offsetAt(yaml, key);
  // The key, and the first line of a block such as `query: | # a comment`. A query that is an alias has no text here.
  const [lead] = /^["']?query["']?\s*:\s*(?![\s*])(?:[|>].*)?/.exec(yaml.slice(start)) ?? [];
  if (!lead) return key;
  let at = start + lead.length - 1;
  for (const character of query.slice(0, offsetAt(query, within) + 1).replace(/\s/g, '')) {
    at = yaml.indexOf(character, at + 1);
    if (at < 0) return key;
  }
  return placeOf({ source: { file: key.file, text: yaml }, offset: at });
}
