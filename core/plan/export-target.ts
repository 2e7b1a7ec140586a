// Where an export's rows go, as the plan says it. It ships to Lambda, so it holds no secret.

import type { SecretRef } from '../base/secrets.js';
import type { UserModule } from '../base/user-modules.js';
import type { SinkName } from '../orders/sinks.js';
import type { DatabaseAddress } from '../sources/database/address.js';
import type { DatabaseAccess } from '../sources/database/database.js';

export interface DatabaseTarget extends DatabaseAccess {
  kind: 'database';
  address: DatabaseAddress & { table: string };
}

export interface FileTarget {
  kind: 'file';
  /** Present for an s3:// address. */
  bucket?: string;
  /** The key in that bucket, or else a path from the project's folder. It may hold placeholders. */
  path: string;
  format: 'csv' | 'jsonl' | 'parquet';
  spreadsheet: boolean;
}

export interface DynamoTarget {
  kind: 'dynamodb';
  table: string;
  /** The columns that are the partition key and the sort key. */
  key: string[];
}

export interface ModuleTarget {
  kind: 'module';
  module: UserModule;
  to?: string;
  parameters?: Record<string, string | SecretRef>;
}

/** One of the two daily tables of the order board. */
export interface OrdersTarget {
  kind: 'orders';
  table: SinkName;
}

export type ExportTarget = DatabaseTarget | FileTarget | DynamoTarget | ModuleTarget | OrdersTarget;

export function secretsOf(target: ExportTarget): SecretRef[] {
  if (target.kind === 'database') return target.config.password ? [target.config.password] : [];
  const parameters = target.kind === 'module' ? Object.values(target.parameters ?? {}) : [];
  return parameters.filter((value) => typeof value === 'object');
}
