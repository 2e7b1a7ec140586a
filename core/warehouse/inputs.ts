// What a model reads in the run of a day. The compiler has found each read's partition filters (partition pruning).
// Here they get the day filled in, and select pieces from the table's history:
//
//   WHERE dt >= '${bizdate-1}', in the run of 0302   →   the pieces of dt=0301 and dt=0302, as of 0302
//
// The layer that the model publishes records a digest of those pieces' versions, which freshness.ts compares later.
import { hash } from 'node:crypto';
import { describeDays, readDay, readPlaceholder } from '../base/days.js';
import { DataError } from '../base/errors.js';
import type { Comparison, CompiledModel, PartitionFilter, TableRead, TableSchema } from '../sql/schema.js';
import { allColumns, asRead, filterOn, keyName, partitioningOf } from '../sql/schema.js';
import { dayBefore, type History, type Piece, type Rowset, type Selection } from './history.js';
import type { Snapshot } from './warehouse.js';

export interface Input {
  read: TableRead;
  history: History;
  selection: Selection & { filters: PartitionFilter[] };
  pieces: Piece[];
}

const namesLaterDay = ({ op, value, length }: Comparison): boolean =>
  length === undefined &&
  op !== '!=' &&
  ((readPlaceholder(value)?.offset ?? 0) > 0 || (op === '=' && readDay(value) !== undefined));

/** The parts of a read's filters that name a day which may come after the run's, such as `dt = '${bizdate+1}'`. */
function laterFilters(read: TableRead, history: Pick<History, 'table'>): PartitionFilter[] {
  const column = partitioningOf(asRead(history.table, read)).day?.column;
  return read.filters.flatMap((filter): PartitionFilter[] => {
    const conditions = column === undefined ? undefined : filter[column]?.filter((all) => all.some(namesLaterDay));
    return column !== undefined && conditions?.length ? [{ ...filter, [column]: conditions }] : [];
  });
}

/**
 * A cache of filters with a day's placeholders filled in. Most reads share a few, so `status` fills each in only once.
 */
export class FilledFilters {
  private readonly byText = new Map<string, Map<string, PartitionFilter[]>>();

  of(filters: PartitionFilter[]): (day: string) => PartitionFilter[] {
    const text = JSON.stringify(filters);
    const byDay = this.byText.get(text) ?? new Map<string, PartitionFilter[]>();
    this.byText.set(text, byDay);
    return (day) => {
      const filled = byDay.get(day) ?? filters.map((filter) => filterOn(filter, day));
      byDay.set(day, filled);
      return filled;
    };
  }
}

/**
 * Gives what a read sees in the run of any day. `reader` is the table being built, which never sees its own later days.
 */
export function inputsByDay(
  read: TableRead,
  history: History,
  reader?: string,
  filled = new FilledFilters(),
): (day: string) => Input {
  const named = read.table === reader ? [] : laterFilters(read, history);
  const [filtersOn, laterOn, { byDay }] = [filled.of(read.filters), filled.of(named), read];
  return (day) => {
    const selection = { filters: filtersOn(day), asOf: read.before ? dayBefore(day) : day, byDay };
    const pieces = history.select(selection);
    if (named.length > 0)
      pieces.push(...history.select({ filters: laterOn(day), byDay }).filter(({ layer }) => layer.day > day));
    return { read, history, selection, pieces };
  };
}

export function inputOn(read: TableRead, history: History, day: string, reader?: string): Input {
  return inputsByDay(read, history, reader)(day);
}

/** A read of a day's rows: a daily table's own partition, and all of any other table. */
export function dayRead(table: TableSchema): TableRead {
  const { day } = partitioningOf(table);
  const filter: PartitionFilter = day ? { [day.column]: [[{ op: '=', value: day.spelling, as: 'text' }]] } : {};
  return { table: table.name, filters: [filter], columns: allColumns(table).map(keyName) };
}

/**
 * Gives what a read sees for `query` and the API: the newest state, or that of `asOf`. `day` only fills placeholders.
 */
export function newestInput(read: TableRead, history: History, day: string, asOf?: string): Input {
  const selection = { filters: read.filters.map((filter) => filterOn(filter, day)), asOf, byDay: read.byDay };
  return { read, history, selection, pieces: history.select(selection) };
}

export function resolveInputs(snapshot: Snapshot, model: CompiledModel, day: string): Promise<Input[]> {
  return Promise.all(
    model.reads.map(async (read) => inputOn(read, await snapshot.history(read.table), day, model.name)),
  );
}

/** Hashes the pieces' versions. For plain layers the recipe must stay that of format 1, whose digests are stored. */
export function digestOf(pieces: Pick<Piece, 'layer' | 'position'>[]): string {
  let versions = '';
  for (const { layer, position } of pieces)
    versions += `${versions && ','}${layer.day}/${layer.version}${layer.changes ? `/${position}` : ''}`;
  return hash('sha256', versions).slice(0, 16);
}

/** A digest of all that was read of a table. */
export function versionOf(inputs: Input[], table: string): string {
  let pieces: Piece[] | undefined;
  for (const input of inputs) if (input.read.table === table) pieces = pieces?.concat(input.pieces) ?? input.pieces;
  return digestOf(pieces ?? []);
}

export function inputVersions(inputs: Input[]): Record<string, string> {
  return Object.fromEntries(inputs.map(({ read }) => [read.table, versionOf(inputs, read.table)]));
}

/** Says which days that a read needs have expired, if any have. */
export function expiredIn({ read, pieces }: Input): string | undefined {
  const days = [...new Set(pieces.filter(({ expired }) => expired).map(({ layer }) => layer.day))];
  return days.length > 0 ? `what ${read.table} held for ${describeDays(days)} has expired` : undefined;
}

/**
 * Gives the rows for an engine to read, or throws if they would be wrong. An expired daily partition is only left out,
 * since that is what retention is for, and the caller warns of it.
 */
export function rowsetsOf(input: Input): Rowset[] {
  const { history, selection, pieces, read } = input;
  history.verify(selection, pieces);
  const expired = expiredIn(input);
  if (expired && !partitioningOf(asRead(history.table, read)).day)
    throw new DataError(`${expired}, so that state cannot be read.`);
  // Format 1 kept `dt` out of the files, even where the table has it as an ordinary column.
  const withDay = (piece: Piece): Piece =>
    piece.layer.basis || piece.layer.changes ? piece : { ...piece, values: { dt: piece.layer.day, ...piece.values } };
  return pieces.filter((piece) => !piece.expired).map(withDay);
}
