import { findTableLayout, type TableSettings, tableParser } from '../formats/table-layout.js';

import { readMySql } from './mysql/read-mysql.js';
import { readFiles } from './read-files.js';
import { readModule } from './read-module.js';
import type { Batch, Reading } from './reading.js';
import { isMySql, nameSetting, sourceNames } from './source-plan.js';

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
