import { quoted } from '../../formats/record.js';
import type { LOG_FIELDS } from '../config.js';

export const SEPARATOR = '##@@';
export const FIELD_COUNT = 8;

/** The eight fields of a raw line, with the time still as it was logged. */
export type LogLine = Record<(typeof LOG_FIELDS)[number], string>;

/** Stands for a line that is understood but is no request, such as a header. */
export const NO_ROW = null;

/** Gives a line's fields or, if the line is in this form but broken, the reason. Gives undefined for another form. */
export type LineReader = (text: string) => LogLine | string | typeof NO_ROW | undefined;

/** Whether the text is an HTTP status, a dash, or the 0, 000 or 009 that servers log when they gave no HTTP answer. */
export const isStatus = (text: string): boolean => /^(?:[1-5]\d\d|0|00[09]|-)$/.test(text);

export const isSize = (text: string): boolean => /^(?:\d+|-)$/.test(text);

/** Whether the text looks like a request: a method and a protocol with anything between, or a method and a path. */
export const isRequest = (text: string): boolean =>
  /^[a-z][\w-]* .* [A-Z]+\/[\d.]+$/is.test(text) || /^(?:[A-Z][A-Z_-]*|-) (?:[/*]|\w+:\/\/)/.test(text);

/** Whether the logged request is empty or not HTTP at all. A server logs such input as the request, and refuses it. */
export const isRefusedInput = (request: string, status: string): boolean =>
  /^(?:-?$|\\x)/.test(request) || /^(?:40[058]|414|50[15]|444|00[09])$/.test(status);

/** Says why a line's request, status or size is not valid, or gives undefined if all are. */
export function faultOf({ request, status, bytes }: LogLine): string | undefined {
  if (!isStatus(status)) return `${quoted(status)} is not a status`;
  if (!isSize(bytes)) return `${quoted(bytes)} is not a size`;
  return isRequest(request) || isRefusedInput(request, status) ? undefined : `${quoted(request)} is not a request`;
}

export const isAnonymous = (uid: string): boolean => uid === '-' || uid === '';

const UNSAFE = /##@@|[\n\r]/;

/** Escapes line breaks and the separator in a field. A line break is written as nginx would have logged it. */
function rawField(value: string): string {
  return value.replace(new RegExp(UNSAFE, 'g'), (found) => ({ '\n': '\\x0A', '\r': '\\x0D' })[found] ?? '%23%23@@');
}

export function rawLine({ ip, uid, time, request, status, bytes, referer, agent }: LogLine): string {
  const fields = [ip, uid, time, request, status, bytes, referer, agent];
  return (fields.some((value) => UNSAFE.test(value)) ? fields.map(rawField) : fields).join(SEPARATOR);
}
