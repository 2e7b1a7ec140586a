// Rows as CSV for people, who will open it in a spreadsheet.
// It is written by hand, since csv-stringify's guard against formulas would turn the text -5 into '-5.
import { type Cell, Numeric, toJson } from './cells.js';

export function textOf(cell: Cell): string {
  return typeof cell === 'string' || cell instanceof Numeric ? String(cell) : toJson(cell);
}

/** NULL is an empty field and the empty string is `""`. Text that a spreadsheet would run gets a leading `'`. */
function csvField(cell: Cell): string {
  if (cell === null) return '';
  let text = textOf(cell);
  const isNumber = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/.test(text);
  if (typeof cell === 'string' && /^(\s*[=+\-@]|[\t\r])/.test(text) && !isNumber && text !== '-') text = `'${text}`;
  return text === '' || /[",;\r\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvLine = (row: Cell[]): string => `${row.map(csvField).join(',')}\n`;
