import type { SourceTable } from '../sources/contract.js';
import type { SourcePlan } from '../sources/source-plan.js';
import type { CompiledModel, CompiledQuery } from '../sql/schema.js';
import type { Storage } from '../store/data-files.js';
import type { Page } from './chart.js';
import type { Check } from './check.js';
import type { Config, ModelSettings } from './config.js';
import type { ExportTarget } from './export-target.js';

interface Scheduled {
  name: string;
  /** The steps that must end first on the same day. */
  parents: string[];
}

export interface SourceStep extends Scheduled, SourceTable {
  kind: 'source';
  /** Absent for `order_source`, which every project with orders has. */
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

/** An export: it sends a table's rows out of the warehouse. */
export interface SinkStep extends Scheduled {
  kind: 'sink';
  /** The table, which may also be a source. */
  model: string;
  columns: string[];
  target: ExportTarget;
  /** The target's address, as messages show it. */
  address: string;
  /** Changes when its settings or its columns change what the target would hold. */
  hash: string;
  /** The query that writes its values as text: see exports/compile-texts.ts. The order board needs none. */
  texts?: CompiledQuery;
}

export type TableStep = SourceStep | ModelStep;
export type Step = TableStep | SinkStep;

/** A compiled project. It is plain JSON that holds no secret, and it ships with the functions. */
export interface Plan
  extends Omit<Config, 'name' | 'sources' | 'models' | 'exports' | 'variables' | 'keepDays' | 'lifecycle'> {
  name: string;
  /** The steps, each after its parents. */
  steps: Step[];
  /** The files of `dashboards/`. */
  pages: Page[];
}
