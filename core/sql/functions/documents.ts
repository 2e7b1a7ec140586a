// The functions that read and write JSON and CSV text, and the options that they take.

import { invalid, unsupported } from '../faults.js';
import { failingScript, text, textValue } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { preferring } from '../ir/shortcuts.js';
import { schemaFromText } from '../parse/types.js';
import { doubleOfField, quoteOf, separatorOf, splitLine } from '../runtime/formats/csv.js';
import { typeOfJson, wholeNumberType } from '../runtime/formats/json-schema.js';
import { readJson } from '../runtime/formats/json-text.js';
import { leniencyOf, type Options } from '../runtime/formats/options.js';
import { readDate, readTimestamp } from '../runtime/java/datetime-text.js';
import * as types from '../types/data-type.js';
import { type DataType, INT, STRING } from '../types/data-type.js';
import { readLine, writeLine } from './csv-lines.js';
import { type CallSite, type Definition, type FunctionTable, generator, scalar, slow } from './definition.js';
import { arrayLength, getJsonObject, jsonTuple, objectKeys } from './json/paths.js';
import { readJsonAs } from './json/reading.js';
import { isWritable, jsonText } from './json/writing.js';

const ANY = /^/;
const FLAG = /^(true|false)$/i;
const MODE = /^(permissive|failfast)$/i;
const SEPARATOR = /^([^"\\\n\r]+|\\t)$/;
const DATETIMES = { dateformat: ANY, timestampformat: ANY, timestampntzformat: ANY, timezone: ANY };
const SEPARATORS = { sep: SEPARATOR, delimiter: SEPARATOR };
const QUOTING = { quote: /^["'|~^`]$/, escape: /^["'|~^`\\]$/ };

/** These options only affect a schema that is inferred from a sample, so they do nothing when a schema is given. */
const INFERENCE = { prefersdecimal: FLAG, primitivesasstring: FLAG };

/** The options for lenient JSON syntax. `multiLine` is about files, and means nothing for a single text. */
const JSON_SYNTAX = Object.fromEntries(
  `allowComments allowUnquotedFieldNames allowSingleQuotes allowNumericLeadingZeros allowNonNumericNumbers
  allowBackslashEscapingAnyCharacter allowUnquotedControlChars multiLine`
    .split(/\s+/)
    .map((name) => [name.toLowerCase(), FLAG]),
);

/** Defines a function whose last parameter is a map of options. `known` has the values that each option may take. */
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

/**
 * Whether a schema with this type is refused. Among such types is a struct with a field `_corrupt_record`, which Spark
 * fills with the text that it could not read.
 */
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
  const exact = failingScript('fromJson', type, value, text(JSON.stringify(options)));
  const hasOwnDates = Object.keys(options).some((name) => name in DATETIMES) && types.holdsType(type, types.isDatetime);
  return hasOwnDates ? exact : readJsonAs(value, type, exact);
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
  const exact = failingScript('toJson', STRING, value, text(JSON.stringify(options)));
  return preferring(isWritable(value.type, options) ? jsonText(value, options) : undefined, exact);
}

function checkQuoting(options: Options): void {
  const quote = quoteOf(options);
  if (![quote, '\\'].includes(options.escape ?? '\\'))
    throw unsupported('an escape other than a backslash or the quote');
  if (separatorOf(options).includes(quote)) throw unsupported('a separator that holds the quote');
}

function fromCsv(options: Options, value: Expr, schema: Expr): Expr {
  checkQuoting(options);
  const type = schemaFromText(textValue(schema) ?? '');
  if (type.kind !== 'struct') throw invalid('the schema of from_csv must be a struct.');
  refuseTypes('from_csv', type, (inner) => isUnreadable(inner) || (inner !== type && hasNoText(inner)));
  return readLine(value, type, options, failingScript('fromCsv', type, value, text(JSON.stringify(options))));
}

function toCsv(options: Options, value: Expr): Expr {
  checkQuoting(options);
  refuseTypes('to_csv', value.type, (inner) => inner !== value.type && hasNoText(inner));
  return writeLine(value, options, failingScript('toCsv', STRING, value, text(JSON.stringify(options))));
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
  const json = sampleOf(value).trim() === '' ? null : readJson(sampleOf(value), leniencyOf(options));
  if (json === undefined) throw invalid('the argument of schema_of_json is not JSON.');
  return text(ddl(typeOfJson(json, options)));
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

export const documents: FunctionTable = {
  from_csv: withOptions(
    'string, const string',
    { ...DATETIMES, ...SEPARATORS, ...QUOTING, header: FLAG, mode: MODE, nullvalue: ANY },
    fromCsv,
  ),
  from_json: slow(
    withOptions('exact string, const string', { ...DATETIMES, ...JSON_SYNTAX, ...INFERENCE, mode: MODE }, fromJson),
    'with a format for dates, with bytes, with an array of arrays, or with a map of nested values',
  ),
  get_json_object: slow(
    scalar('exact string, exact string', getJsonObject),
    'unless the path is a literal with at most one `[*]`',
  ),
  json_array_length: scalar('exact string', arrayLength),
  json_object_keys: scalar('exact string', objectKeys),
  json_tuple: slow(generator('any, any, any...', jsonTuple), 'unless the names are literals'),
  schema_of_csv: withOptions('const string', SEPARATORS, schemaOfCsv),
  schema_of_json: withOptions('const string', { ...JSON_SYNTAX, ...INFERENCE }, schemaOfJson),
  to_csv: slow(
    withOptions('struct', { ...DATETIMES, ...SEPARATORS, ...QUOTING }, toCsv),
    'on a struct of one field, or with a `timeZone`',
  ),
  to_json: withOptions('any', { ...DATETIMES, ignorenullfields: FLAG }, toJson),
};
