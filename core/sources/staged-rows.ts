import { appendFile, writeFile } from 'node:fs/promises';
import { exactPath } from '../duckdb/quote.js';
import type { Value } from '../formats/record.js';
import { LIMITS } from '../text/limits.js';

/** Rows of text on their way to DuckDB, in a file of one JSON array a line, where no value can be mistaken. */
export class StagedRows {
  private writing: Promise<void>;

  constructor(private readonly path: string) {
    this.writing = writeFile(path, '');
  }

  /** Appends rows, and gives the text that it writes. The write goes on while the caller makes the next rows. */
  async add(rows: Value[][]): Promise<string> {
    const text = rows.map((row) => `${JSON.stringify(row)}\n`).join('');
    await this.writing;
    this.writing = appendFile(this.path, text);
    // A failure comes out at the next call.
    this.writing.catch(() => undefined);
    return text;
  }

  /** Gives DuckDB's SQL for the staged rows: a table with one column, `cells`, which is a list of strings. */
  async table(): Promise<string> {
    await this.writing;
    // JSON may spell one byte in six.
    return `read_json(${exactPath(this.path)}, format = 'newline_delimited', records = false, compression = 'uncompressed',
      columns = {cells: 'VARCHAR[]'}, hive_partitioning = false, maximum_object_size = ${7 * LIMITS.recordBytes})`;
  }
}
