// from_json in DuckDB. Its reader makes do with any value, as with "3" or 2.5 for an integer, where Spark gives NULL.
// So a pattern made from the schema looks for a member with the wrong kind of value, and leaves that row to TypeScript.

import { zip } from '../../../base/lists.js';
import { cast } from '../../casts/cast.js';
import { and, isMissing, isPresent, lambda, not, nullOf, or, sql, TRUE, text, typed } from '../../ir/build.js';
import type { Expr } from '../../ir/expr.js';
import { elementType, fieldsOf } from '../../ir/nested.js';
import { holds, matches, shortcutOf, verbatim } from '../../ir/shortcuts.js';
import { EVERY, type Step } from '../../runtime/formats/json-path.js';
import * as types from '../../types/data-type.js';
import { BOOLEAN, type DataType, STRING } from '../../types/data-type.js';
import { BEYOND_16_BITS, isPlainName, type Members, mayHide, ODD_FRACTION, withoutDuplicateKeys } from './guards.js';

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const ODD_INSIDE = String.raw`(?:(?:.*[:,\[])?\s*${ODD_FRACTION}|.*(?:${BEYOND_16_BITS}|\\u[dD][89abAB]))`;

/** Gives a pattern for the start of a JSON value that is not a whole number of at most this many digits. */
const oddInteger = (digits: number): string => String.raw`["\[{tf]|-?(?:\d{${digits + 1}}|\d+[.eE])`;

/** For each type, how a value starts that DuckDB might read otherwise than Spark. */
const ODD_STARTS: Partial<Record<DataType['kind'], string>> = {
  string: String.raw`${ODD_FRACTION}|[\[{]${ODD_INSIDE}`,
  boolean: String.raw`["\[{\d-]`,
  tinyint: oddInteger(2),
  smallint: oddInteger(4),
  int: oddInteger(9),
  bigint: oddInteger(18),
  float: String.raw`["\[{tf]|-?(?:\d{16}|[\d.]+[eE])`,
  double: String.raw`["\[{tf]|-?(?:\d{19}|[\d.]+[eE][+-]?\d{3})`,
  // A number passes through a double, which keeps 15 digits.
  decimal: String.raw`[\[{tf]|-?(?:[\d.]{17}|[\d.]+[eE])`,
  date: String.raw`[\[{tf\d-]`,
  timestamp: String.raw`[\[{tf\d-]`,
  timestamp_ntz: String.raw`[\[{tf\d-]`,
};

/** The types that are read as text and then cast, and the spellings for which that is right. */
const TIME = String.raw`\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d:\d\d(?:\.\d+)?`;
const SPELLINGS: Partial<Record<DataType['kind'], string>> = {
  decimal: String.raw`-?\d+(?:\.\d+)?`,
  date: String.raw`\d{4}-\d\d-\d\d`,
  timestamp: String.raw`${TIME}(?:Z|[+-]\d\d:\d\d)?)?`,
  timestamp_ntz: `${TIME})?`,
};

const isCast = ({ kind }: DataType): boolean => kind in SPELLINGS;
const isLeaf = ({ kind }: DataType): boolean => kind in ODD_STARTS;

function isReadable(type: DataType): boolean {
  if (type.kind === 'array') return type.element.kind !== 'array' && isReadable(type.element);
  if (type.kind === 'map') return isLeaf(type.value) && !isCast(type.value);
  if (type.kind !== 'struct') return isLeaf(type);
  const names = zip(types.duckdbFieldNames(type), type.fields);
  return names.every(([own, { name, type: inner }]) => own === name && isPlainName(name) && isReadable(inner));
}

function oddStart(type: DataType): string {
  if (isLeaf(type)) return `(?:${ODD_STARTS[type.kind]})`;
  // A string that a colon follows is a name, and no value.
  const other = String.raw`[tf\d-]|${QUOTED}\s*(?:[,\]}]|$)`;
  if (type.kind === 'map') return String.raw`(?:${other}|\[|\{(?:[^"{}]|${QUOTED})*:\s*${oddStart(type.value)})`;
  if (type.kind !== 'array') return String.raw`(?:${other}|\[)`;
  if (type.element.kind === 'string') return String.raw`(?:${other}|\{|\[${ODD_INSIDE})`;
  const earlier = isLeaf(type.element) ? String.raw`(?:[^"\]]|${QUOTED})*` : String.raw`.*(?:\}|null)\s*`;
  return String.raw`(?:${other}|\{|\[(?:${earlier},)?\s*${oddStart(type.element)})`;
}

/** Each struct in the type, with the path to its objects. */
function structsIn(type: DataType, path: Step[] = []): (Members & types.StructType)[] {
  if (type.kind === 'array') return structsIn(type.element, [...path, EVERY]);
  if (type.kind !== 'struct') return [];
  const inner = type.fields.flatMap((field) => structsIn(field.type, [...path, field.name]));
  return [{ ...type, path, names: type.fields.map(({ name }) => name) }, ...inner];
}

/** The type in which DuckDB reads the text. */
function asRead(type: DataType): DataType {
  if (type.kind === 'array') return types.arrayOf(asRead(type.element));
  if (type.kind === 'struct')
    return types.structOf(type.fields.map(({ name, type }) => ({ name, type: asRead(type) })));
  return isCast(type) ? STRING : type;
}

function structureOf(type: DataType): string {
  if (type.kind === 'array') return `[${structureOf(type.element)}]`;
  if (type.kind !== 'struct') return JSON.stringify(types.duckdbType(type));
  return `{${type.fields.map((field) => `${JSON.stringify(field.name)}:${structureOf(field.type)}`)}}`;
}

/** Whether all the text in a value that is yet to be cast has the usual spelling. */
function castsWell(value: Expr, type: DataType): Expr {
  if (!types.holdsType(type, isCast)) return TRUE;
  if (type.kind === 'struct') {
    return and(...zip(fieldsOf(value), type.fields).map(([[, inner], field]) => castsWell(inner, field.type)));
  }
  if (type.kind !== 'array') {
    return or(isMissing(value), and(matches(value, SPELLINGS[type.kind] ?? ''), isPresent(cast(value, type))));
  }
  const isOdd = lambda([elementType(value)], (element) => not(castsWell(element, type.element)));
  return typed(BOOLEAN, sql`coalesce(len(list_filter(${value}, ${isOdd})), 0) = 0`);
}

/** Gives the fast form of `from_json`, for a call with the usual options. */
export function readJsonAs(json: Expr, type: DataType, exact: Expr): Expr {
  if (!isReadable(type)) return exact;
  const structs = structsIn(type);
  const fields = structs.flatMap((struct) => struct.fields);
  const oddMembers = new Set(fields.map((field) => String.raw`${verbatim(field.name)}"\s*:\s*${oddStart(field.type)}`));
  const signs = [
    not(holds(json, String.raw`^\s*[\[{]`)),
    holds(json, String.raw`(?s)^\s*${oddStart(type)}`),
    ...(fields.length > 0 ? [holds(json, `(?s)"(?:${[...oddMembers].join('|')})`)] : []),
    ...(fields.length > 0
      ? [
          typed(
            BOOLEAN,
            mayHide(
              json,
              fields.map(({ name }) => name),
            ),
          ),
        ]
      : []),
  ];
  const sound = sql`CASE WHEN NOT ${or(...signs)} THEN ${withoutDuplicateKeys(json, structs)} END`;
  const read = typed(asRead(type), sql`json_transform(${sound}, ${text(structureOf(asRead(type)))})`);
  const isGood = types.holdsType(type, isCast) ? and(isPresent(read), castsWell(read, type)) : isPresent(read);
  return shortcutOf(
    [json],
    [
      [isGood, cast(read, type)],
      [sql`${json} = ''`, nullOf(type)],
    ],
    exact,
  );
}
