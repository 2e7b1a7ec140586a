import { identifier, literal } from '../../duckdb/quote.js';
import { STRING, sameType, typeFromText, VOID } from '../../sql/schema.js';
import type { Landing } from '../landing.js';
import { folderRecord } from '../read-records.js';
import type { Reading } from '../reading.js';
import { commonType } from './common-type.js';
import { conform } from './conform.js';
import { blamingFile, type ParquetFile } from './parquet-file.js';
import { findColumns } from './presence.js';
import { drift, nextPart, writePart } from './write-part.js';

const isExact = (type: string): boolean => /^(decimal|(tiny|small|big)?int$)/.test(type);

/** Whether a column of `type` can take values of the type `found`. Between exact numbers, each value decides later. */
function holds(type: string, found: string): boolean {
  if (type === 'string' || (isExact(type) && isExact(found))) return true;
  const common = commonType([typeFromText(type), typeFromText(found)]);
  return common !== undefined && sameType(common, typeFromText(type));
}

async function landFile(file: string, parquet: ParquetFile, reading: Reading, landing: Landing): Promise<void> {
  const { source } = reading;
  const { connection } = parquet;
  const record = folderRecord(source, parquet);
  const { shape } = record;
  const places = findColumns(reading, landing.presence, shape, file);
  landing.survey?.state(shape, file);
  landing.survey?.see([record], file);
  landing.confirmColumns();
  const stored = record.values.map((value, at) => {
    const name = parquet.shape.names[at];
    return name !== undefined ? `stored.${identifier(name)}` : value === null ? 'NULL::VARCHAR' : literal(value);
  });
  const misfits: string[] = [];
  const values = source.columns.map(({ name, type, duckdbType }, column) => {
    const at = places[column] as number;
    if (at < 0 || parquet.types[at] === VOID) return `NULL::${duckdbType} AS ${identifier(name)}`;
    const found = shape.types?.[at] ?? type;
    if (source.inferred && !holds(type, found)) {
      throw drift(source, `the column ${name} was ${type} and is now ${found}`, { file });
    }
    const { value, misfit } = conform(
      stored[at] as string,
      parquet.types[at] ?? STRING,
      typeFromText(type),
      parquet.inUtc,
    );
    if (!misfit) return `${value} AS ${identifier(name)}`;
    misfits.push(`WHEN ${misfit} THEN ${literal(`a value does not fit the column ${name}, which is ${type}`)}`);
    return `CASE WHEN ${misfit} THEN NULL ELSE ${value} END AS ${identifier(name)}`;
  });
  const from = `${parquet.scan} AS stored`;
  const reason = misfits.length > 0 ? `CASE ${misfits.join(' ')} END` : 'NULL';
  const kept = landing.tally.keepsMalformed ? '' : ` WHERE ${reason} IS NULL`;
  const counted = await connection.runAndReadAll(`SELECT count(*) FROM ${from}${kept}`);
  landing.tally.counts.rows += Number(counted.value(0, 0));
  if (misfits.length > 0) {
    const found = await connection.stream(
      `SELECT line, reason, to_json(record)::VARCHAR
       FROM (SELECT row_number() OVER () AS line, ${reason} AS reason, struct_pack(*COLUMNS(stored.*)) AS record FROM ${from})
       WHERE reason IS NOT NULL`,
    );
    for await (const rows of found.yieldRowsJs()) {
      const bad = rows.map(([line, why, text]) => ({
        file,
        line: Number(line),
        reason: String(why),
        text: String(text),
      }));
      if (source.inferred && bad[0]) throw drift(source, bad[0].reason, bad[0]);
      await landing.tally.setAside(bad);
    }
  }
  await writePart(connection, `SELECT ${values.join(', ')} FROM ${from}${kept}`, nextPart(landing), landing);
}

/** Writes a file anew under the table's names and types, so that every engine reads the same. */
export function landParquet(file: string, parquet: ParquetFile, reading: Reading, landing: Landing): Promise<void> {
  return blamingFile(file, parquet.path, () => landFile(file, parquet, reading, landing));
}
