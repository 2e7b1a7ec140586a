import { join } from 'node:path';
import pMap from 'p-map';
import { dayIn } from '../base/days.js';
import { DataError } from '../base/errors.js';
import { asPermanent, isExhaustion } from '../duckdb/engine-errors.js';
import { runModel, type Start } from '../engine/run-model.js';
import type { EngineChoice } from '../plan/config.js';
import type { ModelStep } from '../plan/plan.js';
import type { StepOutcome } from '../runs/run.js';
import { inputsToRecord, isFirstDay, whyStale } from '../warehouse/freshness.js';
import { type Input, resolveInputs, rowsetsOf } from '../warehouse/inputs.js';
import { filesOf, prefixOf, stored } from '../warehouse/layer.js';
import { newVersion, type Snapshot } from '../warehouse/warehouse.js';
import { check, inSession, publish, type Staged } from './check-and-publish.js';
import { reviewInputs } from './review-inputs.js';
import { type Handover, outcomeOf, type StepContext, snapshotOf } from './run-step.js';
import { handToSpark } from './spark-step.js';

/** Parquet grows by about this much when it is read, so its bytes weigh more than those of text. */
const PARQUET_WEIGHT = 4;

/** Builds a model's day in DuckDB, or hands it to Spark. `exhausted` says that an earlier call died of its size. */
export async function modelStep(context: StepContext<ModelStep>, exhausted: boolean): Promise<StepOutcome | Handover> {
  const { services, run, step } = context;
  const [{ plan, warehouse }, day] = [services, run.bizdate];
  const snapshot = snapshotOf(services);
  const [inputs, own] = await Promise.all([resolveInputs(snapshot, step, day), snapshot.history(step.name)]);
  const today = dayIn(plan.timezone, new Date());
  const outline = own.layerOn(day);
  // A day that was loaded holds the table's whole past, which no run could build again.
  const isLoaded = outline?.engine === 'load';
  if (
    outline &&
    (isLoaded || (run.missing && !run.resync && (outline.expired || !whyStale(step, outline, { today, inputs, own }))))
  ) {
    const earlier = await warehouse.layer(step.name, day);
    if (earlier)
      return isLoaded
        ? { ...outcomeOf('kept', earlier), reason: 'kept as it was loaded' }
        : outcomeOf('current', earlier);
  }

  const { gaps, warnings } = reviewInputs({ plan, step, day, inputs, own });
  const staged: Staged = {
    table: step.name,
    database: step.database,
    day,
    version: newVersion(),
    storage: step.storage,
    columns: step.columns,
    hash: step.hash,
    basis: step.basis,
    inputs: inputsToRecord(step, inputs, own, day),
    ...(gaps.length > 0 && { gaps }),
    ...(day >= today && { provisional: true }),
    engine: 'duckdb',
    files: [],
    rows: 0,
  };
  const start = await startOf(context, snapshot, inputs);
  const writes = step.statements.flatMap(({ write }) => write ?? []);
  const choice: EngineChoice = run.engine === 'auto' ? (step.settings.engine ?? 'auto') : run.engine;
  const toSpark = (...why: string[]): Promise<Handover> => handToSpark(context, staged, start, [...warnings, ...why]);
  const mayMove = choice === 'auto' && services.hasSpark && writes.every(({ spark }) => spark);
  const needsSpark = writes.some(({ duckdb }) => !duckdb);

  if (
    writes.length > 0 &&
    (choice === 'spark' || (mayMove && (needsSpark || weightMb(inputs) > plan.spark.thresholdMb)))
  )
    return toSpark();
  if (needsSpark)
    throw new DataError('is marked to run on Spark, so --engine duckdb cannot run it.', { file: step.file });
  if (!exhausted) {
    try {
      return { ...(await buildInDuckDb(context, staged, start)), warnings };
    } catch (error) {
      if (!isExhaustion(error)) throw asPermanent(error, step.file);
    }
  }
  if (mayMove) return toSpark('DuckDB ran out of memory, disk or time, so Spark took over.');
  throw new DataError(
    'ran out of memory, disk or time. Give it more under "models" in daybook.yaml, or run it on Spark.',
    { file: step.file },
  );
}

async function startOf({ step, run }: StepContext<ModelStep>, snapshot: Snapshot, inputs: Input[]): Promise<Start> {
  const names = step.statements.flatMap(({ table, reads }) => [table, ...reads.map((read) => read.table)]);
  const kept = [...new Set(names)].filter((name) => !step.scratch.some((table) => table.name === name));
  const histories = await Promise.all(kept.map((name) => snapshot.history(name)));
  const rowsets = inputs.map(rowsetsOf);
  return {
    tables: [...histories.map(({ table }) => table), ...step.scratch],
    stored({ table, byDay, before, fresh }) {
      const at = inputs.findIndex(({ read }) => read.table === table && read.byDay === byDay && read.before === before);
      return (!fresh && rowsets[at]) || [];
    },
    skips: ({ once, table }) =>
      once === true && histories.some((each) => each.table.name === table && !isFirstDay(each, run.bizdate)),
  };
}

function weightMb(inputs: Input[]): number {
  const weights = inputs
    .flatMap(({ pieces }) => pieces)
    .flatMap(({ files, storage }) =>
      files.map(({ bytes }) => bytes * (storage.format === 'parquet' ? PARQUET_WEIGHT : 1)),
    );
  return weights.reduce((sum, weight) => sum + weight, 0) / 1e6;
}

function buildInDuckDb(context: StepContext<ModelStep>, empty: Staged, start: Start): Promise<StepOutcome> {
  const { services, step } = context;
  return inSession(context, async (session) => {
    const changes = await runModel(session, step, start, prefixOf(empty));
    const staged = { ...empty, ...stored(changes, empty.day, step) };
    const checks = await check(context, staged, session);
    await pMap(filesOf(staged), ({ key }) => services.store.moveIn(key, join(session.settings.scratch, key)), {
      concurrency: 8,
    });
    return publish(context, staged, checks);
  });
}
