// Compiles the scripts of models/ in two passes. The first finds the tables, so that sources can be planned from their
// declarations. The second compiles each statement, orders them all, and makes a step for each table.

import { groupBy, itemAt } from '../base/lists.js';
import type { Mistakes } from '../base/mistakes.js';
import { NO_VARIABLES } from '../base/variables.js';
import type { CompiledModel, SqlFile, SqlScope, TableSchema } from './compiled.js';
import { attempt, invalid } from './faults.js';
import { assemble } from './models/assemble.js';
import { type CompiledChange, compileChange, hashOf } from './models/compile-change.js';
import { mayOnlyOverwriteItsDay, withDayWrites } from './models/day-writes.js';
import { type Draft, type Drafts, draftTables } from './models/drafts.js';
import { Order } from './models/order.js';
import * as remarks from './models/remarks.js';
import { Schemas } from './models/schemas.js';
import { readScript, type Script } from './models/script-file.js';
import { partitioningOf } from './partitioning.js';
import { loadUserFunctions, type UserFunctions } from './udfs/user-functions.js';

export interface Scripts extends Drafts {
  scripts: Script[];
  functions: UserFunctions;
  scope: Omit<SqlScope, 'tables'>;
  mistakes: Mistakes;
}

export interface ModelOptions {
  /** The sources that could be planned. */
  sources: TableSchema[];
  onSpark(table: Draft): boolean;
  /** The project's Spark properties. */
  settings?: Record<string, string>;
}

export interface CompiledModels {
  /** The models, each after those whose same day it reads. */
  models: CompiledModel[];
  notices: string[];
}

/**
 * The first pass: it reads the scripts and finds their tables. `sources` are the sources' keys in daybook.yaml.
 * Mistakes are gathered, not thrown.
 */
export async function readScripts(
  files: SqlFile[],
  sources: string[],
  scope: Scripts['scope'],
  mistakes: Mistakes,
): Promise<Scripts> {
  const functions = await loadUserFunctions(scope);
  const inOrder = files.toSorted((a, b) => (a.file < b.file ? -1 : 1));
  const scripts = inOrder.map((file) =>
    readScript(file, { variables: scope.variables, expand: functions.expand, mistakes }),
  );
  return { ...draftTables(scripts, sources, mistakes), scripts, functions, scope, mistakes };
}

function compileChanges(all: Scripts, schemas: Schemas, { onSpark, settings = {} }: ModelOptions): CompiledChange[] {
  const { changes, mistakes, functions, scope } = all;
  const ofModels = changes.filter(({ table }) => table.kind !== 'source');
  // Scratch is made by the steps that need it, so it may use what Spark alone has if one of those runs there.
  const sparkFiles = new Set(
    ofModels.filter(({ table }) => table.kind === 'model' && onSpark(table)).map(({ source }) => source),
  );
  return ofModels.flatMap((change) => {
    const context = { schemas, timezone: scope.timezone, duckdbOnly: functions.duckdbOnly, settings };
    const compile = (spark: boolean): CompiledChange => compileChange(change, { ...context, onSpark: spark });
    const compiled = mistakes.guard(() => {
      if (change.table.kind === 'model') return compile(onSpark(change.table));
      return sparkFiles.has(change.source) ? (attempt(() => compile(false)) ?? compile(true)) : compile(false);
    });
    return compiled ?? [];
  });
}

/** Leaves out the DROP TABLE of a table that only overwrites its own day, as released projects have it. */
function withoutIgnoredDrops(changes: CompiledChange[], schema: TableSchema, notices: string[]): CompiledChange[] {
  const namesDt = changes.every(
    ({ write, change: { written } }) => !write || (written.kind === 'insert' && written.partition.length > 0),
  );
  if (!namesDt || !mayOnlyOverwriteItsDay(partitioningOf(schema), changes)) return changes;
  return changes.filter(({ change: { written, table } }) => {
    if (written.kind !== 'dropTable' && written.kind !== 'createTable') return true;
    const wayOut = 'To empty it each day, write TRUNCATE TABLE.';
    notices.push(
      remarks.notice(
        `as long as ${table.name} only overwrites its own day, dropping it is ignored. ${wayOut}`,
        written.at,
      ),
    );
    return false;
  });
}

/** Refuses a statement that draws random values and that several steps run, since each would get different rows. */
function refuseSharedRandomness(steps: Map<CompiledChange, unknown>[], mistakes: Mistakes): void {
  for (const [{ volatile, change }, runs] of groupBy(
    steps.flatMap((step) => [...step.keys()]),
    (each) => each,
  )) {
    if (!volatile || runs.length < 2) continue;
    const wayOut = 'Write them to a table that is kept, in a script of its own.';
    mistakes.add(
      invalid(
        `this draws random values, and ${runs.length} tables would each get others. ${wayOut}`,
        change.statement.at,
      ),
    );
  }
}

/**
 * The second pass: it compiles every model. If `mistakes` holds any afterwards, the result lacks the tables they touch.
 */
export function compileModels(all: Scripts, options: ModelOptions): CompiledModels {
  const { scripts, tables, views, mistakes, functions, scope } = all;
  const schemas = new Schemas(all, {
    sources: options.sources,
    broken: new Set(scripts.flatMap(({ broken }) => broken)),
    functions: functions.functions,
    timezone: scope.timezone,
    dayPattern: (scope.variables ?? NO_VARIABLES).dayPattern,
    mistakes,
  });
  const notices = [...tables.flatMap(remarks.noticesOfTable), ...scripts.flatMap(remarks.noticesOfScript)];
  const compiled = compileChanges(all, schemas, options);
  const byDraft = groupBy(compiled, ({ change }) => change.table);
  const known = new Map(options.sources.map((source) => [source.name, source]));
  const changes = new Map<string, CompiledChange[]>();
  for (const draft of new Set([...tables, ...byDraft.keys()])) {
    mistakes.guard(() => {
      if (draft.kind === 'source') return remarks.refuseSourceChanges(draft);
      const { schema } = schemas.of(draft);
      const own = withoutIgnoredDrops(byDraft.get(draft) ?? [], schema, notices);
      known.set(draft.id, { ...schema, partitioning: withDayWrites(partitioningOf(schema), own) });
      changes.set(draft.id, own);
      for (const { change } of own) remarks.refuseForeignDrop(change, scripts);
      notices.push(...own.flatMap((each) => remarks.checkDatabases(each, known.get(draft.id) ?? schema)));
      remarks.refuseUnfilled(
        draft,
        compiled.find(({ reads }) => reads.some(({ table }) => table === draft.id)),
      );
    });
  }
  for (const { query, using } of views) {
    const isUsed = compiled.some(({ references }) =>
      references.some(({ entry }) => 'view' in entry && entry.view.query === query),
    );
    if (!isUsed) mistakes.guard(() => schemas.resolve({ local: [], setup: [], using }, query));
  }

  const schemaOf = (table: string): TableSchema => known.get(table) as TableSchema;
  const scratch = new Set(
    [...byDraft.keys(), ...all.changes.flatMap(({ local }) => local)].flatMap((each) =>
      'changes' in each && each.kind === 'scratch' ? each : [],
    ),
  );
  for (const draft of scratch)
    if (!known.has(draft.id)) mistakes.guard(() => known.set(draft.id, schemas.of(draft).schema));
  const order = new Order({ changes, schemaOf, isScratch: (table) => [...scratch].some(({ id }) => id === table) });
  mistakes.guard(() => remarks.refuseSharedSource(compiled, schemaOf));
  const kept = new Set([...changes.values()].flat());
  const sorted = mistakes.guard(() => order.sorted(compiled.filter((each) => kept.has(each)))) ?? [];
  const rank = new Map(sorted.map((each, at) => [each, at]));
  const rankOf = (each: CompiledChange | undefined): number => (each && rank.get(each)) ?? -1;

  const drafts = tables
    .filter(({ id, kind }) => kind === 'model' && changes.has(id))
    .sort((a, b) => rankOf(changes.get(a.id)?.at(-1)) - rankOf(changes.get(b.id)?.at(-1)));
  const steps = drafts.map(({ id }) => order.stepOf(id));
  refuseSharedRandomness(steps, mistakes);
  const models = drafts.map((draft, at) => {
    const statements = [...itemAt(steps, at)].sort(([a], [b]) => rankOf(a) - rankOf(b));
    const model = assemble({ draft, statements, schemaOf, scratch: [...scratch] });
    const isDropped = changes.get(draft.id)?.length !== (byDraft.get(draft) ?? []).length;
    if (!isDropped || !partitioningOf(model).mayBeDaily) return model;
    return { ...model, basis: hashOf(model.basis, 'dropped'), emptiesUnlessOwnDay: true };
  });
  return { models, notices: [...new Set(notices)] };
}
