// Puts a table's step together from the statements that it runs.

import { sameName, uniqueBy } from '../../base/lists.js';
import { mergeReads } from '../analyse/partitions.js';
import type { ColumnRef, CompiledModel, CompiledStatement, StatementRead, TableSchema } from '../compiled.js';
import { placeOf } from '../faults.js';
import { allColumns, partitioningOf } from '../partitioning.js';
import { type CompiledChange, hashOf } from './compile-change.js';
import type { Draft } from './drafts.js';

export interface Step {
  draft: Draft;
  /** The step's statements in the order that they run, each with what it reads. */
  statements: [CompiledChange, StatementRead[]][];
  schemaOf(table: string): TableSchema;
  /** All the project's scratch tables. */
  scratch: Draft[];
}

/** Gives the source columns of each of the table's columns, following them back through scratch tables. */
function lineageOf({ draft, statements, schemaOf, scratch }: Step): CompiledModel['lineage'] {
  const originsOf = (table: string, column: string, before: number): ColumnRef[] =>
    statements.flatMap(([{ change, lineage, write }]) => {
      if (change.table.id !== table || change.id >= before) return [];
      const refs = Object.entries(lineage).find(([name]) => sameName(name, column))?.[1] ?? [];
      return refs.flatMap((ref) => {
        if (scratch.some(({ id }) => id === ref.table)) return originsOf(ref.table, ref.column, change.id);
        return write?.mode === 'rewrite' && ref.table === table && sameName(ref.column, column) ? [] : ref;
      });
    });
  const entries = allColumns(schemaOf(draft.id)).map(({ name }) => {
    const refs = originsOf(draft.id, name, Number.POSITIVE_INFINITY);
    return [name, uniqueBy(refs, ({ table, column }) => `${table}.${column}`)] as const;
  });
  const keys = partitioningOf(schemaOf(draft.id)).keys.map(({ name }) => name);
  return Object.fromEntries(entries.filter(([name, refs]) => refs.length > 0 || !keys.includes(name)));
}

export function assemble(step: Step): CompiledModel {
  const { draft, schemaOf } = step;
  const schema = schemaOf(draft.id);
  const compiled = step.statements.map(([each]) => each);
  const statements = step.statements.map(([{ change, drops, write }, reads]): CompiledStatement => {
    const { id, table, statement, once } = change;
    return {
      id,
      table: table.id,
      place: placeOf(statement.at),
      drops,
      reads,
      ...(once && { once }),
      ...(write && { write }),
    };
  });
  const own = compiled.filter(({ change }) => change.table === draft);
  const files = uniqueBy(
    [...own.map(({ change }) => change), ...(own.length > 0 ? [] : draft.creates)],
    ({ source }) => source,
  );
  const stored = statements.flatMap(({ reads }) => reads).filter(({ fresh }) => !fresh);
  const scratch = step.scratch.filter(({ id }) =>
    statements.some(({ reads }) => reads.some(({ table }) => table === id)),
  );
  const [hash, ...hashes] = compiled.flatMap((each) => each.hash ?? []);
  const { keys, keepsBlanks } = partitioningOf(schema);
  return {
    ...schema,
    file: files[0]?.source.file ?? '',
    text: files.map(({ source }) => (files.length > 1 ? `-- ${source.file}\n${source.text}` : source.text)).join('\n'),
    hash: hash && hashes.length === 0 ? hash : hashOf(hash, hashes),
    basis: hashOf(
      keys.map(({ name, type }) => [name, type]),
      keepsBlanks,
      // A statement's number changes with other files, so its place in the step stands for it.
      compiled.map(({ change, drops, write, readTypes }, at) => [
        [change.table === draft, change.once, drops, write?.hiveCasts, readTypes],
        statements[at]?.reads.map(({ after, before, fresh }) => [
          after.map((id) => statements.findIndex((each) => each.id === id)),
          before,
          fresh,
        ]),
      ]),
    ),
    reads: mergeReads(stored.map(({ after: _, fresh: __, ...read }) => read)),
    statements,
    result: own.map(({ change }) => change.id),
    scratch: scratch.map(({ id }) => schemaOf(id)),
    lineage: lineageOf(step),
  };
}
