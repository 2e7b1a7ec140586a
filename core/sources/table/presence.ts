import { DataError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import { quoted, type Shape } from '../../formats/record.js';
import type { Reading } from '../reading.js';
import { type SourcePlan, sourceNames, wantedFields } from '../source-plan.js';
import { matchColumns } from './column-names.js';
import { schemaFile } from './schema-file.js';

/** Which of a table's columns its source has shown. It is saved in the cursor when a sync pauses. */
export interface Presence {
  /** The places of the columns that some record has named. */
  named: number[];
  /** For a column that a header lacks, the first such file and what to tell the user. */
  lacking: Record<number, { file: string; reason: string }>;
}

export const noPresence = (): Presence => ({ named: [], lacking: {} });

export function missingColumn(source: SourcePlan, column: number, shape: Shape, file: string): DataError {
  const [name, written = ''] = [source.columns[column]?.name, sourceNames(source)[column]];
  const found = shape.names.slice(0, 20).map(quoted).join(', ');
  const ways = [`If it has another name, give "fields: { ${name}: NAME }" in daybook.yaml.`];
  if (source.kind === 'table') ways.push(`If it may be absent, give "optional: [${name}]".`);
  if (source.inferred) ways.push(`If it is gone, remove it from ${schemaFile(source.name)}.`);
  return new DataError(
    `has no column "${written}". It has ${found}.${suggest(written, shape.names)} ${ways.join(' ')}`,
    { file },
  );
}

/** Whether the record itself, its folders aside, has none of the table's columns. */
export function hasNoColumn(places: number[], { names, own = names.length }: Shape): boolean {
  return places.includes(-1) && places.every((at) => at < 0 || at >= own);
}

/** Finds each column's place in a shape. Throws for a header that has none of them. */
export function findColumns({ source, warn }: Reading, presence: Presence, shape: Shape, file: string): number[] {
  const { places, doubtful } = matchColumns(wantedFields(source), shape);
  notePresence(presence, source, places, shape, file);
  for (const column of doubtful) {
    const [name, field = ''] = [source.columns[column]?.name, shape.names[places[column] as number]];
    warn(`${file} has several fields like ${name}, which took ${quoted(field)}. Give "fields: { ${name}: NAME }".`);
  }
  return places;
}

function notePresence(presence: Presence, source: SourcePlan, places: number[], shape: Shape, file: string): void {
  if (shape.fixed && hasNoColumn(places, shape)) throw missingColumn(source, 0, shape, file);
  const named = new Set(presence.named);
  for (const [column, at] of places.entries()) {
    if (at >= 0 && !named.has(column)) presence.named.push(column);
    if (at < 0 && shape.fixed)
      presence.lacking[column] ??= { file, reason: missingColumn(source, column, shape, file).reason };
  }
}

/**
 * Checks for absent columns once a source has been read to its end. A column may be absent from data that is older than
 * it: from a day before it was first seen, or from some of a day's files. One that has vanished would publish a day of
 * NULLs.
 */
export function judgePresence({ named, lacking }: Presence, { source, access, warn }: Reading): void {
  if (named.length === 0) return;
  const optional = source.config.optional?.map((name) => name.toLowerCase()) ?? [];
  for (const [column, { name }] of source.columns.entries()) {
    const lack = lacking[column];
    if (optional.includes(name.toLowerCase()) || access.bizdate < (source.remembered[column]?.since ?? '')) continue;
    if (lack && !named.includes(column)) throw new DataError(lack.reason, { file: lack.file });
    if (lack) warn(`${lack.file} has no column ${name}, which is NULL in its rows.`);
    else if (!named.includes(column)) warn(`No record has ${name}, which is NULL throughout.`);
  }
}
