import { DataError } from '../errors.js';
import { positionsOf, quoted, type Shape } from '../formats/record.js';
import { findTableLayout, type TableSettings, tableParser } from '../formats/table-layout.js';
import { suggest } from '../text/suggest.js';
import { readMySql } from './mysql/read-mysql.js';
import { readFiles } from './read-files.js';
import { readModule } from './read-module.js';
import type { Batch, Reading } from './reading.js';
import { isMySql, nameSetting, type SourcePlan, sourceNames } from './source-plan.js';
import { schemaFile } from './table/schema-file.js';

/** The records of a source that is not made of files. */
export function readRows(reading: Reading): AsyncIterable<Batch> | undefined {
  const { module, config } = reading.source;
  if (module) return readModule(reading, module);
  return isMySql(config) ? readMySql(reading) : undefined;
}

export function readRecords(reading: Reading): AsyncIterable<Batch> {
  const { source, warn } = reading;
  const names = sourceNames(source);
  return (
    readRows(reading) ??
    readFiles(reading, {
      findLayout: (head, file) =>
        findTableLayout(head, source.config as TableSettings, { file, names, nameSetting, warn }),
      parser: tableParser,
    })
  );
}

export function missingColumns(source: SourcePlan, shape: Shape, file: string): DataError {
  const names = sourceNames(source);
  const at = positionsOf(names, shape).indexOf(-1);
  const name = names[at] ?? '';
  const found = shape.names.slice(0, 20).map(quoted).join(', ');
  const remove = source.inferred ? `, or remove the column from ${schemaFile(source.name)}` : '';
  return new DataError(
    `has no column "${name}". It has ${found}.${suggest(name, shape.names)} ` +
      `Give its name there as "fields: { ${source.columns[at]?.name}: NAME }" in daybook.yaml${remove}.`,
    { file },
  );
}
