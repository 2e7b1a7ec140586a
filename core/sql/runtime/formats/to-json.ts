import { type DataType, isDatetime, isFloating, isInterval } from '../../types/data-type.js';
import { bytesOf } from '../java/strings.js';
import type { Value } from '../values.js';
import { internalText } from './internal-text.js';
import { floatingJson, quoted } from './json-text.js';
import { fieldWriter, type Settings } from './options.js';

type Writer = (value: never) => string;

function presentWriter(type: DataType, settings: Settings): Writer {
  if (type.kind === 'array') {
    const write = jsonWriter(type.element, settings);
    return (items: Value[]) => `[${items.map(write)}]`;
  }
  if (type.kind === 'map') {
    const write = jsonWriter(type.value, settings);
    return (entries: [Value, Value][]) =>
      `{${entries.map(([key, value]) => `${quoted(internalText(key, type.key))}:${write(value)}`)}}`;
  }
  if (type.kind === 'struct') {
    const fields = type.fields.map((field) => ({ name: quoted(field.name), write: jsonWriter(field.type, settings) }));
    const keepsNulls = settings.options.ignorenullfields === 'false';
    return (values: Value[]) =>
      `{${fields.flatMap(({ name, write }, at) => (keepsNulls || values[at] !== null ? `${name}:${write(values[at] ?? null)}` : []))}}`;
  }
  if (type.kind === 'binary') return (bytes: Uint8Array) => quoted(bytesOf(bytes).toString('base64'));
  if (isFloating(type)) return (value: number) => floatingJson(value, type.kind === 'float');
  const write = fieldWriter(type, settings);
  return type.kind === 'string' || isDatetime(type) || isInterval(type) ? (value) => quoted(write(value)) : write;
}

export function jsonWriter(type: DataType, settings: Settings): (value: Value) => string {
  const write = presentWriter(type, settings);
  return (value) => (value === null ? 'null' : write(value as never));
}
