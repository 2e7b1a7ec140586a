import { DescribeExecutionCommand, SFNClient } from '@aws-sdk/client-sfn';
import { isError } from '../errors.js';
import { CLIENT_SETTINGS } from '../store/aws-clients.js';
import type { IsRunning } from './locks.js';

export const isRunningOnAws: IsRunning = async (executionArn) => {
  try {
    const { status } = await new SFNClient(CLIENT_SETTINGS).send(new DescribeExecutionCommand({ executionArn }));
    return status === 'RUNNING';
  } catch (error) {
    // Step Functions forgets an execution 90 days after it ends.
    if (isError(error, 'ExecutionDoesNotExist')) return false;
    throw error;
  }
};
