// Reads a table or query from MySQL or PostgreSQL. A paused read resumes by keyset pagination: it asks for the rows
// after the last primary key that it read, as in `WHERE id > 5000 ORDER BY id`.
import { fillBizdate } from '../../base/days.js';
import { nameKey } from '../../formats/record.js';
import { BoundedHash } from '../fingerprint.js';
import { safeAddress } from '../inputs/secrecy.js';
import { openMySql } from '../mysql/snapshot.js';
import { openPostgres } from '../postgres/snapshot.js';
import type { Batch, Reading } from '../reading.js';
import { type SourcePlan, sourceNames } from '../source-plan.js';
import { parseDatabaseAddress } from './address.js';
import type { DatabaseField, RawRow, Snapshot, TableOutline } from './database.js';
import { RecordMaker, type RowCounts } from './record-maker.js';

interface KeyPosition extends RowCounts {
  /** The primary key of the last row that was read, as SQL. */
  after: string[];
}

/** The columns that will land and the key, and no others. A hidden key comes last, and lands only if it is wanted. */
function narrowed({ columns: all, key, hidden }: TableOutline, source: SourcePlan): TableOutline {
  const wanted = sourceNames(source).map(nameKey);
  const isComplete = !source.inferred && wanted.every((each) => all.map(nameKey).includes(each));
  const columns = all.filter((column) => !isComplete || key.includes(column) || wanted.includes(nameKey(column)));
  if (hidden === undefined || wanted.includes(nameKey(hidden))) return { columns, key };
  return { columns: [...columns.filter((column) => column !== hidden), hidden], key, hidden };
}

/** Gives a row's key as SQL literals, or undefined if a later read could not resume after it. */
function keyOf(row: RawRow, fields: DatabaseField[], key: string[]): string[] | undefined {
  const literals = key.flatMap((column) => {
    const at = fields.findIndex(({ name }) => name === column);
    return (row[at] != null && fields[at]?.literal?.(row[at])) || [];
  });
  return key.length > 0 && literals.length === key.length ? literals : undefined;
}

function zeroDatesWarning({ zeroDates }: RowCounts): string | undefined {
  const counts = Object.entries(zeroDates).map(([name, count]) => `${count.toLocaleString('en-US')} in ${name}`);
  return counts.length > 0 ? `Zero dates, such as 0000-00-00, landed as NULL: ${counts.join(', ')}.` : undefined;
}

/** Connects to a source's server. `table` is absent for a source with a query, and `file` is its address for messages. */
export async function openDatabase(reading: Reading): Promise<{ snapshot: Snapshot; table?: string; file: string }> {
  const from = fillBizdate(reading.source.config.from, reading.access.bizdate);
  const [address, file] = [parseDatabaseAddress(from), safeAddress(from)];
  const snapshot = await (address.kind === 'mysql' ? openMySql : openPostgres)(address, reading, file);
  return { snapshot, table: address.table, file };
}

/**
 * Reads a table or query in one snapshot. When time is up, a table with a primary key is left after a row, to go on
 * in a new snapshot. `quick` gives up once the rows are too many to fingerprint.
 */
export async function* readDatabase(reading: Reading, quick = false): AsyncIterable<Batch> {
  const { source, access } = reading;
  const { snapshot, table, file } = await openDatabase(reading);
  try {
    const start = reading.position as KeyPosition | undefined;
    reading.position = undefined;
    const outline = table ? narrowed(await snapshot.outline(table), source) : undefined;
    const batches =
      table && outline
        ? snapshot.table(table, outline, start?.after)
        : snapshot.query(fillBizdate(source.config.query ?? '', access.bizdate));
    const fingerprint = new BoundedHash();
    const counts: RowCounts = { line: start?.line ?? 0, zeroDates: { ...start?.zeroDates } };
    let known: RecordMaker | undefined;

    for await (const { fields, rows } of batches) {
      known ??= new RecordMaker(source, outline?.hidden ? fields.slice(0, -1) : fields, counts, file);
      const maker = known;
      const output = rows.map((row) => maker.make(row));
      if (!fingerprint.full) for (const { values } of output) fingerprint.add(JSON.stringify(values));
      if (quick && fingerprint.full) return;
      yield { file, output, shape: maker.shape };

      const last = rows.at(-1);
      const after = last && outline && Date.now() >= reading.pauseAt ? keyOf(last, fields, outline.key) : undefined;
      if (!after) continue;
      reading.position = { ...counts, after } satisfies KeyPosition;
      reading.warn(`${file} was too large for one call. It was read in ranges of its key, each in its own snapshot.`);
      return;
    }
    const warning = zeroDatesWarning(counts);
    if (warning) reading.warn(warning);
    if (!start) reading.fingerprint = fingerprint.digest();
  } finally {
    snapshot.close();
  }
}
