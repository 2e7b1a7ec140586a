// Finds the project's tables, and for each the statements that declare it and change it. No query is read yet.

import { bareName, groupBy } from '../../base/lists.js';
import { Consequence, type Mistakes } from '../../base/mistakes.js';
import type { ViewDefinition } from '../compiled.js';
import { invalid, type Position } from '../faults.js';
import type { CreateTable } from '../parse/create-table.js';
import type { CreateView, Statement } from '../parse/statements.js';
import type { TableRef } from '../parse/table-name.js';
import type { DropPartitions, Insert, RowChange } from '../parse/writes.js';
import { choose, type Named } from '../resolve/namespace.js';
import { databaseOf, isScratch, type Placed, type Script, statementsAbout } from './script-file.js';

export interface Draft extends Named {
  kind: 'model' | 'source' | 'scratch';
  at?: Position;
  creates: Placed<CreateTable>[];
  /** The statements that change the table, in the order of their files' paths. */
  changes: Change[];
}

/** A statement that changes rows. CREATE TABLE … AS stands here as an INSERT, and DROP TABLE as a TRUNCATE. */
export interface Change extends Placed<Insert | RowChange | DropPartitions> {
  id: number;
  table: Draft;
  /** The statement as it is written. */
  written: Statement;
  /** CREATE TABLE IF NOT EXISTS … AS fills a table only where it does not exist. */
  once: boolean;
  /** The SET statements and temporary views that come before it in its script. */
  setup: Placed[];
  local: (Draft | Placed<CreateView>)[];
}

export interface Drafts {
  tables: Draft[];
  views: ViewDefinition[];
  /** All the statements that change rows, in the order of the files and of the statements in each. */
  changes: Change[];
}

export const fills = ({ statement }: Pick<Placed, 'statement'>): boolean =>
  statement.kind === 'insert' ||
  statement.kind === 'rowChange' ||
  (statement.kind === 'createTable' && !!statement.query);

export function viewOf(placed: Placed<CreateView>): ViewDefinition {
  const { table, columns, query } = placed.statement;
  return { name: table.name, database: databaseOf(table, placed), columns, query, using: placed.using };
}

function draftOf(ref: TableRef, placed: Placed, kind: Draft['kind']): Draft {
  if (kind === 'model' && ![ref.name, ref.database ?? 'x'].every((name) => /^[a-z_]\w*$/.test(name))) {
    const reason = ref.name.includes('${')
      ? "a table's name cannot hold the day, unless its script drops it again. Partition one table by the day."
      : 'name a table with letters, digits and "_", a letter first.';
    throw invalid(reason, ref.at);
  }
  return {
    id: ref.name,
    name: ref.name,
    database: databaseOf(ref, placed),
    kind,
    at: ref.at,
    creates: [],
    changes: [],
  };
}

function asChanges(statement: Statement): Change['statement'][] {
  if (statement.kind === 'insert' || statement.kind === 'rowChange' || statement.kind === 'dropPartitions')
    return [statement];
  if (statement.kind !== 'createTable' && statement.kind !== 'dropTable') return [];
  const { at, table } = statement;
  const truncate: DropPartitions = { kind: 'dropPartitions', at, table, specs: [[]] };
  if (statement.kind === 'dropTable') return [truncate];
  const { query, replaces } = statement;
  const inserts: Insert[] = query
    ? [{ kind: 'insert', at, table, overwrite: true, partition: [], byName: false, query }]
    : [];
  return [...(replaces ? [truncate] : []), ...inserts];
}

class Drafter {
  readonly tables: Draft[] = [];
  readonly views: ViewDefinition[] = [];
  readonly changes: Change[] = [];
  private scratchCount = 0;

  constructor(private readonly mistakes: Mistakes) {}

  declare(script: Script, placed: Placed): void {
    const { statement } = placed;
    if (statement.kind !== 'createTable' && statement.kind !== 'view') return;
    if (isScratch(script, placed as Placed<typeof statement>)) return;
    const [{ name }, database] = [statement.table, databaseOf(statement.table, placed)];
    const isSame = (other: Omit<Named, 'id'>): boolean => other.name === name && other.database === database;
    if (this.views.some(isSame) || (statement.kind === 'view' && this.tables.some(isSame)))
      throw invalid(
        `there is already a table or view named ${name}. A view that serves one script can be TEMPORARY.`,
        statement.at,
      );
    if (statement.kind === 'view') this.views.push(viewOf({ ...placed, statement }));
    else (this.tables.find(isSame) ?? this.add(statement.table, placed)).creates.push({ ...placed, statement });
  }

  private add(ref: TableRef, placed: Placed): Draft {
    const draft = draftOf(ref, placed, 'model');
    this.tables.push(draft);
    return draft;
  }

  /**
   * Finds the table that a statement names. One that names another database than the declaration's means another table.
   */
  private target(ref: TableRef, placed: Placed, local: Draft[]): Draft | undefined {
    const database = databaseOf(ref, placed);
    const alike = [...local, ...this.tables].filter(({ name }) => name === ref.name);
    const fitting = alike.filter(
      (each) =>
        !database ||
        !each.database ||
        each.database === database ||
        (!ref.database && each.creates.some(({ source }) => source === placed.source)),
    );
    return choose(fitting, ref, placed.using);
  }

  /** Declares the table that an INSERT writes, if nothing else does: an INSERT needs no CREATE TABLE. */
  declareWritten(script: Script, placed: Placed): void {
    const { statement } = placed;
    if (statement.kind !== 'insert') return;
    const about = statementsAbout(script, placed as Placed<Insert>);
    if (about.some((each) => each.statement.kind === 'createTable' || each.statement.kind === 'view')) return;
    if (this.target(statement.table, placed, [])) return;
    if (this.views.some(({ name }) => name === statement.table.name))
      throw invalid(`${statement.table.name} is a view, so no script may write it.`, statement.at);
    this.add(statement.table, placed);
  }

  /** Follows a script from its first statement to its last. */
  read(script: Script, unknown: (ref: TableRef) => Error): void {
    let local: Change['local'] = [];
    const setup: Placed[] = [];
    const scratch = (): Draft[] => local.filter((each) => 'changes' in each);
    const isView = (each: Change['local'][number], name: string): boolean =>
      'statement' in each && each.statement.table.name === name;

    const follow = (placed: Placed): void => {
      const { statement } = placed;
      if (statement.kind === 'set') setup.push(placed);
      if (!('table' in statement)) return;
      const ref = statement.table;
      if (statement.kind === 'view' || statement.kind === 'dropView') {
        local = local.filter((each) => !isView(each, ref.name));
        if (statement.kind === 'dropView' || !isScratch(script, placed as Placed<CreateView>)) return;
        local.push(placed as Placed<CreateView>);
        setup.push(placed);
        return;
      }
      let table = this.target(ref, placed, scratch());
      const before = [...local];
      if (statement.kind === 'createTable' && isScratch(script, placed as Placed<CreateTable>)) {
        if (table?.kind === 'scratch' && statement.ifNotExists) return;
        const replaced = table;
        table = draftOf(ref, placed, 'scratch');
        table.id = `${ref.name.replace(/\$\{.*?\}/g, 'day').replace(/\W/g, '_')} ${++this.scratchCount}`;
        table.creates.push(placed as Placed<CreateTable>);
        local = [...local.filter((each) => each !== replaced), table];
      }
      if (statement.kind === 'dropTable' && !this.empties(script, placed as Placed<typeof statement>, table)) {
        local = local.filter((each) => each !== table && !isView(each, ref.name));
        return;
      }
      if (!table) throw unknown(ref);
      const isFilledHere = statementsAbout(script, placed as Placed<typeof statement>).some(fills);
      // In a file that only declares a table, CREATE OR REPLACE is part of the declaration.
      if (statement.kind === 'createTable' && !isFilledHere) return;
      if (statement.kind === 'addFiles' && !isFilledHere && table.changes.some(fills))
        throw invalid(
          'ADD PARTITION … LOCATION is not carried out. Give the files as a source, or use "daybook load".',
          statement.at,
        );
      const isDropped = table.changes.some(({ written }) => written.kind === 'dropTable');
      for (const each of asChanges(statement)) {
        const id = this.changes.length;
        const once =
          statement.kind === 'createTable' && statement.ifNotExists && table.kind !== 'scratch' && !isDropped;
        const change = {
          ...placed,
          statement: each,
          written: statement,
          id,
          table,
          once,
          setup: [...setup],
          local: before,
        };
        this.changes.push(change);
        table.changes.push(change);
      }
    };
    for (const placed of script.statements) this.mistakes.guard(() => follow(placed));
  }

  /** Whether a DROP TABLE takes rows out of a stored table. Otherwise it ends scratch, or is part of a declaration. */
  private empties(script: Script, placed: Placed<Extract<Statement, { kind: 'dropTable' }>>, table?: Draft): boolean {
    if (!table || table.kind === 'scratch') return false;
    const about = statementsAbout(script, placed);
    const database = databaseOf(placed.statement.table, placed);
    if (database !== table.database && database && !about.some(fills)) return false;
    const next = about.slice(about.indexOf(placed)).find(({ statement }) => statement.kind === 'createTable');
    if (next) return !isScratch(script, next as Placed<CreateTable>) && about.some(fills);
    return about.some(fills) || script.statements.some(fills) || table.creates.some(fills);
  }
}

/** Adds a source to the tables. It takes over any CREATE TABLE of its name that no script fills. */
function addSource(tables: Draft[], id: string): void {
  const [name, database] = [bareName(id), id.includes('.') ? id.slice(0, id.indexOf('.')) : undefined];
  const alike = tables.filter(
    (each) =>
      each.kind === 'model' && each.name === name && (!database || !each.database || each.database === database),
  );
  const declared = alike.filter(({ changes }) => !changes.some(fills));
  const source: Draft = {
    id,
    name,
    database: database ?? declared[0]?.database,
    kind: 'source',
    creates: declared.flatMap(({ creates }) => creates),
    changes: declared.flatMap(({ changes }) => changes),
  };
  const clashing = alike.filter(
    (each) => !declared.includes(each) && (each.database === source.database || each.creates.length === 0),
  );
  tables.splice(0, tables.length, ...tables.filter((each) => ![...declared, ...clashing].includes(each)), source);
  source.changes.push(...clashing.flatMap(({ changes }) => changes));
  for (const change of source.changes) change.table = source;
  const other = declared.find((each) => each.database && source.database && each.database !== source.database);
  if (other)
    throw invalid(
      `two databases declare ${name}. In daybook.yaml, name its source as ${source.database}.${name}.`,
      other.at,
    );
}

export function draftTables(scripts: Script[], sources: string[], mistakes: Mistakes): Drafts {
  const drafter = new Drafter(mistakes);
  for (const pass of [drafter.declare, drafter.declareWritten])
    for (const script of scripts)
      for (const placed of script.statements) mistakes.guard(() => pass.call(drafter, script, placed));

  const broken = new Set(scripts.flatMap((script) => script.broken));
  const { tables, views, changes } = drafter;
  // A source that no script declares is declared here, so that statements about it find it.
  for (const id of sources.filter((each) => !tables.some(({ name }) => name === bareName(each))))
    tables.push({ id, name: bareName(id), kind: 'model', creates: [], changes: [] });
  for (const script of scripts) {
    drafter.read(script, (ref) =>
      broken.has(ref.name)
        ? new Consequence()
        : invalid(`unknown table "${ref.name}". Give it a CREATE TABLE.`, ref.at),
    );
  }
  for (const id of sources) mistakes.guard(() => addSource(tables, id));
  for (const alike of groupBy(tables, ({ name }) => name).values())
    for (const each of alike.length > 1 ? alike : [])
      if (each.kind === 'model' && each.database) each.id = `${each.database}.${each.name}`;
  return { tables, views, changes };
}
