// Guards for the JSON functions. They test whether DuckDB's JSON reader sees in a text what Spark's would.
import { joinSql, type Sql, sql, text, typed } from '../../ir/build.js';
import type { Expr } from '../../ir/expr.js';
import { holds } from '../../ir/shortcuts.js';
import { EVERY, type Step } from '../../runtime/formats/json-path.js';
import { STRING } from '../../types/data-type.js';

/** A name that has only one spelling in JSON apart from \u escapes, and no meaning of its own in DuckDB's paths. */
export const isPlainName = (name: string): boolean => /^[ -\ud7ff]+$/.test(name) && !/["\\/*%]/.test(name);

export function duckdbPath(steps: Step[]): Expr {
  const written = steps.map((step) => (typeof step === 'string' ? `."${step}"` : `[${step === EVERY ? '*' : step}]`));
  return text(`$${written.join('')}`);
}

const REST_OF_NAN_OR_INFINITY = String.raw`(?i:an|f|finity)\s*[,\]}]`;

/**
 * Patterns for what DuckDB accepts and Spark does not: a trailing comma, NaN and infinity. They are separate because a
 * search that starts with one fixed character is the fastest.
 */
const BEYOND_SPARK = [String.raw`,\s*[\]}]`, `n${REST_OF_NAN_OR_INFINITY}`, `N${REST_OF_NAN_OR_INFINITY}`];

/** Spark reads no more than this many levels. */
const MAX_DEPTH = 1000;

/** The text if it is strict JSON, and else NULL. DuckDB's JSON functions never fail on it. */
export function strictText(json: Expr): Expr {
  const openers = sql`strlen(${json}) - strlen(replace(replace(${json}, '[', ''), '{', ''))`;
  const isLoose = joinSql(
    BEYOND_SPARK.map((pattern) => holds(json, pattern)),
    ' OR ',
  );
  return typed(
    STRING,
    sql`CASE WHEN ${isLoose} OR NOT json_valid(${json}) THEN NULL WHEN strlen(${json}) < ${2 * MAX_DEPTH} THEN ${json}
      WHEN ${openers} < ${MAX_DEPTH} THEN ${json} END`,
  );
}

/** The start of a fraction that Java might write with an exponent, and DuckDB without or with another. */
export const ODD_FRACTION = String.raw`-?(?:\d{8,}\.|9999999\.9|0\.000|[\d.]+[eE])`;

/**
 * Matches a character beyond U+FFFF. Spark's JSON library escapes these inside an array or object, and DuckDB does not.
 */
export const BEYOND_16_BITS = String.raw`[\x{10000}-\x{10ffff}]`;

/** Finds a value for which DuckDB's text may differ from Spark's. */
export const ODD_TEXT = String.raw`^(?:${ODD_FRACTION}|[\[{](?:(?:.*[:,\[])?${ODD_FRACTION}|.*${BEYOND_16_BITS}))`;

/** Whether a letter of these names is written as an escape anywhere, so that a search for a name could miss it. */
export function mayHide(json: Expr, names: string[]): Sql {
  const codes = [...new Set(names.join(''))].map((letter) => letter.charCodeAt(0).toString(16).padStart(4, '0'));
  return sql`(contains(${json}, '\') AND regexp_matches(${json}, ${text(`\\\\u(?i:${codes.join('|')})`)}))`;
}

/** The members that are read of the object, or the objects, at a path. */
export interface Members {
  path: Step[];
  names: string[];
}

/** For up to this many names, a search for each is faster than a look at all the members. */
const FEW_NAMES = 6;

function comesTwice(json: Expr, name: string): Sql {
  // An underscore would make LIKE slow, and a part of the name serves as well.
  const [part] = `${name}"`.split('_').sort((a, b) => b.length - a.length);
  return sql`${json} LIKE ${text(`%${part}%${part}%`)}`;
}

function lacksDuplicateKeysIn(json: Expr, { path, names }: Members): Sql {
  const isFew = names.length <= FEW_NAMES;
  const counts = names.map((name) => sql`len(list_filter(keys, lambda member: member = ${text(name)})) > 1`);
  const hasDuplicateKeys = isFew ? joinSql(counts, ' OR ') : sql`list_unique(keys) < len(keys)`;
  const keys = sql`json_keys(${json}, ${duckdbPath(path)})`;
  const objects = sql`CAST(${path.includes(EVERY) ? keys : sql`[${keys}]`} AS VARCHAR[][])`;
  const isSure = sql`len(list_filter(${objects}, lambda keys: ${hasDuplicateKeys})) = 0`;
  if (!isFew) return isSure;
  const isSuspect = joinSql([...names.map((name) => comesTwice(json, name)), mayHide(json, names)], ' OR ');
  return sql`CASE WHEN ${isSuspect} THEN ${isSure} ELSE true END`;
}

/**
 * Gives the text if it is strict JSON and none of these members comes twice in its object, and otherwise NULL. Of such
 * duplicate keys DuckDB takes the first, and Spark mostly the last.
 */
export function withoutDuplicateKeys(json: Expr, objects: Members[]): Expr {
  const strict = strictText(json);
  if (objects.length === 0) return strict;
  const tests = objects.map((members) => lacksDuplicateKeysIn(strict, members));
  return typed(STRING, sql`CASE WHEN ${joinSql(tests, ' AND ')} THEN ${strict} END`);
}
