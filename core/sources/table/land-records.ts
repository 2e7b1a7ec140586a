// Lands a table as typed Parquet. Parsed records are converted here, one at a time (row-maker.ts). Clean lines skip
// that, and DuckDB converts them in bulk (see core/formats/skimmer.ts). Both are staged in files, in their order.
import { type TableRecord, textOf, type Value } from '../../formats/record.js';
import type { Landing } from '../landing.js';
import { readRecords } from '../read-records.js';
import type { Reading } from '../reading.js';
import type { BadRecord } from '../tally.js';
import { landParquet } from './land-parquet.js';
import { RowMaker } from './row-maker.js';
import { StagedParts } from './staged-parts.js';

async function landAll(reading: Reading, landing: Landing, staged: StagedParts): Promise<void> {
  const { tally, content } = landing;
  const doubted = new Set<string>();
  for await (const { file, output, shape, reader } of readRecords(
    reading,
    (name) => new RowMaker(reading, name, landing, doubted),
  )) {
    if (!Array.isArray(output)) {
      await staged.finish(false);
      content.giveUp();
      await landParquet(file, output, reading, landing);
      continue;
    }
    if (shape) landing.survey?.state(shape, file);
    landing.confirmColumns();
    const rows: Value[][] = [];
    const malformed: BadRecord[] = [];
    const take = (record: TableRecord): void => {
      const { row, reason } = reader.make(record);
      if (reason) malformed.push({ file, line: record.line, reason, text: textOf(record) });
      if (!reason || tally.keepsMalformed) rows.push(row);
      if (!record.doubt || doubted.has(record.doubt)) return;
      doubted.add(record.doubt);
      reading.warn(`${file}:${record.line} ${record.doubt}.`);
    };
    const stageRows = (): void => {
      tally.counts.rows += rows.length;
      if (rows.length > 0) staged.addRows(rows.splice(0));
    };
    for (const stretch of output) {
      if (Array.isArray(stretch)) {
        stretch.forEach(take);
        continue;
      }
      await staged.use(stretch.form.staged);
      stageRows();
      tally.counts.rows += stretch.count;
      staged.addClean(stretch.bytes);
    }
    stageRows();
    await tally.setAside(malformed);
    await staged.write();
  }
  await staged.finish(true);
}

export async function landRecords(reading: Reading, landing: Landing): Promise<void> {
  const staged = new StagedParts(reading, landing);
  try {
    await landAll(reading, landing, staged);
  } catch (error) {
    await staged.abandon();
    throw error;
  }
}
