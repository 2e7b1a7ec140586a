// The errors and notices about a table that can be given only once all its statements are known.

import { fillBizdate } from '../../base/days.js';
import { describePlace } from '../../base/errors.js';
import { groupBy } from '../../base/lists.js';
import { looksLikeVariable } from '../../base/variables.js';
import type { TableSchema } from '../compiled.js';
import { invalid, type Position, placeOf } from '../faults.js';
import { maySeeDay } from '../partitioning.js';
import type { CompiledChange } from './compile-change.js';
import { type Change, type Draft, fills } from './drafts.js';
import { databaseOf, type Script, statementsAbout } from './script-file.js';
import { formatOf } from './table-shape.js';

export const notice = (text: string, at: Position): string => `${describePlace(placeOf(at))}  ${text}`;

/**
 * Refuses a statement that changes a source, whose days come only from its sync. Dropping the table or the day's own
 * partition is allowed, since scripts for Hive do that before they add it.
 */
export function refuseSourceChanges({ name, changes }: Draft): void {
  const isOwnDay = (value: string | null | undefined): boolean =>
    fillBizdate(value ?? '', '20250301').replace(/\D/g, '') === '20250301';
  const isHarmless = ({ statement, written }: Change): boolean =>
    written.kind === 'dropTable' ||
    (statement.kind === 'dropPartitions' &&
      statement.specs.every((spec) => spec.some(({ op, value }) => op === '=' && isOwnDay(value))));
  const change = changes.find((each) => !isHarmless(each));
  if (!change) return;
  const wayOut = fills(change) ? '' : ' To remove its old days, set "keepDays" in daybook.yaml.';
  throw invalid(`${name} is a source, so no model may write it.${wayOut}`, change.statement.at);
}

/** Refuses a DROP TABLE of a table that another script makes, since that would leave nothing to publish. */
export function refuseForeignDrop(placed: Change, scripts: Script[]): void {
  const { written, table, source } = placed;
  const script = scripts.find((each) => each.source === source);
  if (written.kind !== 'dropTable' || !script) return;
  const about = statementsAbout(script, placed);
  if (about.slice(about.findIndex(({ statement }) => statement === written)).some(fills)) return;
  if (about.some(fills) && table.creates.some((create) => create.source === source)) return;
  const wayOut = 'Remove it, or move it with the CREATE TABLE into the one script that uses the table.';
  throw invalid(`this drops ${table.name}, which is then never published. ${wayOut}`, written.at);
}

/** Refuses a read of an external table that nothing fills. Its rows are elsewhere, so it would wrongly seem empty. */
export function refuseUnfilled(draft: Draft, reader: CompiledChange | undefined): void {
  const external = draft.creates.find(({ statement }) => statement.location);
  if (!external || !reader || draft.changes.some(fills)) return;
  const wayOut = 'Add a source of that name to daybook.yaml, or remove its LOCATION to read it as it is stored here.';
  throw invalid(
    `nothing fills ${draft.name}, which ${reader.change.source.file} reads. ${wayOut}`,
    external.statement.at,
  );
}

/**
 * Checks the databases that a statement names. A table that is named with the wrong database gives a notice, or an
 * error if the statement would then read the table that it writes.
 */
export function checkDatabases({ change, references, reads }: CompiledChange, schema: TableSchema): string[] {
  const written = databaseOf(change.statement.table, change);
  const other = change.table.changes.find((each) => fills(each) && databaseOf(each.statement.table, each) !== written);
  if (written && other && !change.table.database) {
    const wayOut = 'Give it a CREATE TABLE if it is a table of its own, or else write both in one way.';
    throw invalid(
      `${written}.${change.table.name} is not declared, and ${other.source.file} writes another ${change.table.name}. ${wayOut}`,
      change.statement.at,
    );
  }
  return references.flatMap(({ ref, entry }) => {
    const isOwn =
      entry.id === change.table.id && reads.some((read) => read.table === entry.id && maySeeDay(read, schema));
    if (isOwn && ref.database && !entry.database && ![written, 'default'].includes(ref.database))
      throw invalid(`there is no ${ref.database}.${ref.name}, only the ${ref.name} that this writes.`, ref.at);
    if (!ref.database || !entry.database || ref.database === entry.database) return [];
    const problem = `there is no ${ref.database}.${ref.name}`;
    if (entry.id === change.table.id)
      throw invalid(`${problem}, only the ${entry.database}.${ref.name} that this writes.`, ref.at);
    return notice(`${problem}, so ${entry.database}.${ref.name} is read.`, ref.at);
  });
}

export function noticesOfTable({ name, kind, creates, changes, at }: Draft): string[] {
  const [create] = creates;
  const { location } = create?.statement ?? {};
  const file = create?.source.file;
  if (kind === 'source')
    return location ? [`${file}: ${name} is a source; it lands in the project's bucket, not at ${location}.`] : [];
  if (at && !changes.some(fills))
    return [notice(`no script fills ${name}, and no source has that name, so it is empty unless you load it.`, at)];
  const format = (create && formatOf(create.statement)) ?? 'parquet';
  const isKept = ['parquet', 'iceberg', 'paimon'].includes(format);
  const asked = [!isKept && `the format "${format}"`, location && `the location ${location}`].filter(Boolean);
  const once = changes.find((change) => change.once);
  return [
    ...(asked.length > 0
      ? [`${file}: ${name} is stored as Parquet in the project's bucket, in place of ${asked.join(' and ')}.`]
      : []),
    ...(once
      ? [
          notice(
            `as on Spark, this fills ${name} on its first day only. To fill it daily, remove IF NOT EXISTS.`,
            once.statement.at,
          ),
        ]
      : []),
  ];
}

function strayVariables({ statements }: Script): string[] {
  const strings = [...new Set(statements.flatMap(({ tokens }) => tokens))].filter(({ kind }) => kind === 'string');
  return strings
    .filter(({ raw }) => looksLikeVariable(raw.slice(1, -1)))
    .map((token) => notice(`no variable ${token.value} is defined, so this stays text.`, token));
}

export function noticesOfScript(script: Script): string[] {
  const { statements } = script;
  const query = statements.some(({ statement }) => 'table' in statement)
    ? undefined
    : statements.find(({ statement }) => statement.kind === 'query');
  const wayOut = "To make a table of it, start it with INSERT OVERWRITE TABLE name PARTITION (dt = '${bizdate}').";
  return [
    ...(query ? [notice(`this query writes nothing, so it is passed over. ${wayOut}`, query.statement.at)] : []),
    ...strayVariables(script),
  ];
}

/**
 * Refuses a multi-INSERT in which one INSERT reads what an earlier one changes. Hive reads the shared FROM once, and
 * Spark refuses. Here each INSERT would see the changes of the one before it.
 */
export function refuseSharedSource(compiled: CompiledChange[], schemaOf: (table: string) => TableSchema): void {
  for (const branches of groupBy(compiled, ({ change }) => change.tokens).values()) {
    for (const [at, { change, reads }] of branches.entries()) {
      const written = branches.slice(0, at).flatMap((each) => (each.write ? each.change.table.id : []));
      const read = reads.find((each) => written.includes(each.table) && maySeeDay(each, schemaOf(each.table)));
      if (read)
        throw invalid(
          `this reads ${read.table}, which an earlier INSERT of the statement changes. Put that INSERT last.`,
          change.statement.at,
        );
    }
  }
}
