import { type DataType, isFloating } from '../../types/data-type.js';
import { decimalText } from '../java/big-decimal.js';
import { floatingText } from '../java/floating-text.js';
import type { Value } from '../values.js';

/** Java's text for the object in which Spark holds a value: so a date is its count of days. */
export function internalText(value: Value, type: DataType): string {
  if (value === null) return 'null';
  if (type.kind === 'decimal') return decimalText({ digits: value as bigint, scale: type.scale });
  if (type.kind === 'struct') {
    return `[${type.fields.map((field, at) => internalText((value as Value[])[at] ?? null, field.type))}]`;
  }
  return isFloating(type) ? floatingText(value as number, type.kind === 'float') : String(value);
}
