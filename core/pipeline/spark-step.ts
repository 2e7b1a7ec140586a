// The two ends of a model's run on Spark. Between them the state machine runs spark/driver.py.
import { fillBizdate } from '../base/days.js';
import { DataError } from '../base/errors.js';
import { MATCHED_TWICE, type Start } from '../engine/run-model.js';
import { MAX_PARTITIONS, staticValues } from '../engine/write-parts.js';
import type { ModelStep } from '../plan/plan.js';
import type { StepOutcome } from '../runs/run.js';
import { runPrefix } from '../runs/run-log.js';
import type { CompiledStatement, StatementRead, TableSchema } from '../sql/schema.js';
import { allColumns, asRead, filterOn, mayPass, partitioningOf, specOn } from '../sql/schema.js';
import type { ObjectStore } from '../store/object-store.js';
import { encodeRecord } from '../store/records.js';
import type { Rowset } from '../warehouse/history.js';
import { type Changes, prefixOf, stored } from '../warehouse/layer.js';
import { damagedFile } from '../warehouse/pointer-index.js';
import { check, publish, type Staged } from './check-and-publish.js';
import type { Handover, StepContext } from './run-step.js';

interface SparkProgress {
  startedAt: number;
  staged: Staged;
  warnings: string[];
}

/** What the driver leaves beside its job. A part's files are named from the job's output folder. */
type SparkResult =
  | { drops: Changes['drops']; parts: (Omit<Changes['parts'][number], 'files'> & { files: string[] })[] }
  | { error: string; statement?: number };

const resultKey = ({ run, step }: StepContext): string => `${runPrefix(run)}spark/${step.name}.result.json`;

/** Throws if a file is gone or has the wrong size. Spark would read a cut-off text file as a shorter table. */
async function verifyFiles(store: ObjectStore, rowsets: Rowset[]): Promise<void> {
  const files = rowsets.flatMap((rowset) => rowset.files);
  const tables = new Set(
    files.map(({ key }) =>
      key
        .split('/')
        .slice(0, files.length > 50 ? 2 : 3)
        .join('/'),
    ),
  );
  const listed = await Promise.all([...tables].map((folder) => store.list(`${folder}/`)));
  const sizes = new Map(listed.flat().map(({ key, bytes }) => [key, bytes]));
  const wrong = files.find(({ key, bytes }) => sizes.get(key) !== bytes);
  if (wrong) throw new DataError(damagedFile(store, wrong, sizes.get(wrong.key)));
}

/** A statement for the driver: its own text for the day, and the exact files that it reads. */
function jobStatement(
  statement: CompiledStatement,
  start: Start,
  day: string,
  store: ObjectStore,
): { job: object; read: Rowset[] } {
  const schemaOf = (name: string): TableSchema => start.tables.find((table) => table.name === name) as TableSchema;
  const storedFor = (read: StatementRead): Rowset[] => {
    const filters = read.filters.map((filter) => filterOn(filter, day));
    return start
      .stored(read)
      .filter(({ values, rows }) => rows > 0 && filters.some((filter) => mayPass(values, filter)));
  };
  const { id, write } = statement;
  const table = schemaOf(statement.table);
  const { keys, keepsBlanks = false } = partitioningOf(table);
  const rowsets = statement.reads.map(storedFor);
  const reads = statement.reads.map((read, at) => ({
    table: read.table,
    columns: allColumns(asRead(schemaOf(read.table), read)),
    after: read.after,
    stored: rowsets[at]?.map(({ storage, columns, values, files }) => ({
      storage,
      columns,
      values,
      files: files.map(({ key }) => store.address(key)),
    })),
  }));
  const writing = write?.spark && {
    mode: write.mode,
    columns: table.columns,
    keys,
    keepsBlanks,
    partition: staticValues(table, specOn(write.partition, day)),
    hiveCasts: write.hiveCasts ?? false,
    setup: write.spark.setup.map((text) => fillBizdate(text, day)),
    query: fillBizdate(write.spark.query, day),
  };
  return {
    job: { id, reads, drops: statement.drops.map((filter) => filterOn(filter, day)), write: writing },
    read: rowsets.flat(),
  };
}

export async function handToSpark(
  context: StepContext<ModelStep>,
  staged: Staged,
  start: Start,
  warnings: string[],
): Promise<Handover> {
  const { services, run, step } = context;
  const { plan, store, runs } = services;
  const native = step.statements.find(({ write }) => write && !write.spark);
  if (native)
    throw new DataError('calls a function that only DuckDB has, so it cannot run on Spark.', {
      file: native.place.file,
    });
  if (!services.hasSpark) {
    throw new DataError(
      `${step.name} is to run on Spark, but spark-submit is not on the PATH. "pip install pyspark==3.5.6" provides it.`,
    );
  }
  const statements = step.statements
    .filter((each) => !start.skips(each))
    .map((each) => jobStatement(each, start, run.bizdate, store));
  await verifyFiles(
    store,
    statements.flatMap(({ read }) => read),
  );
  const job = {
    timezone: plan.timezone,
    statements: statements.map((each) => each.job),
    published: step.result,
    maxPartitions: MAX_PARTITIONS,
    matchedTwice: MATCHED_TWICE,
    output: store.address(prefixOf(staged)),
    result: store.address(resultKey(context)),
  };
  const key = `${runPrefix(run)}spark/${step.name}.job.json`;
  await store.write(key, encodeRecord(job, 2));
  const progress: SparkProgress = { startedAt: Date.now(), staged: { ...staged, engine: 'spark' }, warnings };
  await runs.putProgress(run, step.name, progress);
  return { next: 'spark', job: store.address(key) };
}

/** Passes what Spark wrote through the same checks and the same switch as DuckDB's output. */
export async function publishFromSpark(context: StepContext<ModelStep>): Promise<StepOutcome> {
  const { services, run, step } = context;
  const progress = await services.runs.progress<SparkProgress>(run, step.name);
  const left = await services.store.read(resultKey(context));
  if (!progress || !left) throw new DataError('The Spark job ended without leaving a result.');
  const result: SparkResult = JSON.parse(left.body.toString());
  if ('error' in result) {
    const place =
      step.statements.length > 1 ? step.statements.find(({ id }) => id === result.statement)?.place : undefined;
    throw new DataError(`Spark: ${result.error}`, place ?? { file: step.file });
  }

  const prefix = prefixOf(progress.staged);
  const sizes = new Map((await services.store.list(prefix)).map(({ key, bytes }) => [key, bytes]));
  const parts = result.parts.map((part) => ({
    ...part,
    files: part.files.map((name) => {
      const bytes = sizes.get(prefix + name);
      if (bytes === undefined) throw new DataError(`Spark did not leave ${services.store.address(prefix + name)}.`);
      return { key: prefix + name, bytes };
    }),
  }));
  const staged = { ...progress.staged, ...stored({ drops: result.drops, parts }, run.bizdate, step) };
  return { ...(await publish(context, staged, await check(context, staged))), warnings: progress.warnings };
}
