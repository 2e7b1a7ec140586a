import { choose, failingScript, int, script, sql, text } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { STRING } from '../types/data-type.js';
import { type FunctionTable, scalar, scripted } from './definition.js';
import { extract, rlike } from './regexes.js';
import { concat } from './strings.js';

function parseUrl(address: Expr, part: Expr, key?: Expr): Expr {
  const found = script('urlPart', STRING, address, part);
  if (!key) return found;
  // Spark puts the key into a pattern as it is.
  const pattern = concat(text('(&|^)'), key, text('=([^&]*)'));
  return choose([[sql`${part} = 'QUERY' AND ${rlike(found, pattern)}`, extract(found, pattern, int(2))]]);
}

export const urls: FunctionTable = {
  parse_url: scalar('exact string, exact string, exact string?', parseUrl),
  url_decode: scalar('string', (value) => failingScript('urlDecode', STRING, value)),
  url_encode: scripted('string', STRING, 'urlEncode'),
};
