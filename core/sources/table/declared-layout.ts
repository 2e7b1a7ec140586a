// How a text file is read when its source takes its shape from a CREATE TABLE.
import { DataError } from '../../base/errors.js';
import { type CsvExpectations, findCsvLayout } from '../../formats/csv-layout.js';
import type { HiveLayout } from '../../formats/hive-lines.js';
import { type HiveDialect, positionsOf, quoted } from '../../formats/record.js';
import { findJsonLayout, findTableLayout, type TableLayout, type TableSettings } from '../../formats/table-layout.js';
import { CELL_END } from '../../text/sheet-marks.js';
import type { RowFormat } from '../declaration.js';
import type { Folder } from '../inputs/input.js';
import type { SourcePlan } from '../source-plan.js';

/** The separators of Hive's levels of nesting, unless a table names others for the first three. */
const LEVELS = [...'\x01\x02\x03\x04\x05\x06\x07\x08\x0b\x0e\x0f\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1a'];
const EXTENSION = /\.(?:(jsonl?|ndjson)|(csv|tsv))(?:\.(?:gz|bz2|zst|zip|deflate))*(?:\?|$)/i;

/**
 * Reads a delimiter as Hive does. A number is a byte, so '9' is a tab, and any other text gives its first character.
 */
function byteOf(text: string | undefined): string | undefined {
  if (!text) return undefined;
  return /^-?\d{1,3}$/.test(text) && Math.abs(Number(text)) < 128
    ? String.fromCharCode(Number(text) & 255)
    : [...text][0];
}

/**
 * Gives the separators and other marks of a declared text table. The source's own settings override its declaration.
 */
export function hiveDialect({ config }: SourcePlan, { form, properties: given }: RowFormat): HiveDialect {
  const field = {
    openCsv: given.separatorchar?.[0] ?? ',',
    sparkCsv: (given.sep ?? given.delimiter ?? ',').replace('\\t', '\t'),
    multiDelimited: given['field.delim'],
  }[form as string];
  const named = [
    config.separator ?? field ?? byteOf(given['field.delim'] ?? given['serialization.format']),
    // Hive misspelled this key until version 3.
    byteOf(given['collection.delim'] ?? given['colelction.delim']),
    byteOf(given['mapkey.delim']),
  ];
  const mark = form === 'openCsv' ? given.escapechar?.replace('"', '\\')[0] : byteOf(given['escape.delim']);
  return {
    separators: LEVELS.map((separator, level) => named[level] ?? separator),
    nullValue: config.nullValue ?? given['serialization.null.format'] ?? '\\N',
    escape: config.escape ?? mark,
    lastTakesRest: given['serialization.last.column.takes.rest']?.toLowerCase() === 'true',
  };
}

/**
 * Gives the columns that the file itself holds. Partition columns at the end are left out, as folders name their
 * values.
 */
function storedNames(names: string[], folders: Folder[], width: number): string[] {
  const isInFolder = (name: string, at: number): boolean =>
    folders.some((folder) => folder.name.toLowerCase() === name.toLowerCase() && (folder.found || at >= width));
  return names.slice(0, Math.max(1, names.findLastIndex((name, at) => !isInFolder(name, at)) + 1));
}

/**
 * The file is read by name when it is known to be JSON or has a header that names the columns. Otherwise it is read as
 * the declaration says, which by default is Hive's text.
 */
export function findDeclaredLayout(
  head: string,
  source: SourcePlan,
  folders: Folder[],
  expected: CsvExpectations,
): TableLayout {
  const { config, columns } = source;
  const rowFormat = source.rowFormat as RowFormat;
  const { form, properties } = rowFormat;
  const { file, warn, nameSetting } = expected;
  if (head.includes(CELL_END)) return findCsvLayout(head, config as TableSettings, expected);
  const dialect = hiveDialect(source, rowFormat);
  const [separator = ''] = dialect.separators;
  const lines = head.split('\n', 200);
  const width = Math.max(...lines.map((line) => line.split(separator).length));
  const names = storedNames(expected.names, folders, width);
  const [, json, csv] = EXTENSION.exec(file) ?? [];
  const said = config.format ?? (json ? 'json' : csv ? 'csv' : form === 'json' ? 'json' : undefined);
  const lacksSeparator = names.length > 1 && width === 1 && head.trim() !== '';

  // A table of one text column holds each line whole, to be taken apart in SQL.
  const holdsLines = names.length === 1 && columns[0]?.type === 'string' && !head.includes(`"${names[0]}"`);
  if (said?.startsWith('json') && (config.format || form === 'json' || !holdsLines)) {
    return findTableLayout(head, { format: 'json' }, expected);
  }
  const found = !said && form === undefined && lacksSeparator ? findJsonLayout(head) : undefined;
  if (found) return found;

  const declaredSkip =
    Number(properties['skip.header.line.count']) || (/^true$/i.test(properties.header ?? '') ? 1 : 0);
  const skipLines = (config.skipLines ?? 0) + (config.header ? 1 : config.skipLines === undefined ? declaredSkip : 0);
  const footerLines = Number(properties['skip.footer.line.count']) || 0;
  const settings = {
    separator: form && width > 1 ? separator : undefined,
    ...(form === 'sparkCsv' && { quote: properties.quote, escape: properties.escape ?? '\\', trim: false }),
    nullValue: properties.nullvalue ?? properties['serialization.null.format'],
    ...(config as TableSettings),
    nested: form === 'delimited' ? dialect : undefined,
  };
  if (form === undefined && said === 'csv') return findCsvLayout(head, settings, expected);
  if ((said === 'csv' || config.header || (form === undefined && lacksSeparator)) && footerLines === 0) {
    const layout = findCsvLayout(head, settings, { ...expected, isRecord: () => true });
    const isComplete = !positionsOf(names, { names: layout.names, fixed: true }).includes(-1);
    // Hive passes over a header without a look, so it may call the columns anything.
    if (layout.header && (isComplete || declaredSkip === 0)) return layout;
  }
  if (form === 'sparkCsv' || config.format === 'csv' || config.quote) {
    return findCsvLayout(head, { ...settings, header: false, skipLines }, { ...expected, names });
  }
  if (form === 'unknown') {
    const ways = `Give ${nameSetting('format', 'csv')} or json if it is either, or declare one STRING column for the line`;
    throw new DataError(`is declared with a SerDe that cannot be read. ${ways}.`, { file });
  }
  if (lacksSeparator) {
    warn(
      `${file} has no ${JSON.stringify(separator)} between fields, so ${quoted(names[0] ?? '')} holds the whole line.`,
    );
  }
  const nested = [...names.keys()].filter((at) => columns[at]?.type.includes('<'));
  const layout: HiveLayout = { format: 'hive', dialect, names, nested, skipLines, footerLines };
  return form === 'openCsv' ? { ...layout, quote: properties.quotechar?.[0] ?? '"' } : layout;
}
