import { Duration, Size } from 'aws-cdk-lib';
import type * as lambda from 'aws-cdk-lib/aws-lambda';
import type * as s3 from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import type { FunctionEnvironment } from '../core/pipeline/deployment.js';
import type { Plan } from '../core/plan/plan.js';
import { PREFIX } from '../core/store/layout.js';
import type { Functions } from './functions.js';
import { foldersOf, grantPrefixes } from './grants.js';

export interface ChartsProps {
  readonly plan: Plan;
  readonly bucket: s3.IBucket;
  readonly functions: Functions;
  readonly environment: FunctionEnvironment;
}

/**
 * The function that works out charts, if the project has any. It reads the tables so that the API's function need not,
 * and it runs only the queries that were deployed with it.
 */
export function createChartsFunction(scope: Construct, props: ChartsProps): lambda.Function | undefined {
  const { plan, bucket, functions, environment } = props;
  if (plan.pages.length === 0) return undefined;
  const handler = functions.create(scope, 'Charts', {
    handler: 'charts',
    description: "Works out the rows of the dashboard's charts",
    memoryMb: plan.aws.memoryMb,
    timeout: Duration.seconds(plan.aws.timeoutSeconds),
    disk: Size.mebibytes(plan.aws.diskMb),
    environment: { ...environment },
  });
  const own = [PREFIX.charts];
  const read = plan.pages.flatMap(({ charts }) => charts.flatMap(({ query }) => query.reads.map(({ table }) => table)));
  const tables = foldersOf(plan, PREFIX.tables, read);
  grantPrefixes(bucket, handler, { read: [PREFIX.pointers, ...tables, ...own], write: own, remove: own });
  return handler;
}
