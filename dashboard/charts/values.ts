// A chart's values as text. A number that a double would change arrives as its digits, and is formatted from those.
import type { Answers } from '../../core/api/shapes.js';
import { ABSENT } from '../data/format.js';

export type Look = Answers['page']['rows'][number];
export type Column = Look['columns'][number];

export const titleOf = ({ title, name }: Column): string => title ?? name;

function digitsOf({ type, format, decimals }: Column): Intl.NumberFormatOptions {
  if (decimals !== undefined) return { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  if (format === 'percent' || format === 'compact')
    return { maximumFractionDigits: 1, maximumSignificantDigits: 1, roundingPriority: 'morePrecision' };
  const scale = /^decimal\(\d+,(\d+)\)$/.exec(type)?.[1];
  if (scale) return { minimumFractionDigits: Math.min(+scale, 2), maximumFractionDigits: Math.min(+scale, 20) };
  // 1234.5678 is 1,234.57, and 0.0012345 is 0.00123 and not 0.
  return { maximumFractionDigits: 2, maximumSignificantDigits: 3, roundingPriority: 'morePrecision' };
}

const formats = new Map<string, Intl.NumberFormat>();

function formatted(value: unknown, { prefix = '', unit }: Column, options: Intl.NumberFormatOptions): string {
  const key = JSON.stringify(options);
  const format = formats.get(key) ?? new Intl.NumberFormat(undefined, options);
  formats.set(key, format);
  // The sign comes before a currency: -$5.
  const [, sign, digits] = /^([-−]?)(.*)$/s.exec(format.format(value as number)) ?? [];
  return `${sign}${prefix}${digits}${unit ? `\u00a0${unit}` : ''}`;
}

export function valueText(value: unknown, column: Column): string {
  if (value === null || value === undefined) return ABSENT;
  if (!column.isNumber) return typeof value === 'object' ? JSON.stringify(value) : String(value);
  const { format, decimals, prefix = '', unit } = column;
  if (format === 'plain' && decimals === undefined) return `${prefix}${value}${unit ? `\u00a0${unit}` : ''}`;
  return formatted(value, column, {
    ...digitsOf(column),
    style: format === 'percent' ? 'percent' : 'decimal',
    notation: format === 'compact' ? 'compact' : 'standard',
    useGrouping: format !== 'plain',
  });
}

/** Short, for an axis. Without a column, the series differ in their formats, and the number stands bare. */
export function tickText(value: number, column?: Column): string {
  const style = column?.format === 'percent' ? 'percent' : 'decimal';
  const bare = { name: '', type: 'double', isNumber: true };
  return formatted(value, column ?? bare, { style, notation: 'compact', maximumSignificantDigits: 4 });
}

export function labelText(value: unknown, column: Column): string {
  return value === null ? '(not known)' : valueText(value, column) || '(empty)';
}
