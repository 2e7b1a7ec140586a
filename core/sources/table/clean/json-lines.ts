// Patterns for clean JSON Lines, which DuckDB can read without the parser: objects whose keys come in an order that has
// been seen, each at most once.
import type { DataType } from '../../../sql/schema.js';
import { bytesPattern, type ValueRules, valuePattern } from './value-patterns.js';

const CHARACTERS = String.raw`[^"\\\0-\x1f]*`;
const HEX = '[\\da-fA-F]';
/** Neither a NUL nor half a surrogate pair. */
const UNICODE = String.raw`u(?:(?!0000|[dD][89a-fA-F])${HEX}{4}|[dD][89abAB]${HEX}{2}\\u[dD][c-fC-F]${HEX}{2})`;
const STRING = String.raw`"${CHARACTERS}(?:\\(?:["\\/bfnrt]|${UNICODE})${CHARACTERS})*"`;

/**
 * Matches the strings that come out unchanged when DuckDB rewrites an array or object as the text of a string column.
 */
const STABLE_STRING = String.raw`"${CHARACTERS}(?:\\["\\bfnrt]${CHARACTERS})*"`;
const STABLE_NUMBER = String.raw`0|-?[1-9]\d{0,17}|(?!-?0\.0000)-?(?:0|[1-9]\d{0,8})\.\d{0,4}[1-9]|-?[1-9]\d{0,8}\.0`;
const ANY_NUMBER = String.raw`-?(?:0|[1-9]\d{0,17})(?:\.\d+)?(?:[eE][-+]?\d\d?)?`;
const DEEPEST = 4;

/** After a member, a comma and another, or the end. */
const more = (closing: string): string => `(?:, ?(?![ ${closing}])|(?=[${closing}]))`;

const listOf = (item: string): string => String.raw`\[(?:${item}${more('\\]')})*\]`;

/**
 * Gives a pattern for any JSON value up to a depth. `outer` is the pattern for the value itself, if that is a string.
 * No two alternatives match the same text.
 */
function anyValue(string: string, number: string, depth = DEEPEST, outer = string): string {
  const scalar = `${outer}|${number}|true|false|null`;
  if (depth === 0) return `(?:${scalar})`;
  const inner = anyValue(string, number, depth - 1);
  return String.raw`(?:${scalar}|${listOf(inner)}|\{(?:${string}: ?${inner}${more('}')})*\})`;
}

export interface Member {
  key: string;
  value: string;
  /** Set for a key that fills no column. */
  isUnused?: boolean;
}

function objectOf(members: Member[]): string {
  const each = members.map(({ key, value }) => `(?:${bytesPattern(JSON.stringify(key))}: ?${value}${more('}')})?`);
  return String.raw`\{${each.join('')}\}`;
}

/**
 * Gives the pattern for the value of a key that fills no column. The long one for arrays and objects needs `isDeep`.
 */
export const unusedValue = (isDeep: boolean): string => anyValue(STRING, ANY_NUMBER, isDeep ? DEEPEST : 0);

export function jsonValue(type: DataType, rules: ValueRules, isDeep: boolean, isInner = false): string {
  const inner = (of: DataType): string => jsonValue(of, rules, false, true);
  if (type.kind === 'string') return anyValue(STABLE_STRING, STABLE_NUMBER, isDeep ? DEEPEST : 0, STRING);
  if (type.kind === 'array') return `(?:${listOf(inner(type.element))}|null)`;
  if (type.kind === 'struct') {
    const isPlain =
      new Set(type.fields.map(({ name }) => name.toLowerCase()).filter(Boolean)).size === type.fields.length;
    const members = type.fields.map((field) => ({ key: field.name, value: inner(field.type) }));
    return isPlain ? `(?:${objectOf(members)}|null)` : 'null';
  }
  const pattern = isInner && type.kind === 'timestamp' ? undefined : valuePattern(type, rules);
  if (pattern === undefined) return 'null';
  if (type.kind === 'date' || type.kind.startsWith('timestamp')) return `(?:"${pattern}"|null)`;
  // A number in quotes would turn an inferred column into a string, so it is clean only where the type is fixed.
  return rules.seen ? `(?:${pattern}|null)` : `(?:${pattern}|"${pattern}"|null)`;
}

/**
 * Gives the pattern for a clean line. An object with none of the table's columns is malformed, and so does not match.
 */
export function jsonPattern(orders: Member[][]): string {
  const each = orders.map(
    (members) => `(?!${objectOf(members.filter(({ isUnused }) => isUnused))})${objectOf(members)}`,
  );
  return `(?:${each.join('|')})\\n`;
}

const MOST_ORDERS = 4;

/** Adds an object's keys to the known orders of a file's keys. Gives true if that changed them. */
export function addKeyOrder(orders: string[][], keys: string[]): boolean {
  if (new Set(keys).size < keys.length) return false;
  const order = orders.find((known) => {
    const places = keys.map((key) => known.indexOf(key)).filter((at) => at >= 0);
    return places.every((at, index) => at > (places[index - 1] ?? -1));
  });
  if (!order) return orders.length < MOST_ORDERS && orders.push([...keys]) > 0;
  const before = order.length;
  for (const [at, key] of keys.entries()) {
    if (!order.includes(key)) order.splice(order.indexOf(keys[at - 1] as string) + 1, 0, key);
  }
  return order.length > before;
}
