import type { Page } from '../charts/chart.js';
import type { Check } from '../checks/check.js';
import type { SinkName } from '../orders/sinks.js';
import type { SourceTable } from '../sources/contract.js';
import type { SourcePlan } from '../sources/source-plan.js';
import type { CompiledModel } from '../sql/compiled.js';
import type { Storage } from '../warehouse/partition.js';
import type { Config, ModelSettings } from './config.js';

interface Scheduled {
  name: string;
  /** The steps that must end first on the same day. */
  parents: string[];
}

export interface SourceStep extends Scheduled, SourceTable {
  kind: 'source';
  /** Absent for `order_source`, which every project has. */
  source?: SourcePlan;
  checks: Check[];
  keepDays?: number;
}

export interface ModelStep extends Scheduled, CompiledModel {
  kind: 'model';
  storage: Storage;
  settings: ModelSettings;
  checks: Check[];
  keepDays?: number;
}

/** Writes a model's rows to the order table that the step is named for. */
export interface SinkStep extends Scheduled {
  kind: 'sink';
  name: SinkName;
  model: string;
  columns: string[];
}

export type TableStep = SourceStep | ModelStep;
export type Step = TableStep | SinkStep;

/** A compiled project. It is plain JSON that holds no secret, and it ships with the functions. */
export interface Plan extends Omit<Config, 'name' | 'sources' | 'models' | 'variables' | 'keepDays' | 'lifecycle'> {
  name: string;
  /** Each after its parents. */
  steps: Step[];
  /** The files of `dashboards/`. */
  pages: Page[];
}
