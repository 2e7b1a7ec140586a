/** A number kept as its digits, since BIGINT and DECIMAL values outgrow a JavaScript number. */
export class Numeric {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

/** A value on its way to a person or a program. Dates and timestamps are text, as Spark casts them. */
export type Cell = null | boolean | number | string | Numeric | Cell[] | { [key: string]: Cell | undefined };

export interface Rows {
  columns: string[];
  batches: AsyncIterable<Cell[][]> | Iterable<Cell[][]>;
}

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

/** JSON with every digit kept. NaN and the infinities become strings, as JSON has no such numbers. */
export function toJson(cell: Cell): string {
  if (cell instanceof Numeric) return JSON_NUMBER.test(cell.text) ? cell.text : JSON.stringify(cell.text);
  if (Array.isArray(cell)) return `[${cell.map(toJson).join(',')}]`;
  if (cell === null || typeof cell !== 'object') return JSON.stringify(cell);
  const members = Object.entries(cell).flatMap(([key, value]) =>
    value === undefined ? [] : `${JSON.stringify(key)}:${toJson(value)}`,
  );
  return `{${members.join(',')}}`;
}
