// Several paths into one JSON text parse it once:
//
//   get_json_object(j, '$.a'), get_json_object(j, '$.b')   →   found[1], found[2]
//
// where `found` is the list of both values, from one call of DuckDB's json_extract.

import { itemAt } from '../../base/lists.js';
import { int, sql, typed } from '../ir/build.js';
import { commonExpressions, type Expr, isOperation, rewriter } from '../ir/expr.js';
import { elementAt } from '../ir/nested.js';
import { expressionsOf, mapExpressions, type Plan } from '../ir/plan.js';
import { arrayOf, STRING } from '../types/data-type.js';

/** Merges the JSON lookups of one step that share a text. The operands of each lookup are the text and the path. */
export function mergeJsonPaths(plan: Plan): Plan {
  const calls = commonExpressions(expressionsOf(plan)).filter((expr) => isOperation(expr, 'json-text'));
  if (calls.length < 2) return plan;
  const merge = rewriter((expr, descend): Expr | undefined => {
    if (!isOperation(expr, 'json-text')) return undefined;
    const group = calls.filter(({ args }) => itemAt(args, 0).key === itemAt(expr.args, 0).key);
    const place = group.findIndex(({ key }) => key === expr.key);
    if (group.length < 2 || place < 0) return undefined;
    const { args } = descend();
    const paths = group.map((call) => itemAt(call.args, 1));
    const all = sql`json_extract_string(${itemAt(args, 0)}, [${paths}])`;
    return elementAt(typed(arrayOf(STRING), all), int(place));
  });
  return mapExpressions(plan, merge);
}
