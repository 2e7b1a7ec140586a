// Makes a table in MySQL or PostgreSQL hold a table's newest state. One transaction replaces the partitions that
// differ.
import { DataError } from '../../base/errors.js';
import { groupBy, sameName } from '../../base/lists.js';
import type { DatabaseTarget } from '../../plan/export-target.js';
import type { SinkStep } from '../../plan/plan.js';
import type { StepOutcome } from '../../runs/run.js';
import type { PartitionSpec, TableSchema } from '../../sql/schema.js';
import { keyName, partitioningOf } from '../../sql/schema.js';
import type { History } from '../../warehouse/history.js';
import { isPlain } from '../../warehouse/partition-values.js';
import { type ExportAccess, type ExportJob, fieldsOf, openRows, rowCount, spool, UP_TO_DATE } from '../job.js';
import { partitionUnit, type Unit } from '../progress.js';
import type { Field } from '../values.js';
import { fitColumns, heldAs } from './fit.js';
import type { Count, Match, RemoteColumn, RemoteTable } from './remote-table.js';

async function withRemote<T>(
  { address }: SinkStep,
  target: DatabaseTarget,
  { secrets }: ExportAccess,
  work: (remote: RemoteTable) => Promise<T>,
): Promise<T> {
  const { openTable } = await (target.address.kind === 'mysql' ? import('./mysql.js') : import('./postgres.js'));
  const remote = await openTable(target, secrets, address);
  return work(remote).finally(() => remote.close());
}

function keyFields(table: TableSchema): Field[] {
  const fields = fieldsOf({ table });
  return partitioningOf(table).keys.flatMap((key) => fields.filter(({ name }) => sameName(name, key.name)));
}

/**
 * Gives the condition for the target's rows of the partition that a unit's key names, or undefined if it can have none.
 */
function matchOf(key: string, columns: RemoteColumn[]): Match | undefined {
  const match: Match = [];
  for (const [name, value] of Object.entries(JSON.parse(key) as PartitionSpec)) {
    const column = columns.find((each) => sameName(each.name, name));
    const held = column && heldAs(column, value);
    if (!column || held === undefined) return undefined;
    match.push([column, held]);
  }
  return match;
}

/** Throws if some stored rows do not lie in one clear partition, as when they predate a partition column. */
function checkPartitions(history: History): void {
  const pieces = history.select();
  history.verify({}, pieces);
  const keys = partitioningOf(history.table).keys.map(keyName);
  const mixed = pieces.find(
    ({ values, columns, expired }) =>
      !expired && keys.some((key) => !(key in values) && columns.some(({ name }) => sameName(name, key))),
  );
  if (mixed)
    throw new DataError(`${history.table.name} had other partition columns on ${mixed.layer.day}. Run that day again.`);
  // Rows would be sent under the cast value and looked for under the stored one, and so be added again by each run.
  for (const key of partitioningOf(history.table).keys) {
    const odd = pieces.find(({ values, expired }) => !expired && !isPlain(values[keyName(key)] ?? null, key));
    if (!odd) continue;
    const stored = `${history.table.name} stored ${key.name}=${odd.values[keyName(key)]} on ${odd.layer.day}`;
    throw new DataError(`${stored}, which is no plain ${key.type}. Run that day again.`);
  }
}

/**
 * A partition's values as the target holds them, in JSON. Partitions that differ here may have one name there, as 09 and
 * 9 do in an INT.
 */
type Name = string;

function nameIn(columns: RemoteColumn[], key: string): Name {
  return JSON.stringify(matchOf(key, columns)?.map(([, value]) => value) ?? [key]);
}

function byName(keys: RemoteColumn[], counts: Count[]): Map<Name, number> {
  const nameOf = ({ values }: Count): Name =>
    JSON.stringify(keys.map((column, at) => heldAs(column, values[at] ?? null) ?? values[at]));
  return new Map(counts.filter(({ rows }) => rows > 0).map((count) => [nameOf(count), count.rows]));
}

interface Difference {
  /** The partitions to write, again or for the first time. */
  units: Unit[];
  /** The keys of partitions that the table has lost. */
  gone: string[];
  /** The target's rows to delete, for both `units` and `gone`. */
  matches: Match[];
  /** How many partitions of the target the table has never had. They are not this export's to delete. */
  strangers: number;
  /** The target's partition columns. */
  keyColumns: RemoteColumn[];
  /** The rows that each partition of the target should have afterwards. */
  expected: Map<Name, number>;
}

/**
 * A partition is written if the record says that it changed, or if the target has another number of rows in it than it
 * should. The count is what finds a target that somebody emptied, or restored from a backup.
 */
async function differenceOf(job: ExportJob, remote: RemoteTable, columns: RemoteColumn[]): Promise<Difference> {
  const { history, units, progress, run } = job;
  const nameOf = (key: string): Name => nameIn(columns, key);
  const keyColumns = (matchOf(partitionUnit(history.table, {}), columns) ?? []).map(([column]) => column);
  const counts = byName(keyColumns, await remote.count(keyColumns));

  const wanted = groupBy(units, ({ key }) => nameOf(key));
  const everHad = new Set(history.pieces.map(({ values }) => partitionUnit(history.table, values)));
  const lingering = [...everHad].filter((key) => counts.has(nameOf(key)) && !wanted.has(nameOf(key)));
  const gone = [...new Set([...progress.leftOver(units), ...lingering])];
  const goneNames = new Set(gone.map(nameOf));
  const expected = new Map([...counts].filter(([name]) => !goneNames.has(name)));
  for (const [name, alike] of wanted) expected.set(name, rowCount(alike.flatMap(({ pieces }) => pieces)));
  // A run that was asked for writes its own day whatever the record says, which fixes rows that were edited by hand.
  const isDue = (unit: Unit): boolean => !progress.has(unit) || (unit.day === run.bizdate && !run.missing);
  const due = [...wanted].flatMap(([name, alike]) =>
    alike.some(isDue) || goneNames.has(name) || expected.get(name) !== (counts.get(name) ?? 0) ? alike : [],
  );
  const held = due.map(({ key }) => key).filter((key) => counts.has(nameOf(key)));
  return {
    units: due,
    gone,
    matches: [...held, ...gone].map((key) => matchOf(key, columns)).filter((match) => match !== undefined),
    strangers: expected.size - wanted.size,
    keyColumns,
    expected,
  };
}

/**
 * Throws unless each partition that was written or removed now has the right number of rows. If a trigger changes a
 * partition column, for one, no later run finds those rows to delete them, and each adds them again. The other
 * partitions are not judged, since other programs may be writing them.
 */
async function checkCounts(
  { step }: ExportJob,
  remote: RemoteTable,
  columns: RemoteColumn[],
  { units, gone, keyColumns, expected }: Difference,
): Promise<void> {
  const listed = [...expected].map(([name, rows]): Count => ({ values: JSON.parse(name), rows }));
  const counts = byName(keyColumns, await remote.recount(keyColumns, listed));
  for (const key of [...units.map((unit) => unit.key), ...gone]) {
    const name = nameIn(columns, key);
    const [found, rows] = [counts.get(name) ?? 0, expected.get(name) ?? 0];
    if (found === rows) continue;
    const partition = Object.entries(JSON.parse(key) as PartitionSpec).map(([name, value]) => `${name}=${value}`);
    const where = partition.length > 0 ? ` for ${partition.join('/')}` : '';
    throw new DataError(
      `would hold ${found} row${found === 1 ? '' : 's'}${where}, and ${step.model} has ${rows}, so it is left unchanged. ` +
        'Look for a trigger, a policy or a column type that changes a partition column, or that adds, skips or keeps rows.',
      { file: step.address },
    );
  }
}

const partitions = (count: number): string => `${count} partition${count === 1 ? '' : 's'}`;

export function exportToDatabase(job: ExportJob, target: DatabaseTarget): Promise<StepOutcome> {
  const { step, history, progress, session } = job;
  checkPartitions(history);
  const [fields, keys] = [fieldsOf(history), keyFields(history.table)];
  return withRemote(step, target, job, async (remote) => {
    await remote.begin();
    if (!(await remote.columns())) await remote.create(fields, keys);
    const columns = (await remote.columns()) ?? [];
    const fitted = fitColumns(fields, keys, columns, remote, step.address);
    const difference = await differenceOf(job, remote, columns);
    const { units, gone, matches, strangers } = difference;
    if (units.length + gone.length === 0) {
      await remote.commit(); // The table may be new.
      return UP_TO_DATE;
    }
    const pieces = units.flatMap((unit) => unit.pieces);
    // A table has no order, and keeping one would hold finished rows in memory.
    await session.connection.run('SET preserve_insertion_order = false');
    const sent = fitted.map((each, at) => `${each.sent} AS s${at}`);
    const line = remote.line(fitted.map((each, at) => ({ ...each, sent: `s${at}` })));
    const path = await spool(session, `SELECT ${line} FROM (SELECT ${sent} ${await openRows(job, pieces)})`);
    await progress.during(units, gone, async () => {
      await remote.remove(matches);
      await remote.load(fitted, path);
      await checkCounts(job, remote, columns, difference);
      await job.confirmLock();
      await remote.commit();
    });
    const notes = [
      ...(units.length > 1 ? [`${partitions(units.length)} written`] : []),
      ...(gone.length > 0 ? [`${partitions(gone.length)} removed`] : []),
      ...(strangers > 0 ? [`the target keeps ${partitions(strangers)} that ${step.model} never had`] : []),
    ];
    return { status: 'published', rows: rowCount(pieces), reason: notes.join('; ') || undefined };
  });
}

export function probeDatabase(
  step: SinkStep,
  target: DatabaseTarget,
  table: TableSchema,
  access: ExportAccess,
): Promise<string> {
  return withRemote(step, target, access, async (remote) => {
    const columns = await remote.columns();
    if (!columns) return 'the table is absent, and will be created';
    fitColumns(fieldsOf({ table }), keyFields(table), columns, remote, step.address);
    return 'the table is there, and its columns fit';
  });
}
