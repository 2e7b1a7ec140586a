import type { OrderTables } from '../../core/orders/tables.js';
import type { Bucket } from '../../core/pipeline/services.js';
import type { Plan } from '../../core/plan/plan.js';
import type { Project } from '../../core/project/load.js';
import type { Catalog } from '../../core/warehouse/catalog.js';

export type MachineName = 'daily' | 'backfill';

export interface Ending {
  succeeded: boolean;
  /** Why it did not. */
  reason?: string;
}

export interface Execution {
  ended: Promise<Ending>;
  /** How often to look for progress: a folder is free to read, and S3 is not. */
  pollMs: number;
  /** What becomes of it when the command is stopped. */
  ifStopped: string;
}

/** Where a command acts: this computer, or the deployed stack. */
export interface Target extends Bucket {
  orders: OrderTables;
  catalog: Catalog;
  scratchRoot: string;
  /** Whether runs here use this plan, and not one that was deployed from other files. */
  isCurrent(plan: Plan): boolean;
  /** Starts one of the two state machines, under a name that no execution has had. */
  start(machine: MachineName, name: string, input: object, project: Project): Promise<Execution>;
}
