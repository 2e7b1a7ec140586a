// Parses literals, and gives each the type that Spark does: `1` is an INT, `1.5` a DECIMAL(2,1), and `1e0` a DOUBLE.
import { fillBizdate, PLACEHOLDER } from '../../base/days.js';
import { invalid, unsupported } from '../faults.js';
import { parseDecimal, plainText, rescale } from '../runtime/java/big-decimal.js';
import { readDate, readTimestamp } from '../runtime/java/datetime-text.js';
import * as types from '../types/data-type.js';
import { type Count, countOfRange, countOfUnits, isUnitName } from '../types/interval-text.js';
import type { Expression, Literal } from './ast.js';
import type { Cursor } from './cursor.js';
import { spells, type Token } from './lexer.js';

const SUFFIXES: Record<string, types.DataType> = {
  Y: types.TINYINT,
  S: types.SMALLINT,
  L: types.BIGINT,
  F: types.FLOAT,
  D: types.DOUBLE,
};

const TYPED_STRINGS: Record<string, types.DataType> = {
  DATE: types.DATE,
  TIMESTAMP: types.TIMESTAMP,
  TIMESTAMP_LTZ: types.TIMESTAMP,
  TIMESTAMP_NTZ: types.TIMESTAMP_NTZ,
};

export function literal(at: Token, type: types.DataType, value: Literal['value']): Literal {
  return { kind: 'literal', at, type, value };
}

function stringLiteral(cursor: Cursor): Literal & { value: string } {
  const [at, start] = [cursor.peek(), cursor.index];
  const value = cursor.string();
  const dated = cursor.tokens.slice(start, cursor.index).some(({ raw }) => PLACEHOLDER.test(raw));
  return { kind: 'literal', at, type: types.STRING, value, dated };
}

function fits(digits: string, type: types.DataType): boolean {
  return /^-?\d+$/.test(digits) && BigInt.asIntN(types.bitsOf(type), BigInt(digits)) === BigInt(digits);
}

function decimalTypeOf(digits: string, at: Token): types.DataType {
  const [, whole = '', fraction = '', exponent = '0'] = /^-?(\d*)\.?(\d*)(?:E(.+))?$/i.exec(digits) ?? [];
  const scale = fraction.length - Number(exponent);
  const precision = Math.max((whole + fraction).replace(/^0+/, '').length, 1) + Math.max(-scale, 0);
  if (Math.max(precision, scale) > types.MAX_PRECISION) throw invalid(`${digits} has more than 38 digits.`, at);
  return types.decimal(Math.max(precision, scale), Math.max(scale, 0));
}

function numberLiteral(at: Token, sign: string): Literal {
  const suffix = /(BD|[LSYDF])$/i.exec(at.raw)?.[0].toUpperCase() ?? '';
  const value = sign + at.raw.slice(0, at.raw.length - suffix.length);
  // A number may hold ${bizdate}. Every day has the same number of digits, so a sample day gives the type.
  const digits = fillBizdate(value, '20000101');
  const type =
    SUFFIXES[suffix] ??
    (suffix === '' && /E/i.test(digits) ? types.DOUBLE : undefined) ??
    (suffix === '' ? [types.INT, types.BIGINT].find((integer) => fits(digits, integer)) : undefined) ??
    decimalTypeOf(digits, at);
  const number = type.kind === 'float' ? Math.fround(Number(digits)) : Number(digits);
  if (types.isIntegral(type) ? !fits(digits, type) : !Number.isFinite(number)) {
    throw invalid(`${sign}${at.raw} is outside the range of ${types.typeName(type)}.`, at);
  }
  const exact = type.kind === 'decimal' && /E/i.test(digits) && parseDecimal(digits);
  if (exact) return literal(at, type, plainText({ digits: rescale(exact, type.scale), scale: type.scale }));
  return { ...literal(at, type, value), dated: digits !== value };
}

function intervalValue(cursor: Cursor): string | undefined {
  const signed = cursor.sees('-', '+') ? 1 : 0;
  const { kind, value } = cursor.peek(signed);
  if ((kind !== 'number' && kind !== 'string') || !isUnitName(cursor.peek(signed + 1).raw)) return undefined;
  const negative = cursor.accept('-', '+') === '-';
  cursor.next();
  if (!negative) return value;
  return value.startsWith('-') ? value.slice(1) : `-${value.replace(/^\+/, '')}`;
}

function intervalCount(cursor: Cursor): Count | undefined {
  const first = intervalValue(cursor);
  if (first === undefined) return countOfUnits(cursor.string());
  const unit = cursor.name();
  if (cursor.accept('TO')) return countOfRange(first, unit.toLowerCase(), cursor.name().toLowerCase());
  let text = `${first} ${unit}`;
  for (let value = intervalValue(cursor); value !== undefined; value = intervalValue(cursor)) {
    text += ` ${value} ${cursor.name()}`;
  }
  return countOfUnits(text);
}

function intervalLiteral(cursor: Cursor): Literal {
  const at = cursor.next();
  const interval = intervalCount(cursor);
  if (!interval) throw unsupported('an interval that is malformed, or mixes months with days or time,', at);
  return literal(at, interval.type, String(interval.count));
}

function typedString(cursor: Cursor): Expression | undefined {
  const at = cursor.peek();
  const type = TYPED_STRINGS[at.value];
  if (!type && at.value !== 'X') return undefined;
  cursor.next();
  const value = stringLiteral(cursor);
  const text = value.value;
  if (type) {
    const sample = fillBizdate(text, '20000101');
    const isValid =
      /^\s*epoch\s*$/i.test(text) || (type.kind === 'date' ? readDate(sample) : readTimestamp(sample, 'UTC')) !== null;
    if (!isValid && !/^\s*[a-z]{3}/i.test(text)) throw invalid(`'${text}' is not a valid ${types.typeName(type)}.`, at);
    if (!isValid) throw unsupported(`${at.value} '${text}'`, at);
    return { kind: 'cast', at, type, value, lenient: true };
  }
  if (!/^[\da-f]*$/i.test(text)) throw invalid(`X'${text}' is not hexadecimal.`, at);
  return literal(at, types.BINARY, text.length % 2 ? `0${text}` : text);
}

/** Reads a literal, if one comes next. A minus sign belongs to its number, so -2147483648 is an INT. */
export function parseLiteral(cursor: Cursor): Expression | undefined {
  const [at, after] = [cursor.peek(), cursor.peek(1)];
  if (at.kind === 'string') return stringLiteral(cursor);
  if (at.kind === 'number') return numberLiteral(cursor.next(), '');
  if (after.kind === 'number' && cursor.accept('-')) return numberLiteral(cursor.next(), '-');
  if (at.kind !== 'word') return undefined;
  if (cursor.accept('NULL')) return literal(at, types.VOID, null);
  if (cursor.accept('TRUE', 'FALSE')) return literal(at, types.BOOLEAN, at.value === 'TRUE');
  if (at.value === 'INTERVAL') {
    const signed = (spells(after, '-') || spells(after, '+')) && isUnitName(cursor.peek(3).raw);
    if (signed || after.kind === 'string' || after.kind === 'number') return intervalLiteral(cursor);
  }
  return after.kind === 'string' ? typedString(cursor) : undefined;
}
