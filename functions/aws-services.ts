import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { awsSecrets } from '../core/aws/secrets.js';
import { packageFile } from '../core/base/package-root.js';
import { openDynamoTables } from '../core/orders/dynamo-tables.js';
import { type DeployedPlan, type FunctionEnvironment, PLAN_FILE } from '../core/pipeline/deployment.js';
import { bucketOn, type Services } from '../core/pipeline/services.js';
import { answerTask, isRunningOnAws } from '../core/runs/aws-executions.js';
import { S3Store } from '../core/store/s3-store.js';
import { glueIcebergCatalog } from '../core/table-formats/iceberg/glue-tables.js';
import { glueCatalog } from '../core/warehouse/glue-catalog.js';
import { cloudWatchMonitor } from './monitor.js';

type Lasting = Omit<Services, 'deadline' | 'monitor'>;

let lasting: Lasting | undefined;

export function deployedPlan(): DeployedPlan {
  return JSON.parse(readFileSync(packageFile(PLAN_FILE), 'utf8'));
}

export function connect({ plan, assetKeys }: DeployedPlan): Lasting {
  const environment = process.env as unknown as FunctionEnvironment;
  const assets = Object.entries(assetKeys).map(([file, key]) => [
    file,
    `s3://${environment.DAYBOOK_ASSET_BUCKET}/${key}`,
  ]);
  return {
    ...bucketOn(new S3Store(environment.DAYBOOK_BUCKET), isRunningOnAws),
    plan,
    orders: openDynamoTables(JSON.parse(environment.DAYBOOK_ORDER_TABLES)),
    catalog: {
      ...glueCatalog(environment.DAYBOOK_DATABASE),
      iceberg: glueIcebergCatalog(environment.DAYBOOK_DATABASE),
    },
    secrets: awsSecrets,
    files: { assets: Object.fromEntries(assets) },
    scratchRoot: join(tmpdir(), 'daybook-scratch'),
    hasSpark: true,
    wake: answerTask,
  };
}

/** The clients and the plan last for as long as the Lambda stays warm. */
export function awsServices(context: { getRemainingTimeInMillis(): number; awsRequestId: string }): Services {
  lasting ??= connect(deployedPlan());
  return {
    ...lasting,
    deadline: Date.now() + context.getRemainingTimeInMillis(),
    monitor: cloudWatchMonitor(context.awsRequestId),
  };
}
