import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { DescribeExecutionCommand, SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { CLIENT_SETTINGS } from '../../core/aws/clients.js';
import { isError, messageOf, UsageError } from '../../core/base/errors.js';
import { openDynamoTables } from '../../core/orders/dynamo-tables.js';
import type { OrderTableNames } from '../../core/orders/tables.js';
import { OUTPUT, orderTablesIn, planDigest } from '../../core/pipeline/deployment.js';
import { bucketOn } from '../../core/pipeline/services.js';
import type { Plan } from '../../core/plan/plan.js';
import { isRunningOnAws } from '../../core/runs/aws-executions.js';
import { S3Store } from '../../core/store/s3-store.js';
import { glueIcebergCatalog } from '../../core/table-formats/iceberg/glue-tables.js';
import { glueCatalog } from '../../core/warehouse/glue-catalog.js';
import { warn } from '../output/terminal.js';
import type { Ending, Target } from './target.js';

const POLL_MS = 1000;

export type Deployment = Record<keyof typeof OUTPUT, string> & { orderTables: OrderTableNames };

/** Reads the stack's outputs. Gives nothing if it is not deployed. */
export async function findDeployment(stackName: string): Promise<Deployment | undefined> {
  const described = await new CloudFormationClient(CLIENT_SETTINGS)
    .send(new DescribeStacksCommand({ StackName: stackName }))
    .catch((error: unknown) => {
      if (/does not exist/.test(messageOf(error))) return undefined;
      if (isError(error, 'CredentialsProviderError') || /Region is missing/.test(messageOf(error))) {
        throw new UsageError(
          `AWS is not set up here (${messageOf(error)}). Set AWS_PROFILE, or credentials and AWS_REGION.`,
        );
      }
      throw error;
    });
  const outputs = new Map(
    described?.Stacks?.[0]?.Outputs?.map(({ Description = '', OutputValue = '' }) => [Description, OutputValue]),
  );
  if (!outputs.has(OUTPUT.bucket)) return undefined;
  const values = Object.fromEntries(
    Object.entries(OUTPUT).map(([key, description]) => [key, outputs.get(description) ?? '']),
  );
  return { ...(values as Record<keyof typeof OUTPUT, string>), orderTables: orderTablesIn(outputs) };
}

async function endOf(client: SFNClient, executionArn: string | undefined): Promise<Ending> {
  for (;;) {
    await sleep(POLL_MS);
    const described = await client.send(new DescribeExecutionCommand({ executionArn })).catch((error: unknown) => {
      // The call is eventually consistent, and may not know an execution that has just started.
      if (!isError(error, 'ExecutionDoesNotExist')) throw error;
    });
    if (!described || described.status === 'RUNNING') continue;
    const { status, cause, error } = described;
    return status === 'SUCCEEDED'
      ? { succeeded: true }
      : { succeeded: false, reason: cause || error || `The execution ended as ${status}.` };
  }
}

/** The deployed stack as a target. `known` is its outputs, if the caller has read them already. */
export async function awsTarget(stackName: string, known?: Deployment): Promise<Target> {
  const deployment = known ?? (await findDeployment(stackName));
  if (!deployment)
    throw new UsageError(
      `The stack ${stackName} is not deployed in this account and region. "daybook deploy" deploys it.`,
    );
  const isCurrent = (plan: Plan): boolean => planDigest(plan) === deployment.planDigest;
  return {
    isCurrent,
    catalog: { ...glueCatalog(deployment.database), iceberg: glueIcebergCatalog(deployment.database) },
    ...bucketOn(new S3Store(deployment.bucket), isRunningOnAws),
    orders: openDynamoTables(deployment.orderTables),
    scratchRoot: join(tmpdir(), `daybook-scratch-${process.getuid?.() ?? ''}`),
    async start(machine, name, input, { plan }) {
      if (!isCurrent(plan)) {
        warn(
          'This folder differs from what is deployed, and the deployed project is what runs. "daybook deploy" updates it.',
        );
      }
      const client = new SFNClient(CLIENT_SETTINGS);
      const stateMachineArn = deployment[`${machine}Machine`];
      const { executionArn } = await client.send(
        new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(input) }),
      );
      console.error(`Started ${executionArn}`);
      return {
        ended: endOf(client, executionArn),
        pollMs: POLL_MS,
        ifStopped: 'The execution goes on in AWS; "daybook status --target aws" shows it.',
      };
    },
  };
}
