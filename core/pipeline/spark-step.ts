// The two ends of a model's run on Spark. Between them the state machine runs spark/driver.py.
import { fillBizdate } from '../days.js';
import { DataError } from '../errors.js';
import { tableNamed } from '../project/graph.js';
import type { ModelStep } from '../project/plan.js';
import type { StepOutcome } from '../runs/run.js';
import { runPrefix } from '../runs/run-log.js';
import { encodeRecord } from '../store/records.js';
import type { Input } from '../warehouse/inputs.js';
import { prefixOf } from '../warehouse/warehouse.js';
import { check, publish, type Staged } from './check-and-publish.js';
import type { Handover, StepContext } from './run-step.js';

interface SparkProgress {
  startedAt: number;
  staged: Staged;
  warnings: string[];
}

/** What the driver leaves beside its job. */
type SparkResult = { rows: number } | { error: string };

const resultKey = ({ run, step }: StepContext): string => `${runPrefix(run)}spark/${step.name}.result.json`;

/** Writes the job for the driver: the model's own text, and the exact files of its inputs. */
export async function handToSpark(
  context: StepContext<ModelStep>,
  staged: Staged,
  inputs: Input[],
  warnings: string[],
): Promise<Handover> {
  const { services, run, step } = context;
  const { plan, store, runs } = services;
  if (!step.spark)
    throw new DataError('calls a function that only DuckDB has, so it cannot run on Spark.', { file: step.file });
  if (!services.hasSpark) {
    throw new DataError(
      `${step.name} is to run on Spark, but spark-submit is not on the PATH. "pip install pyspark==3.5.6" provides it.`,
    );
  }
  const job = {
    bizdate: run.bizdate,
    timezone: plan.timezone,
    inputs: inputs.map(({ table, partitions }) => ({
      table,
      columns: tableNamed(plan, table).columns,
      partitions: partitions
        .filter(({ rows }) => rows > 0)
        .map(({ day, storage, columns, files }) => ({
          day,
          storage,
          columns,
          files: files.map(({ key }) => store.address(key)),
        })),
    })),
    setup: step.spark.setup.map((statement) => fillBizdate(statement, run.bizdate)),
    query: fillBizdate(step.spark.query, run.bizdate),
    dynamicPartition: step.dynamicPartition,
    columns: step.columns,
    output: store.address(prefixOf(staged)),
    result: store.address(resultKey(context)),
  };
  const key = `${runPrefix(run)}spark/${step.name}.job.json`;
  await store.write(key, encodeRecord(job));
  const progress: SparkProgress = { startedAt: Date.now(), staged: { ...staged, engine: 'spark' }, warnings };
  await runs.putProgress(run, step.name, progress);
  return { next: 'spark', job: store.address(key) };
}

/** Passes what Spark wrote through the same checks and the same switch as DuckDB's output. */
export async function publishFromSpark(context: StepContext<ModelStep>): Promise<StepOutcome> {
  const { services, run, step } = context;
  const progress = await services.runs.progress<SparkProgress>(run, step.name);
  const stored = await services.store.read(resultKey(context));
  if (!progress || !stored) throw new DataError('The Spark job ended without leaving a result.');
  const result: SparkResult = JSON.parse(stored.body.toString());
  if ('error' in result) throw new DataError(`Spark: ${result.error}`, { file: step.file });

  const written = await services.store.list(prefixOf(progress.staged));
  const files = written
    .filter(({ key }) => /\/[^/_.][^/]*\.parquet$/.test(key))
    .map(({ key, bytes }) => ({ key, bytes }));
  const staged = { ...progress.staged, files, rows: result.rows };
  return { ...(await publish(context, staged, await check(context, staged))), warnings: progress.warnings };
}
