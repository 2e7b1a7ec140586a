import { DescribeExecutionCommand, SFNClient } from '@aws-sdk/client-sfn';
import { isError } from '../errors.js';
import { CLIENT_SETTINGS } from '../store/aws-clients.js';
import type { IsRunning } from './locks.js';

const JUST_BEGUN_MS = 60_000;

export const isRunningOnAws: IsRunning = async (executionArn, since = '') => {
  try {
    const { status } = await new SFNClient(CLIENT_SETTINGS).send(new DescribeExecutionCommand({ executionArn }));
    return status === 'RUNNING';
  } catch (error) {
    // Step Functions forgets an execution 90 days after it ends, and may not yet know one that has just begun.
    if (isError(error, 'ExecutionDoesNotExist')) return Date.now() - Date.parse(since) < JUST_BEGUN_MS;
    throw error;
  }
};
