// Which function runs each export, and what its role may do outside the project's bucket.
import { Aws } from 'aws-cdk-lib';
import type * as iam from 'aws-cdk-lib/aws-iam';
import type { ExportTarget } from '../core/plan/export-target.js';
import type { SinkStep } from '../core/plan/plan.js';
import { onAnyDay } from '../core/sources/inputs/glob.js';
import { PREFIX } from '../core/store/layout.js';
import { allow, type Prefixes, s3ArnOf } from './grants.js';

/**
 * A function and a role for each kind, however many exports there are. A function in a VPC has no internet, and a user's
 * own code should hold no other target's password.
 */
export const EXPORT_IDS: Record<ExportTarget['kind'], string> = {
  orders: 'Sink',
  database: 'ExportDatabases',
  file: 'ExportFiles',
  dynamodb: 'ExportDynamoDb',
  module: 'ExportModules',
};

const TABLE_ACTIONS = ['DescribeTable', 'CreateTable', 'Scan', 'BatchWriteItem'].map((action) => `dynamodb:${action}`);

/** Their locks and records, and the files that those with a plain path write. */
export function exportPrefixes(exports: SinkStep[]): Required<Prefixes> {
  const write = exports.flatMap(({ target }) => {
    if (target.kind === 'orders') return `${PREFIX.locks}${target.table}`;
    const files = target.kind === 'file' && !target.bucket ? [PREFIX.exported] : [];
    return [`${PREFIX.locks}${PREFIX.exports}`, PREFIX.exports, ...files];
  });
  return { read: [PREFIX.exports], write, remove: write.filter((prefix) => prefix === PREFIX.exported) };
}

export function grantTargets(role: iam.Role, exports: SinkStep[]): void {
  const targets = exports.map(({ target }) => target);
  const objects = targets.flatMap((target) =>
    target.kind === 'file' && target.bucket ? s3ArnOf(`${target.bucket}/${onAnyDay(target.path, '*')}`) : [],
  );
  // A day's file is deleted when the day is removed.
  allow(role, ['s3:PutObject', 's3:AbortMultipartUpload', 's3:DeleteObject'], objects);
  const tables = targets.flatMap((target) =>
    target.kind === 'dynamodb'
      ? `arn:${Aws.PARTITION}:dynamodb:${Aws.REGION}:${Aws.ACCOUNT_ID}:table/${target.table}`
      : [],
  );
  allow(role, TABLE_ACTIONS, tables);
}
