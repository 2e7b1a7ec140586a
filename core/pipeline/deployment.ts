// What the stack tells its functions and the command line about itself.
import { createHash } from 'node:crypto';
import type { OrderTableNames } from '../orders/tables.js';
import type { Plan } from '../plan/plan.js';
import type { CompiledQuery } from '../sql/schema.js';

/** The file beside the functions' code that holds a `DeployedPlan`. */
export const PLAN_FILE = 'plan.json';

export interface DeployedPlan {
  plan: Plan;
  /** For each local file of a source, its key in the CDK asset bucket. */
  assetKeys: Record<string, string>;
  /** For each table whose rows the API serves, the query that gives them. */
  displayQueries: Record<string, CompiledQuery>;
}

export interface FunctionEnvironment {
  DAYBOOK_BUCKET: string;
  DAYBOOK_DATABASE: string;
  DAYBOOK_ASSET_BUCKET: string;
  /** The JSON of `OrderTableNames`, which is empty in a project without orders. */
  DAYBOOK_ORDER_TABLES: string;
}

/** The stack's outputs, by their descriptions. Their ids depend on where the construct stands in an app. */
export const OUTPUT = {
  bucket: 'Daybook bucket',
  database: 'Daybook Glue database',
  dailyMachine: 'Daybook daily state machine',
  backfillMachine: 'Daybook backfill state machine',
  alarmTopic: 'Daybook alarm topic',
  dashboard: 'Daybook dashboard',
  userPool: 'Daybook user pool',
  userPoolClient: 'Daybook user pool client',
  planDigest: 'Daybook project digest',
  destroysData: 'Daybook destroys its data',
  /** A JSON object that gives a function's name for each key of `probeKeyOf`. */
  probes: 'Daybook functions that reach outside',
} as const;

/** Followed by a key of `OrderTableNames`. */
export const ORDER_TABLE_OUTPUT = 'Daybook table ';

export function orderTablesIn(outputs: Map<string, string>): OrderTableNames {
  const tables = [...outputs].filter(([description]) => description.startsWith(ORDER_TABLE_OUTPUT));
  const names = tables.map(([description, name]) => [description.slice(ORDER_TABLE_OUTPUT.length), name]);
  return Object.fromEntries(names);
}

export function stackNameOf(project: string, stage: string | undefined): string {
  return ['Daybook', project, stage].filter(Boolean).join('-');
}

export const METRIC_NAMESPACE = 'Daybook';

/** Hashes the plan, so that a command can tell whether the project in a folder is the one that is deployed. */
export function planDigest({ steps, timezone, frozen }: Plan): string {
  const facts = steps.map((step) =>
    step.kind === 'sink'
      ? [step.name, step.model, step.hash]
      : [step.name, step.hash, step.checks, step.keepDays, step.kind === 'model' && [step.basis, step.settings]],
  );
  return createHash('sha256')
    .update(JSON.stringify([facts, timezone, frozen]))
    .digest('hex')
    .slice(0, 16);
}
