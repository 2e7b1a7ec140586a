import { arrayOf, type DataType, isDatetime, isInterval, mapOf, STRING, structOf } from './data-type.js';

/**
 * Gives the type in which a value is shown to a person: dates, timestamps and intervals become strings, at any depth.
 */
export function displayType(type: DataType): DataType {
  if (type.kind === 'array') return arrayOf(displayType(type.element));
  if (type.kind === 'map') return mapOf(displayType(type.key), displayType(type.value));
  if (type.kind === 'struct')
    return structOf(type.fields.map((field) => ({ ...field, type: displayType(field.type) })));
  return isDatetime(type) || isInterval(type) || type.kind === 'interval' ? STRING : type;
}
