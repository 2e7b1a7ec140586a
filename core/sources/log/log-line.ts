import type { LOG_FIELDS } from '../config.js';

export const SEPARATOR = '##@@';
export const FIELD_COUNT = 8;

/** The eight fields of a raw line, with the time still as it was logged. */
export type LogLine = Record<(typeof LOG_FIELDS)[number], string>;

/** Gives a line's fields or, if the line is in this form but broken, the reason. Gives nothing for another form. */
export type LineReader = (text: string) => LogLine | string | undefined;

export const isAnonymous = (uid: string): boolean => uid === '-' || uid === '';

const UNSAFE = /##@@|[\n\r]/;

/** A decoded JSON string may hold a line break, which is written as nginx would have logged it. */
function rawField(value: string): string {
  return value.replace(new RegExp(UNSAFE, 'g'), (found) => ({ '\n': '\\x0A', '\r': '\\x0D' })[found] ?? '%23%23@@');
}

export function rawLine({ ip, uid, time, request, status, bytes, referer, agent }: LogLine): string {
  const fields = [ip, uid, time, request, status, bytes, referer, agent];
  return (fields.some((value) => UNSAFE.test(value)) ? fields.map(rawField) : fields).join(SEPARATOR);
}
