// The W3C's extended log format, which IIS and CloudFront write. A `#Fields` line names the fields of the lines below
// it.
import { type LineReader, NO_ROW } from './log-line.js';
import { namedReader } from './named-fields.js';

/** What a file's directives have said so far. It is plain JSON, so that a paused sync can take it along. */
export interface Directives {
  fields?: string[];
  date?: string;
}

const DIRECTIVE = /^#(Software|Version|Date|Start-Date|End-Date|Fields|Remark|Log-type): *(.*)$/i;

function valuesOf(text: string, count: number): string[] {
  const plain = text.includes('\t') ? text.split('\t') : text.trim().split(' ');
  if (plain.length === count && !/(?:^|\s)"/.test(text)) return plain;
  const strings = text.match(/"(?:[^"]|"")*"(?!\S)|\S+/g) ?? [];
  const values = strings.length === count ? strings : plain;
  return values.map((value) => (/^".*"$/.test(value) ? value.slice(1, -1).replaceAll('""', '"') : value));
}

export function w3cReader(directives: Directives, fields: Record<string, string> | undefined): LineReader {
  // A log with no field for the date has it in a directive, which is passed as one more value.
  const readerOf = (names: string[]) => namedReader([...names, 'date'], fields);
  let read = directives.fields && readerOf(directives.fields);
  return (text) => {
    const [, name, said = ''] = (text.startsWith('#') && DIRECTIVE.exec(text)) || [];
    if (name?.toLowerCase() === 'date') directives.date = said.split(' ')[0];
    if (name?.toLowerCase() === 'fields') {
      directives.fields = said.trim().split(/\s+/);
      read = readerOf(directives.fields);
    }
    if (name) return NO_ROW;
    if (!read || !directives.fields) return undefined;
    const { length } = directives.fields;
    const values = valuesOf(text, length);
    if (values.length !== length) return `it has ${values.length} fields where #Fields names ${length}`;
    return read([...values, directives.date]);
  };
}
