// Reads a table source as batches of records, whether it is files, a database or a module. A record is a row whose
// values are still text, such as ['7', '2025-03-01']. table/land-records.ts gives them their types.
import type { BlockParser } from '../formats/block-parser.js';
import { perShape, type Shape, type TableRecord } from '../formats/record.js';
import { type LineParser, Skimmer, type Stretch } from '../formats/skimmer.js';
import { findTableLayout, type TableLayout, type TableSettings, tableParser } from '../formats/table-layout.js';
import { readDatabase } from './database/read-database.js';
import type { Folder } from './inputs/input.js';
import { readFiles } from './read-files.js';
import { readModule } from './read-module.js';
import type { Batch, Reading } from './reading.js';
import { isDatabase, nameSetting, PREVIEW, type SourcePlan, sourceNames } from './source-plan.js';
import { FileSieve, type Reader, type TableForm } from './table/clean/file-sieve.js';
import { findDeclaredLayout } from './table/declared-layout.js';
import { type ParquetFile, ParquetFiles } from './table/parquet-file.js';

/** The records of a source that is not made of files. */
export function readRows(reading: Reading): AsyncIterable<Batch> | undefined {
  const { module, config } = reading.source;
  if (module) return readModule(reading, module);
  return isDatabase(config) ? readDatabase(reading) : undefined;
}

/**
 * The folders that add a field to a file's own. One that the address spells out is no column to infer, as in Spark,
 * but it may fill a declared one.
 */
function addedFolders({ inferred }: SourcePlan, { names }: Shape, folders: Folder[] = []): Folder[] {
  const own = new Set(names.map((name) => name.toLowerCase()));
  return folders.filter(({ name, found }) => (found || !inferred) && !own.has(name.toLowerCase()));
}

function shapeWithFolders(shape: Shape, added: Folder[]): Shape {
  if (added.length === 0) return shape;
  return { ...shape, names: [...shape.names, ...added.map(({ name }) => name)], own: shape.names.length };
}

/** A record that stands for a whole Parquet file: it has the values of its folders, and NULL for the rest. */
export function folderRecord(source: SourcePlan, { shape, folders }: ParquetFile): TableRecord {
  return folderAdder(source, folders)({ line: 0, shape, values: [] });
}

function folderAdder(source: SourcePlan, folders: Folder[]): (record: TableRecord) => TableRecord {
  const extend = perShape((shape) => {
    const added = addedFolders(source, shape, folders);
    return { shape: shapeWithFolders(shape, added), values: added.map(({ value }) => value) };
  });
  return (record) => {
    const { shape, values } = extend(record.shape);
    return { ...record, shape, values: [...record.shape.names.map((_, at) => record.values[at] ?? null), ...values] };
  };
}

function parserWithFolders(parser: LineParser, add: (record: TableRecord) => TableRecord): LineParser {
  return {
    get line() {
      return parser.line;
    },
    set line(line) {
      parser.line = line;
    },
    get idle() {
      return parser.idle;
    },
    push: (block) => parser.push(block).map(add),
    end: () => parser.end().map(add),
  };
}

/**
 * Passes every record through the parser, with no clean lines. It is for a JSON array, whose lines are not its records.
 */
function unskimmed(parser: LineParser, reader: Reader): BlockParser<TableRecord[][]> {
  const shown = (records: TableRecord[]): TableRecord[][] => {
    reader.learn(records);
    return [records];
  };
  return { line: 0, idle: false, push: (block) => shown(parser.push(block)), end: () => shown(parser.end()) };
}

type Output = Stretch<TableForm>[] | ParquetFile;

/**
 * A table's records and clean lines, or for Parquet a whole file on the disk, which is there until the next batch is
 * asked for. Each file has a reader, which has been shown the records of a batch by the time that it arrives.
 */
export async function* readRecords<R extends Reader>(
  reading: Reading,
  readerFor: (file: string) => R,
): AsyncIterable<Batch<Output> & { reader: R }> {
  const { source, warn } = reading;
  const names = sourceNames(source);
  let reader: R | undefined;
  const rows = readRows(reading);
  let count = 0;
  for await (const batch of rows ?? []) {
    if (source.preview && count >= PREVIEW.rows) {
      source.preview.isCut = true;
      break;
    }
    count += batch.output.length;
    reader ??= readerFor(batch.file);
    reader.learn(batch.output);
    yield { ...batch, output: [batch.output], reader };
  }
  if (rows) return;
  const parquet = new ParquetFiles(reading);
  const batches = readFiles<TableLayout, Output>(reading, {
    findLayout(head, file, folders) {
      const expected = { file, names, nameSetting, warn };
      if (source.rowFormat) return findDeclaredLayout(head, source, folders, expected);
      return findTableLayout(head, source.config as TableSettings, expected);
    },
    parser(layout, file, line, folders) {
      const parserAt = (after: number): LineParser => {
        const parser = tableParser(layout, file, after);
        return folders.length === 0 ? parser : parserWithFolders(parser, folderAdder(source, folders));
      };
      reader = readerFor(file);
      if (layout.format === 'json') return unskimmed(parserAt(line), reader);
      return new Skimmer(parserAt, new FileSieve(reader, layout, folders), file, line);
    },
    parquet: (chunks, file, folders) => parquet.fetch(chunks, file, folders),
  });
  try {
    for await (const batch of batches) yield { ...batch, reader: reader ?? readerFor(batch.file) };
  } finally {
    await parquet.close();
  }
}
