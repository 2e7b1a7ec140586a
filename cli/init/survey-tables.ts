// Finds the tables that scripts read or declare, and that none of them writes. It needs no table's columns to tell.
import type { Place } from '../../core/base/errors.js';
import { groupBy } from '../../core/base/lists.js';
import type { Scripts } from '../../core/sql/compiler.js';
import {
  attempt,
  databaseOf,
  fills,
  nodesOf,
  type Placed,
  parseQuery,
  placeOf,
  refOf,
  type Script,
  spliced,
  type TableRef,
  type Token,
} from '../../core/sql/compiler.js';

export interface WantedSource {
  name: string;
  database?: string;
  /** Where it is declared, or first read. */
  place: Place;
  isDeclared: boolean;
  location?: string;
}

/** The queries of a statement. The parts of a DELETE, UPDATE or MERGE are each put into one, for the tables that they read. */
function queriesOf({ statement, tokens }: Placed): Token[][] {
  if (statement.kind !== 'rowChange')
    return 'query' in statement && statement.query && statement.kind !== 'query' ? [statement.query] : [];
  const { at, prefix, source, clauses } = statement;
  const select = (...pieces: (string | Token[])[]): Token[] =>
    spliced(at, prefix, ' SELECT ', ...pieces, tokens.slice(-1));
  const values = clauses.flatMap(({ condition, assignments = [] }) => [
    condition,
    ...assignments.map(({ value }) => value),
  ]);
  return [
    ...(source ? [select('1 FROM ', source.relation)] : []),
    ...[source?.on, ...values].flatMap((value) => (value ? [select(value)] : [])),
  ];
}

function readsOf(placed: Placed): TableRef[] {
  const nodes = queriesOf(placed).flatMap((query) => [...nodesOf(attempt(() => parseQuery(query)))]);
  const own = nodes.flatMap((node) =>
    node.kind === 'with' ? node.definitions.map(({ name }) => name.toLowerCase()) : [],
  );
  return nodes
    .flatMap((node) => (node.kind === 'table' ? refOf(node.parts, node) : []))
    .filter(({ name, database }) => database !== undefined || !own.includes(name))
    .map((ref) => ({ ...ref, database: databaseOf(ref, placed) }));
}

/** The names that a script makes for itself, such as those of scratch tables and temporary views. */
const madeIn = ({ statements }: Script): TableRef[] =>
  statements.flatMap((placed) => {
    const { statement } = placed;
    const makes = statement.kind === 'createTable' || statement.kind === 'view';
    return makes ? { ...statement.table, database: databaseOf(statement.table, placed) } : [];
  });

/** `isKnown` tells a database's real name from one that stands in for a variable, and may be any. */
export function unwrittenTables(
  { scripts, tables, views }: Scripts,
  isKnown: (database: string) => boolean,
): WantedSource[] {
  type Named = Pick<TableRef, 'name' | 'database'>;
  const mayBeSame = (a: Named, b: Named): boolean =>
    a.name === b.name &&
    (a.database === b.database ||
      [a, b].some(({ database }) => !database || database === 'global_temp' || !isKnown(database)));
  const broken = new Set(scripts.flatMap((script) => script.broken));
  const stored = groupBy<Named, string>([...tables, ...views], ({ name }) => name);

  const reads = new Map(scripts.map((script) => [script, script.statements.flatMap(readsOf)]));
  const readNames = new Set([...reads.values()].flat().map(({ name }) => name));

  const wanted = tables.flatMap(({ kind, name, database, at, creates, changes }): WantedSource[] => {
    const { location, serde, delimited } = creates[0]?.statement ?? {};
    // A declaration that nothing reads, and that says nothing of files, is only left over.
    const matters = readNames.has(name) || location || serde || delimited;
    const isUnwritten = kind === 'model' && !changes.some(fills) && !broken.has(name);
    return at && matters && isUnwritten ? [{ name, database, place: placeOf(at), isDeclared: true, location }] : [];
  });
  for (const [script, refs] of reads) {
    const made = madeIn(script);
    for (const ref of refs) {
      const others = [...(stored.get(ref.name) ?? []), ...made, ...wanted];
      if (broken.has(ref.name) || others.some((other) => mayBeSame(ref, other))) continue;
      wanted.push({ name: ref.name, database: ref.database, place: placeOf(ref.at), isDeclared: false });
    }
  }
  return wanted;
}
