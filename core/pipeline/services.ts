import type { Secrets } from '../base/secrets.js';
import type { OrderTables } from '../orders/tables.js';
import type { Plan } from '../plan/plan.js';
import { type IsRunning, Locks } from '../runs/locks.js';
import type { RunRecord, StepResult } from '../runs/run.js';
import { RunLog } from '../runs/run-log.js';
import type { Assignment } from '../runs/work-queue.js';
import type { SourceAccess } from '../sources/contract.js';
import type { ObjectStore } from '../store/object-store.js';
import type { Catalog } from '../warehouse/catalog.js';
import { Warehouse } from '../warehouse/warehouse.js';

/** The bucket and what is kept in it. */
export interface Bucket {
  store: ObjectStore;
  warehouse: Warehouse;
  runs: RunLog;
  locks: Locks;
  isRunning: IsRunning;
}

export function bucketOn(store: ObjectStore, isRunning: IsRunning): Bucket {
  return {
    store,
    isRunning,
    warehouse: new Warehouse(store),
    runs: new RunLog(store),
    locks: new Locks(store, isRunning),
  };
}

/** Where logs and metrics go. */
export interface Monitor {
  scheduleFired(): void;
  stepEnded(bizdate: string, result: StepResult): void;
  runEnded(record: RunRecord): void;
}

/** All that a step touches. This is the whole difference between a laptop and AWS. */
export interface Services extends Bucket {
  plan: Plan;
  orders: OrderTables;
  catalog: Catalog;
  secrets: Secrets;
  files: SourceAccess['files'];
  monitor: Monitor;
  scratchRoot: string;
  /** When (epoch ms) this call will be cut off. */
  deadline: number;
  hasSpark: boolean;
  /** Answers the worker that waits with this token. A token that no longer waits is passed over. */
  wake(token: string, assignment: Assignment): Promise<void>;
}
