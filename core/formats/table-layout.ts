// Format sniffing: tells from the start of a file how it holds its records, and makes the parser for that. A file that
// starts with `id;name` is CSV with semicolons and a header, and one with `{"id":1}` on each line is JSON Lines.
import { CELL_END } from '../text/sheet-marks.js';
import { type CsvLayout, CsvParser } from './csv.js';
import { type CsvExpectations, type CsvSettings, findCsvLayout } from './csv-layout.js';
import { type HiveLayout, HiveParser } from './hive-lines.js';
import { JsonLinesParser, JsonStreamParser } from './json.js';
import type { LineParser } from './skimmer.js';

/** How a text file holds its records. It is plain JSON, so that a paused sync can take it along. */
export type TableLayout = CsvLayout | HiveLayout | { format: 'jsonl' } | { format: 'json' };

export interface TableSettings extends CsvSettings {
  /** `json` and `jsonl` mean the same: the content shows which it is. */
  format?: 'csv' | 'json' | 'jsonl';
}

/** Tells from `head`, the start of a file, whether it is JSON or JSON Lines. Gives undefined if it is neither. */
export function findJsonLayout(head: string): TableLayout | undefined {
  if (/^\s*\[\s*([{\]]|$)/.test(head)) return { format: 'json' };
  // An array below a few lines of text counts as JSON, so that the JSON parser can report those lines.
  if (/^([^\n"]*\n){1,3}\[\s*\{\s*"/.test(head)) return { format: 'json' };
  // Objects with no line breaks between them make one line that is longer than the head.
  if (head.startsWith('{') && !head.includes('\n')) return { format: 'json' };
  const lines = head.split('\n', 50).filter((line) => line.trim() !== '');
  const whole = lines.filter((line) => /^\{.*\}\s*$/s.test(line)).length;
  if (whole > 0 && whole * 2 >= lines.length) return { format: 'jsonl' };
  if (/^\s*\{\s*\n|^\s*\{\s*"[^\n]*[,{[]\s*\n\s/.test(head) || /^\s*\{\s*"[^\n]*$/.test(head))
    return { format: 'json' };
  return /^\s*\{\s*"/.test(head) ? { format: 'jsonl' } : undefined;
}

export function findTableLayout(head: string, settings: TableSettings, expected: CsvExpectations): TableLayout {
  if (head.includes(CELL_END)) return findCsvLayout(head, settings, expected);
  const json = settings.format === 'csv' ? undefined : findJsonLayout(head);
  if (json) return json;
  if (settings.format === undefined || settings.format === 'csv') return findCsvLayout(head, settings, expected);
  return { format: head.trimStart().startsWith('[') ? 'json' : 'jsonl' };
}

/** Makes the parser for a layout. `line` counts the lines that an earlier parser has finished. */
export function tableParser(layout: TableLayout, file: string, line: number): LineParser {
  if (layout.format === 'csv') return new CsvParser(layout, file, line);
  if (layout.format === 'hive') return new HiveParser(layout, file, line);
  return layout.format === 'jsonl' ? new JsonLinesParser(file, line) : new JsonStreamParser(file);
}
