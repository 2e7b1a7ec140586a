// The functions that pick text out of a JSON document.
import { invalid } from '../../faults.js';
import { converted, int, not, nullOf, type Sql, script, sql, text, textValue, typed } from '../../ir/build.js';
import type { Expr } from '../../ir/expr.js';
import { elementAt, fieldsOf, makeArray, makeStruct } from '../../ir/nested.js';
import { holds, shortcutOf } from '../../ir/shortcuts.js';
import { EVERY, readPath, type Step } from '../../runtime/formats/json-path.js';
import { arrayOf, INT, STRING } from '../../types/data-type.js';
import type { Generated } from '../definition.js';
import {
  duckdbPath,
  isPlainName,
  type Members,
  mayHide,
  ODD_TEXT,
  strictText,
  withoutDuplicateKeys,
} from './guards.js';

const STRINGS = arrayOf(STRING);

/**
 * Whether the text is plainly no JSON object or array, such as '', '-' or a cut-off document. No path finds anything in
 * it.
 */
const isNoDocument = (json: Expr): Expr => not(holds(json, String.raw`(?s)^\s*(?:\{.*\}|\[.*\])`));

const membersAlong = (steps: Step[]): Members[] =>
  steps.flatMap((step, at) => (typeof step === 'string' ? { path: steps.slice(0, at), names: [step] } : []));

/**
 * Whether Spark also finds nothing at a path where DuckDB has found nothing. Spark would go on to a duplicate key, and
 * would write a null element of an array as text.
 */
function isAbsent(json: Expr, steps: Step[]): Sql {
  const [last, strict, sound] = [steps.at(-1), strictText(json), withoutDuplicateKeys(json, membersAlong(steps))];
  if (typeof last === 'string') {
    return sql`CASE WHEN contains(${strict}, ${text(`${last}"`)}) OR ${mayHide(strict, [last])} THEN ${sound} IS NOT NULL
      ELSE ${strict} IS NOT NULL END`;
  }
  return sql`CASE WHEN ${sound} IS NULL THEN false WHEN NOT contains(${strict}, 'null') THEN true
    ELSE json_type(${strict}, ${duckdbPath(steps)}) IS NULL END`;
}

function onePlace(json: Expr, steps: Step[]): [Sql, Expr][] {
  // rewrite/json-paths.ts makes one call of all those on one text.
  const found = typed(STRING, sql`json_extract_string(${strictText(json)}, ${duckdbPath(steps)})`, { op: 'json-text' });
  return [
    [not(holds(found, ODD_TEXT)), found],
    [sql`CASE WHEN ${found} IS NULL THEN ${isAbsent(json, steps)} END`, nullOf(STRING)],
  ];
}

/** Gives the fast form for a path with `[*]`. Several matches make an array, and a single one keeps its quotes. */
function everyPlace(json: Expr, steps: Step[]): [Sql, Expr][] {
  const found = converted(
    STRINGS,
    sql`json_extract(${withoutDuplicateKeys(json, membersAlong(steps))}, ${duckdbPath(steps)})`,
  );
  const kept = typeof steps.at(-1) === 'string' ? sql`list_filter(${found}, lambda item: item <> 'null')` : found;
  const items = typed(STRINGS, kept);
  const written = typed(
    STRING,
    sql`CASE WHEN len(${items}) > 1 THEN '[' || array_to_string(${items}, ',') || ']' ELSE ${items}[1] END`,
  );
  return [[sql`len(${items}) = 0 OR NOT ${holds(sql`'[' || ${written}`, ODD_TEXT)}`, written]];
}

export function getJsonObject(json: Expr, path: Expr): Expr {
  const exact = script('jsonAtPath', STRING, json, path);
  const steps = readPath(textValue(path) ?? '') ?? [];
  const stars = steps.filter((step) => step === EVERY).length;
  const isPlain = steps.every((step) => (typeof step === 'string' ? isPlainName(step) : step < 2 ** 31));
  // After a position, Spark writes an array however many it finds.
  const followsPosition = typeof steps[steps.indexOf(EVERY) - 1] === 'number';
  if (steps.length === 0 || !isPlain || stars > 1 || followsPosition) return exact;
  const branches = (stars ? everyPlace : onePlace)(json, steps);
  return shortcutOf([json], [...branches, [isNoDocument(json), nullOf(STRING)]], exact);
}

function members(json: Expr, names: Expr[]): Expr[] {
  const exact = script('jsonMembers', STRINGS, json, makeArray(STRING, names));
  const written = names.map((name) => textValue(name) ?? '');
  if (!written.every(isPlainName)) return names.map((_, at) => elementAt(exact, int(at)));
  const sound = withoutDuplicateKeys(json, [{ path: [], names: written }]);
  const found = typed(STRINGS, sql`json_extract_string(${sound}, [${written.map((name) => duckdbPath([name]))}])`);
  return names.map((_, at) => {
    const member = elementAt(found, int(at));
    const isAbsent = sql`${member} IS NULL AND ${sound} IS NOT NULL OR ${isNoDocument(json)}`;
    return shortcutOf(
      [json],
      [
        [not(holds(member, ODD_TEXT)), member],
        [isAbsent, nullOf(STRING)],
      ],
      elementAt(exact, int(at)),
    );
  });
}

export function jsonTuple(json: Expr, ...names: Expr[]): Generated {
  if ([json, ...names].some(({ type }) => type.kind !== 'string')) throw invalid('json_tuple takes only strings.');
  const row = makeStruct(members(json, names).map((member, at) => [`c${at}`, member]));
  return { array: makeArray(row.type, [row]), columns: fieldsOf };
}

/**
 * Gives the fast form of a function on a whole array or object. `read` is DuckDB's function, and `opener` the bracket.
 */
function ofRoot(json: Expr, opener: '[' | '{', read: string, exact: Expr): Expr {
  const isReadable = sql`prefix(${strictText(json)}, '${opener}')`;
  const found = converted(exact.type, sql`${read}(${strictText(json)})`);
  return shortcutOf(
    [json],
    [
      [isReadable, found],
      [not(holds(json, `^\\s*\\${opener}`)), nullOf(exact.type)],
    ],
    exact,
  );
}

export const arrayLength = (json: Expr): Expr =>
  ofRoot(json, '[', 'json_array_length', script('jsonArrayLength', INT, json));
export const objectKeys = (json: Expr): Expr => ofRoot(json, '{', 'json_keys', script('jsonKeys', STRINGS, json));
