// Gives each table's schema when a statement first needs it, and what the names in a statement mean.

import { groupBy } from '../../base/lists.js';
import { Consequence, type Mistakes } from '../../base/mistakes.js';
import type { TableSchema } from '../compiled.js';
import { attempt, invalid } from '../faults.js';
import type { Definition } from '../functions/definition.js';
import type { CreateTable } from '../parse/create-table.js';
import type { Token } from '../parse/lexer.js';
import type { Insert } from '../parse/writes.js';
import { choose, type Entry, type Namespace, tableEntry, viewEntry } from '../resolve/namespace.js';
import { type ResolvedScript, resolveScript } from '../resolve/script.js';
import { type Change, type Draft, type Drafts, viewOf } from './drafts.js';
import type { Placed } from './script-file.js';
import {
  columnsOfQuery,
  declaredShape,
  describeShape,
  inferredShape,
  type Shape,
  schemaOf,
  shapeOfSchema,
  withImpliedDay,
} from './table-shape.js';

export interface SchemaContext {
  /** The sources whose columns are known. */
  sources: TableSchema[];
  /** The bare names of tables whose statements have mistakes. */
  broken: ReadonlySet<string>;
  functions: ReadonlyMap<string, Definition>;
  timezone: string;
  dayPattern: string;
  mistakes: Mistakes;
}

const listsColumns = ({ statement }: Placed<CreateTable>): boolean => statement.columns.length > 0 || !!statement.like;

function unknowable(): never {
  throw new Consequence();
}

export class Schemas {
  readonly stored: Namespace['stored'];
  private readonly known = new Map<Draft, { shape: Shape; schema: TableSchema } | undefined>();
  private readonly resolved = new Map<Token[], ResolvedScript>();
  private readonly underWay: Draft[] = [];

  constructor(
    private readonly drafts: Drafts,
    private readonly context: SchemaContext,
  ) {
    const entries = [
      ...drafts.tables.map((draft) => this.entryOf(draft)),
      ...drafts.views.map((view) => viewEntry(view)),
    ];
    const lost = [...context.broken].filter((name) => !entries.some((entry) => entry.name === name));
    this.stored = groupBy(
      [...entries, ...lost.map((name): Entry => ({ id: name, name, schema: unknowable }))],
      ({ name }) => name,
    );
  }

  private entryOf(draft: Draft): Entry {
    const { id, name, database, kind } = draft;
    if (kind !== 'source') return { id, name, database, schema: () => this.of(draft).schema };
    const source = this.context.sources.find((table) => table.name === id);
    return source ? { ...tableEntry(source), database } : { id, name, database, schema: unknowable };
  }

  namespaceOf({ local, using }: Pick<Change, 'local' | 'using'>): Namespace {
    const entries = local.map((each) => ('changes' in each ? this.entryOf(each) : viewEntry(viewOf(each), true)));
    return { stored: this.stored, local: entries, using };
  }

  resolve(change: Pick<Change, 'local' | 'using' | 'setup'>, query: Token[], lenient = false): ResolvedScript {
    const { functions, timezone } = this.context;
    const settings = change.setup.flatMap(({ statement }) => (statement.kind === 'set' ? statement : []));
    const around = { namespace: this.namespaceOf(change), settings, functions, timezone, lenient };
    if (lenient) return resolveScript(query, around);
    const script = this.resolved.get(query) ?? resolveScript(query, around);
    this.resolved.set(query, script);
    return script;
  }

  /**
   * Gives a table's shape and schema. If its own statements have a mistake, it records that and throws a Consequence.
   */
  of(draft: Draft): { shape: Shape; schema: TableSchema } {
    if (this.underWay.includes(draft)) {
      const cycle = [...this.underWay.slice(this.underWay.indexOf(draft)), draft]
        .map(({ name }) => name)
        .join(' reads ');
      throw invalid(
        `these models form a cycle: ${cycle}. To read an earlier day of ${draft.name}, give it a CREATE TABLE.`,
      );
    }
    if (!this.known.has(draft)) {
      this.underWay.push(draft);
      const shape = this.context.mistakes.guard(() => this.shapeOf(draft));
      this.underWay.pop();
      this.known.set(draft, shape && { shape, schema: schemaOf(draft, shape, this.context.dayPattern) });
    }
    return this.known.get(draft) ?? unknowable();
  }

  private shapeOf(draft: Draft): Shape {
    const declarations = draft.creates.filter(listsColumns);
    if (declarations.length === 0 && this.context.broken.has(draft.name)) unknowable();
    const fillers = draft.changes.filter(
      ({ statement, written }) =>
        statement.kind === 'insert' && (draft.creates.every((each) => !each.statement.query) || written !== statement),
    );
    const found =
      declarations.length > 0
        ? declarations.map((placed) => ({
            at: placed.statement.at,
            shape: withImpliedDay(this.declared(placed), draft),
          }))
        : fillers.flatMap((change, at) => {
            // A later statement may read the table, and then takes its columns from the first.
            const infer = (): Shape => this.inferred(draft, change, change.statement as Insert);
            const shape = at === 0 ? infer() : attempt(infer);
            return shape ? { at: change.statement.at, shape } : [];
          });
    const [first] = found;
    if (!first) throw invalid(`list the columns of ${draft.name}, or fill it with an INSERT.`, draft.at);
    const typesOf = (shape: Shape): string =>
      declarations.length > 0 ? describeShape(shape) : describeShape(shape).replace(/([(,] ?)\S+ /g, '$1');
    const other = found.find(({ shape }) => typesOf(shape) !== typesOf(first.shape));
    if (!other) return first.shape;
    const both = `${describeShape(other.shape)} here, and ${describeShape(first.shape)} in ${first.at.source.file}`;
    throw invalid(
      `${draft.name} is ${both}. Give it one CREATE TABLE, or drop it at the end of each script.`,
      other.at,
    );
  }

  private declared({ statement, using }: Placed<CreateTable>): Shape {
    const { like } = statement;
    if (!like) return declaredShape(statement);
    const model = choose(
      this.drafts.tables.filter(({ name }) => name === like.name),
      like,
      using,
    );
    if (!model && !this.context.broken.has(like.name)) throw invalid(`unknown table "${like.name}".`, like.at);
    if (model?.kind !== 'source') return this.of(model ?? unknowable()).shape;
    return shapeOfSchema(this.context.sources.find(({ name }) => name === model.id) ?? unknowable(), like.at);
  }

  private inferred(draft: Draft, change: Change, insert: Insert): Shape {
    const { fields } = this.resolve(change, insert.query);
    const create = change.written.kind === 'createTable' ? change.written : draft.creates[0]?.statement;
    const isDeclared = create && (create.query || create.partitionedBy.length > 0) && insert.partition.length === 0;
    return withImpliedDay(
      isDeclared ? declaredShape(create, columnsOfQuery(insert, fields)) : inferredShape(insert, fields),
      draft,
    );
  }
}
