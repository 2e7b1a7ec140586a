// to_json in DuckDB, whose strings, integers and booleans are written as Jackson writes them.
import { cast } from '../../casts/cast.js';
import { and, choose, converted, firstPresent, isPresent, sql, text, typed } from '../../ir/build.js';
import type { Expr } from '../../ir/expr.js';
import { entriesOf, fieldAt, fieldsOf, mapElements } from '../../ir/nested.js';
import { quoted } from '../../runtime/formats/json-text.js';
import { fieldPattern, type Options } from '../../runtime/formats/options.js';
import * as types from '../../types/data-type.js';
import { type DataType, STRING } from '../../types/data-type.js';
import { writeDatetime } from '../date-text.js';

const isSimple = (type: DataType): boolean => types.isIntegral(type) || ['string', 'boolean'].includes(type.kind);

/** Whether DuckDB writes the whole of such a value as Spark does, but for a struct's fields that are NULL. */
function isAlike(type: DataType): boolean {
  if (type.kind === 'map') return type.key.kind === 'string' && isAlike(type.value);
  return type.kind === 'array' ? isAlike(type.element) : isSimple(type);
}

const inDuckDb = (value: Expr): Expr => converted(STRING, sql`to_json(${value})`);
const orNull = (written: Expr): Expr => firstPresent(written, text('null'));
const enclosed = (open: string, items: Expr, close: string): Expr =>
  typed(STRING, sql`'${open}' || array_to_string(${items}, ',') || '${close}'`);

function structText(struct: Expr, options: Options): Expr {
  const fields = fieldsOf(struct);
  const members = fields.map(([name, field]) => {
    const value = jsonText(field, options);
    return sql`${text(`${quoted(name)}:`)} || ${options.ignorenullfields === 'false' ? orNull(value) : value}`;
  });
  const joined = choose([[isPresent(struct), typed(STRING, sql`concat('{', concat_ws(',', ${members}), '}')`)]]);
  const ownNames = types.duckdbFieldNames(struct.type as types.StructType);
  if (!fields.every(([name, { type }], at) => name === ownNames[at] && isAlike(type))) return joined;
  return choose([[and(...fields.map(([, field]) => isPresent(field))), inDuckDb(struct)]], joined);
}

/** Writes a value as JSON text. A NULL value gives NULL, and not the text `null`. */
export function jsonText(value: Expr, options: Options): Expr {
  const { type } = value;
  if (type.kind === 'string' || (types.isNested(type) && isAlike(type))) return inDuckDb(value);
  if (type.kind === 'struct') return structText(value, options);
  if (type.kind === 'array')
    return enclosed(
      '[',
      mapElements(value, (item) => orNull(jsonText(item, options))),
      ']',
    );
  if (type.kind === 'map') {
    const member = (entry: Expr): Expr =>
      typed(
        STRING,
        sql`${inDuckDb(cast(fieldAt(entry, 0), STRING))} || ':' || ${orNull(jsonText(fieldAt(entry, 1), options))}`,
      );
    return enclosed('{', mapElements(entriesOf(value), member), '}');
  }
  if (types.isDatetime(type)) return inDuckDb(writeDatetime(value, text(fieldPattern(type, options))));
  if (type.kind === 'binary') return inDuckDb(typed(STRING, sql`to_base64(${value})`));
  const written = cast(value, STRING);
  return types.isFloating(type) ? choose([[sql`isfinite(${value})`, written]], inDuckDb(written)) : written;
}

/** Whether `jsonText` can write values of this type. */
export function isWritable(type: DataType, options: Options): boolean {
  return !types.holdsType(type, (inner) => {
    if (inner.kind === 'map') return !isSimple(inner.key);
    if (inner.kind === 'timestamp') return options.timezone !== undefined;
    return types.isInterval(inner);
  });
}
