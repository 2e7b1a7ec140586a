import { DescribeExecutionCommand, SendTaskSuccessCommand, SFNClient } from '@aws-sdk/client-sfn';
import { CLIENT_SETTINGS } from '../aws/clients.js';
import { isError } from '../base/errors.js';
import type { IsRunning } from './locks.js';

const JUST_BEGUN_MS = 60_000;

let shared: SFNClient | undefined;

function client(): SFNClient {
  shared ??= new SFNClient(CLIENT_SETTINGS);
  return shared;
}

export const isRunningOnAws: IsRunning = async (executionArn, since = '') => {
  try {
    const { status } = await client().send(new DescribeExecutionCommand({ executionArn }));
    return status === 'RUNNING';
  } catch (error) {
    // Step Functions forgets an execution 90 days after it ends, and may not yet know one that has just begun.
    if (isError(error, 'ExecutionDoesNotExist')) return Date.now() - Date.parse(since) < JUST_BEGUN_MS;
    throw error;
  }
};

/** Ends a task that waits with this token, unless it has already ended or timed out. */
export async function answerTask(taskToken: string, output: object): Promise<void> {
  try {
    await client().send(new SendTaskSuccessCommand({ taskToken, output: JSON.stringify(output) }));
  } catch (error) {
    if (!isError(error, 'TaskTimedOut', 'TaskDoesNotExist', 'InvalidToken')) throw error;
  }
}
