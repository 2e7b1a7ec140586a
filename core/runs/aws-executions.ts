import { isError } from '../errors.js';
import type { IsRunning } from './locks.js';

export const isRunningOnAws: IsRunning = async (executionArn) => {
  const { DescribeExecutionCommand, SFNClient } = await import('@aws-sdk/client-sfn');
  const { CLIENT_SETTINGS } = await import('../store/aws-clients.js');
  try {
    const { status } = await new SFNClient(CLIENT_SETTINGS).send(new DescribeExecutionCommand({ executionArn }));
    return status === 'RUNNING';
  } catch (error) {
    // Step Functions forgets an execution 90 days after it ends.
    if (isError(error, 'ExecutionDoesNotExist')) return false;
    throw error;
  }
};
