import { arrayOf, type DataType, isDatetime, isInterval, mapOf, STRING, structOf } from './data-type.js';

/** The type with a string wherever a person is shown the text that Spark would cast the value to. */
export function displayType(type: DataType): DataType {
  if (type.kind === 'array') return arrayOf(displayType(type.element));
  if (type.kind === 'map') return mapOf(displayType(type.key), displayType(type.value));
  if (type.kind === 'struct')
    return structOf(type.fields.map((field) => ({ ...field, type: displayType(field.type) })));
  return isDatetime(type) || isInterval(type) || type.kind === 'interval' ? STRING : type;
}
