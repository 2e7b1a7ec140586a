import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { asPermanent, isExhaustion } from '../engine/engine-errors.js';
import { writeModel } from '../engine/write-model.js';
import { DataError } from '../errors.js';
import type { EngineChoice } from '../project/config.js';
import type { ModelStep } from '../project/plan.js';
import type { StepOutcome } from '../runs/run.js';
import type { CompiledQuery } from '../sql/compiled.js';
import { type Input, inputVersions, resolveInputs, whyStale } from '../warehouse/inputs.js';
import { namedDays, newVersion, prefixOf } from '../warehouse/warehouse.js';
import { check, inSession, publish, type Staged } from './check-and-publish.js';
import { type Handover, outcomeOf, type StepContext } from './run-step.js';
import { handToSpark } from './spark-step.js';

/** Parquet grows by about this much when it is read, so its bytes weigh more than those of text. */
const PARQUET_WEIGHT = 4;

/** Builds a model's day in DuckDB, or hands it to Spark. `exhausted` says that an earlier call died of its size. */
export async function modelStep(context: StepContext<ModelStep>, exhausted: boolean): Promise<StepOutcome | Handover> {
  const { services, run, step } = context;
  const inputs = await resolveInputs(services.warehouse, step, run.bizdate);
  const earlier = run.missing && !run.resync ? await services.warehouse.partition(step.name, run.bizdate) : undefined;
  if (earlier && !whyStale(earlier, step, inputs)) return outcomeOf('current', earlier);

  const warnings = absentDays(context, inputs);
  const staged: Staged = {
    table: step.name,
    day: run.bizdate,
    version: newVersion(),
    storage: step.storage,
    columns: step.columns,
    hash: step.hash,
    inputs: inputVersions(inputs, run.bizdate),
    engine: 'duckdb',
    files: [],
    rows: 0,
  };
  const choice: EngineChoice = run.engine === 'auto' ? (step.settings.engine ?? 'auto') : run.engine;
  const toSpark = (...why: string[]): Promise<Handover> => handToSpark(context, staged, inputs, [...warnings, ...why]);
  const mayMove = choice === 'auto' && services.hasSpark && step.spark !== undefined;

  if (choice === 'spark' || (mayMove && weightMb(inputs) > services.plan.spark.thresholdMb)) return toSpark();
  if (!step.duckdb)
    throw new DataError('is marked to run on Spark, so --engine duckdb cannot run it.', { file: step.file });
  if (!exhausted) {
    try {
      return { ...(await buildInDuckDb(context, step.duckdb, staged, inputs)), warnings };
    } catch (error) {
      if (!isExhaustion(error)) throw asPermanent(error, step.file);
    }
  }
  if (mayMove) return toSpark('DuckDB ran out of memory, disk or time, so Spark took over.');
  throw new DataError(
    'ran out of memory, disk or time. Give it more under "models" in daybook.yaml, or run it on Spark.',
    {
      file: step.file,
    },
  );
}

function weightMb(inputs: Input[]): number {
  const partitions = inputs.flatMap((input) => input.partitions);
  return (
    partitions.reduce(
      (sum, { bytes, storage }) => sum + bytes * (storage.format === 'parquet' ? PARQUET_WEIGHT : 1),
      0,
    ) / 1e6
  );
}

/** Without an input's own day the result would be silently empty, so that fails. Absent other days are warnings. */
function absentDays({ run: { bizdate }, step }: StepContext<ModelStep>, inputs: Input[]): string[] {
  return inputs.flatMap(({ table, days, partitions }) => {
    const absent = (namedDays(days, bizdate) ?? []).filter(
      (day) => !partitions.some((partition) => partition.day === day),
    );
    const others = absent.filter((day) => day !== bizdate);
    if (table !== step.name && absent.includes(bizdate)) {
      throw new DataError(`${table} has no partition for ${bizdate}. Run that table first, or leave out --select.`);
    }
    return others.length > 0
      ? `${table} has no partition for ${others.join(', ')}; filling it later makes this day stale.`
      : [];
  });
}

function buildInDuckDb(
  context: StepContext<ModelStep>,
  query: CompiledQuery,
  empty: Staged,
  inputs: Input[],
): Promise<StepOutcome> {
  return inSession(context, async (session) => {
    for (const { table, partitions } of inputs) await session.attach(table, partitions);
    // Laid out as in the bucket, since a view of several days takes `dt` from each file's path.
    const key = `${prefixOf(empty)}part-0.parquet`;
    const path = join(session.settings.scratch, key);
    const rows = await writeModel(session, context.step, query, path);
    const staged = { ...empty, rows, files: [{ key, bytes: (await stat(path)).size }] };
    const local = { ...staged, paths: [path] };
    const checks = await check(context, local, session);
    await context.services.store.moveIn(key, path);
    return publish(context, staged, checks);
  });
}
