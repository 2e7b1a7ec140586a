// JSON and CSV.
import { invalid, unsupported } from '../faults.js';
import { choose, failingScript, int, script, sql, text, textValue, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { elementAt, makeArray } from '../ir/nested.js';
import { schemaFromText } from '../parse/types.js';
import { doubleOfField, splitLine } from '../runtime/formats/csv.js';
import { EVERY, readPath } from '../runtime/formats/json-path.js';
import { typeOfJson, wholeNumberType } from '../runtime/formats/json-schema.js';
import { readJson } from '../runtime/formats/json-text.js';
import type { Options } from '../runtime/formats/options.js';
import { readDate, readTimestamp } from '../runtime/java/datetime-text.js';
import * as types from '../types/data-type.js';
import { arrayOf, type DataType, INT, STRING } from '../types/data-type.js';
import {
  type CallSite,
  type Definition,
  type FunctionTable,
  type Generated,
  generator,
  scalar,
  scripted,
} from './definition.js';

const ANY = /^/;
const FLAG = /^(true|false)$/i;
const MODE = /^(permissive|failfast)$/i;
const SEPARATOR = /^([^"\\\n\r]+|\\t)$/;
const DATETIMES = { dateformat: ANY, timestampformat: ANY, timestampntzformat: ANY, timezone: ANY };
const SEPARATORS = { sep: SEPARATOR, delimiter: SEPARATOR };

/** A row whose last parameter is a map of options. `known` has the values that each may take. */
function withOptions(
  signature: string,
  known: Record<string, RegExp>,
  build: (options: Options, ...args: Expr[]) => Expr,
): Definition {
  const optionsOf = ({ lastMapArguments }: CallSite): Options => {
    const written = lastMapArguments?.().map(textValue);
    if (!written || written.includes(undefined)) throw unsupported('anything but map() of literals as options');
    const options: Options = {};
    for (let at = 0; at < written.length; at += 2) {
      const [name = '', value = ''] = written.slice(at);
      const allowed = new Map(Object.entries(known)).get(name.toLowerCase());
      if (!allowed?.test(value)) throw unsupported(`the option ${name} = '${value}'`);
      options[name.toLowerCase()] = allowed === FLAG || allowed === MODE ? value.toLowerCase() : value;
    }
    return options;
  };
  return {
    kind: 'scalar',
    signature: `${signature}, map?`,
    build: (args, site) => build(args.length > signature.split(', ').length ? optionsOf(site) : {}, ...args),
  };
}

function refuseTypes(name: string, type: DataType, isOdd: (inner: DataType) => boolean): void {
  if (types.holdsType(type, isOdd)) throw unsupported(`${name} with the type ${types.typeName(type)}`);
}

/** Spark fills a field called _corrupt_record with the text that it could not read. */
function isUnreadable(type: DataType): boolean {
  if (type.kind === 'map') return type.key.kind !== 'string';
  if (type.kind !== 'struct') return types.isInterval(type) || type.kind === 'interval' || type.kind === 'void';
  return type.fields.length === 0 || type.fields.some(({ name }) => name === '_corrupt_record');
}

const hasNoText = (type: DataType): boolean => types.isNested(type) || ['binary', 'interval'].includes(type.kind);

function fromJson(options: Options, value: Expr, schema: Expr): Expr {
  const type = schemaFromText(textValue(schema) ?? '');
  if (!types.isNested(type)) throw invalid('the schema of from_json must be a struct, an array or a map.');
  refuseTypes('from_json', type, isUnreadable);
  return failingScript('fromJson', type, value, text(JSON.stringify(options)));
}

function toJson(options: Options, value: Expr): Expr {
  // Spark's text for a struct as a key depends on how it holds the row, unless all is constant.
  const isPlainKey = (key: DataType): boolean =>
    value.constant && key.kind === 'struct' ? !types.innerTypes(key).some(hasNoText) : !hasNoText(key);
  if (!types.isNested(value.type) && value.type.kind !== 'void')
    throw invalid('to_json takes a struct, an array or a map.');
  refuseTypes(
    'to_json',
    value.type,
    (type) => type.kind === 'interval' || (type.kind === 'map' && !isPlainKey(type.key)),
  );
  return failingScript('toJson', STRING, value, text(JSON.stringify(options)));
}

function fromCsv(options: Options, value: Expr, schema: Expr): Expr {
  const type = schemaFromText(textValue(schema) ?? '');
  if (type.kind !== 'struct') throw invalid('the schema of from_csv must be a struct.');
  refuseTypes('from_csv', type, (inner) => isUnreadable(inner) || (inner !== type && hasNoText(inner)));
  return failingScript('fromCsv', type, value, text(JSON.stringify(options)));
}

function toCsv(options: Options, value: Expr): Expr {
  refuseTypes('to_csv', value.type, (inner) => inner !== value.type && hasNoText(inner));
  return failingScript('toCsv', STRING, value, text(JSON.stringify(options)));
}

function ddl(type: DataType): string {
  if (type.kind === 'array') return `ARRAY<${ddl(type.element)}>`;
  if (type.kind !== 'struct') return types.typeName(type).toUpperCase();
  const quoted = (name: string): string => (/^(?!\d+$)\w+$/.test(name) ? name : `\`${name.replaceAll('`', '``')}\``);
  return `STRUCT<${type.fields.map((field) => `${quoted(field.name)}: ${ddl(field.type)}`).join(', ')}>`;
}

function sampleOf(value: Expr): string {
  const sample = textValue(value);
  if (sample === undefined) throw invalid('a schema cannot be taken from NULL.');
  return sample;
}

function schemaOfJson(options: Options, value: Expr): Expr {
  const zeros = options.allownumericleadingzeros === 'true';
  const sample = sampleOf(value).replace(/("(?:[^"\\]|\\.)*")|(?<![\d.])0+(?=\d)/g, zeros ? '$1' : '$&');
  const json = sample.trim() === '' ? null : readJson(sample, { nonFinite: true });
  if (json === undefined) throw invalid('the argument of schema_of_json is not JSON.');
  return text(ddl(typeOfJson(json)));
}

function typeOfField(field: string | null): DataType {
  if (field === null) return STRING;
  if (/^[+-]?\d+$/.test(field))
    return BigInt.asIntN(32, BigInt(field)) === BigInt(field) ? INT : wholeNumberType(field);
  const isDate = /^\d{4}-\d\d-\d\d$/.test(field) && readDate(field) !== null;
  const isTimestamp = readTimestamp(field, 'UTC') !== null;
  if (isDate) return types.DATE;
  if (/^[+-]?\d+\.\d*e|^[+-]?\d+\.$|^[+-]?\d+e\+?0+$/i.test(field)) throw unsupported(`the type of the field ${field}`);
  if (doubleOfField(field) !== undefined) return types.DOUBLE;
  if (isTimestamp && !/^\d{4}-\d\d-\d\d[ T]\d\d:/.test(field)) throw unsupported(`the type of the field ${field}`);
  if (isTimestamp) return types.TIMESTAMP;
  return FLAG.test(field) ? types.BOOLEAN : STRING;
}

function schemaOfCsv(options: Options, value: Expr): Expr {
  if (/^$|["\n\r]/.test(sampleOf(value))) throw unsupported('schema_of_csv of a line that is empty or has quotes');
  const fields = splitLine(sampleOf(value), options).map((field, at) => ({
    name: `_c${at}`,
    type: typeOfField(field),
  }));
  return text(ddl(types.structOf(fields)));
}

/** What DuckDB's reader takes and Spark's does not: a last comma, NaN and infinity. It may be inside a string. */
const BEYOND_SPARK = String.raw`,\s*[\]}]|[:,\[]\s*-?(?i:nan|inf)`;

/** DuckDB answers where the document is strict JSON, and the path ends at a string, an integer or a boolean. */
function getJsonObject(value: Expr, path: Expr): Expr {
  const general = script('jsonAtPath', STRING, value, path);
  const steps = readPath(textValue(path) ?? '') ?? [];
  if (steps.length === 0 || steps.some((step) => step === EVERY || !/^[\w-]{1,60}$/.test(String(step)))) return general;
  const ownPath = text(`$${steps.map((step) => (typeof step === 'string' ? `."${step}"` : `[${step}]`)).join('')}`);
  const found = typed(
    STRING,
    sql`CASE WHEN json_valid(${value}) AND NOT regexp_matches(${value}, ${text(BEYOND_SPARK)})
      THEN coalesce(CAST(json_extract(${value}, ${ownPath}) AS VARCHAR), '') END`,
  );
  const unquoted = typed(STRING, sql`CASE WHEN prefix(${found}, '"') THEN json_extract_string(${found}, '$') END`);
  // On a longer path Spark would go on to a second member of the same name.
  const isAbsent = steps.length === 1 ? sql`${found} = ''` : sql`FALSE`;
  return choose(
    [
      [sql`prefix(${found}, '"') OR ${isAbsent}`, unquoted],
      [sql`regexp_full_match(${found}, '0|-?[1-9]\d{0,17}|true|false')`, found],
    ],
    general,
  );
}

function jsonTuple(value: Expr, ...names: Expr[]): Generated {
  if ([value, ...names].some(({ type }) => type.kind !== 'string')) throw invalid('json_tuple takes only strings.');
  const members = script('jsonMembers', arrayOf(STRING), value, makeArray(STRING, names));
  return {
    array: makeArray(members.type, [members]),
    columns: (row) => names.map((_, at) => [`c${at}`, elementAt(row, int(at))]),
  };
}

export const documents: FunctionTable = {
  from_csv: withOptions('string, const string', { ...DATETIMES, ...SEPARATORS, mode: MODE, nullvalue: ANY }, fromCsv),
  from_json: withOptions(
    'exact string, const string',
    { ...DATETIMES, mode: MODE, allowunquotedcontrolchars: FLAG },
    fromJson,
  ),
  get_json_object: scalar('exact string, exact string', getJsonObject),
  json_array_length: scripted('exact string', INT, 'jsonArrayLength'),
  json_object_keys: scripted('exact string', arrayOf(STRING), 'jsonKeys'),
  json_tuple: generator('any, any, any...', jsonTuple),
  schema_of_csv: withOptions('const string', SEPARATORS, schemaOfCsv),
  schema_of_json: withOptions('const string', { allownumericleadingzeros: FLAG }, schemaOfJson),
  to_csv: withOptions('struct', { ...DATETIMES, ...SEPARATORS }, toCsv),
  to_json: withOptions('any', { ...DATETIMES, ignorenullfields: FLAG }, toJson),
};
