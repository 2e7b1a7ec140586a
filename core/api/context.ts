import type { Outcome } from '../charts/cache.js';
import type { Question } from '../charts/question.js';
import type { OrderTables } from '../orders/tables.js';
import type { Bucket } from '../pipeline/services.js';
import type { Plan } from '../plan/plan.js';
import type { CompiledQuery } from '../sql/schema.js';
import type { Catalog } from '../warehouse/catalog.js';
import type { Access } from './access.js';
import type { PartitionReader } from './partition-reader.js';

export interface ServedProject {
  plan: Plan;
  access: Access;
  /** See display-query.ts. */
  displayQuery(table: string): Promise<CompiledQuery>;
  /** Why the project's files no longer compile, in which case `plan` is the last that did. */
  problem?: string;
  /** Changes with the project's files, where they are watched. */
  revision?: string;
}

/** All that the routes read. This is the whole difference between `daybook serve` and the Lambda. */
export interface ApiContext extends Pick<Bucket, 'warehouse' | 'runs' | 'isRunning'> {
  catalog: Catalog;
  orders: OrderTables;
  reader: PartitionReader;
  answerChart(question: Question): Promise<Outcome>;
  project(): Promise<ServedProject>;
}
