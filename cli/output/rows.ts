// Prints rows as a table, CSV or JSON. The table is laid out by hand, since cli-table3 takes about a second for a few
// thousand rows.
import { type Cell, Numeric, type Rows, toJson } from '../../core/base/cells.js';
import { csvLine, textOf } from '../../core/base/csv-text.js';

export type RowFormat = 'table' | 'csv' | 'json';

/** A table is laid out from this many rows at a time, so that a large result is never held whole. */
const TABLE_BLOCK = 10_000;

async function* asJson({ columns, batches }: Rows): AsyncIterable<string> {
  const keys = columns.map((name) => `${JSON.stringify(name)}:`);
  let lead = '[\n';
  for await (const batch of batches) {
    if (batch.length === 0) continue;
    yield lead + batch.map((row) => `{${row.map((cell, at) => keys[at] + toJson(cell)).join(',')}}`).join(',\n');
    lead = ',\n';
  }
  yield lead === '[\n' ? '[]\n' : '\n]\n';
}

async function* asCsv({ columns, batches }: Rows): AsyncIterable<string> {
  let header = csvLine(columns);
  for await (const batch of batches) {
    yield header + batch.map(csvLine).join('');
    header = '';
  }
  yield header;
}

/** Spells out control characters, so that data cannot steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) =>
    character === '\n' ? '\\n' : `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

async function* asTable({ columns, batches }: Rows): AsyncIterable<string> {
  // Loading what measures wide characters takes a fifth of a short query, so plain text goes without.
  let widthOf = (text: string): number => text.length;
  const shown = (cell: Cell): string => (cell === null ? 'NULL' : printable(textOf(cell)));
  const layOut = async (rows: Cell[][]): Promise<string> => {
    if (/[^ -~]/.test([columns, ...rows].flatMap((row) => row.map(shown)).join('')))
      widthOf = (await import('string-width')).default;
    const widths = columns.map((name, at) =>
      rows.reduce((widest, row) => Math.max(widest, widthOf(shown(row[at] ?? null))), widthOf(shown(name))),
    );
    const line = (row: Cell[]): string => {
      const cells = row.map((cell, at) => {
        const gap = ' '.repeat((widths[at] ?? 0) - widthOf(shown(cell)));
        return cell instanceof Numeric || typeof cell === 'number' ? gap + shown(cell) : shown(cell) + gap;
      });
      return `${cells.join('  ').trimEnd()}\n`;
    };
    return [columns, widths.map((width) => '─'.repeat(width)), ...rows].map(line).join('');
  };
  let held: Cell[][] = [];
  for await (const batch of batches) {
    if (held.length >= TABLE_BLOCK) yield `${await layOut(held.splice(0))}\n`;
    held = held.concat(batch);
  }
  yield await layOut(held);
}

export async function printRows(rows: Rows, format: RowFormat): Promise<void> {
  for await (const text of { table: asTable, csv: asCsv, json: asJson }[format](rows)) {
    // A failed write means that the reader has gone, as `head` does.
    if (await new Promise((resolve) => process.stdout.write(text, resolve))) return;
  }
}
