import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { CLIENT_SETTINGS } from '../aws/clients.js';
import { isError } from '../base/errors.js';
import { ChartCache } from '../charts/cache.js';
import type { ObjectStore } from '../store/object-store.js';
import type { ApiContext } from './context.js';

/** How long to wait for a chart. API Gateway waits 30 s, and this function may have spent some of them on starting. */
const PATIENCE_MS = 20_000;

/**
 * Gives what the day's run has stored. For anything else, such as a chart that was added since, it calls the charts'
 * function, which alone may read the tables. That function goes on with its work when this one stops waiting.
 */
export function deployedCharts(store: ObjectStore, functionName: string): ApiContext['answerChart'] {
  const [cache, client] = [new ChartCache(store), new LambdaClient(CLIENT_SETTINGS)];
  return async (question) => {
    const kept = await cache.find(question);
    if (kept) return kept;
    const { chart, day } = question;
    const Payload = JSON.stringify({ page: chart.page, chart: chart.look.name, day });
    const reply = await client
      .send(new InvokeCommand({ FunctionName: functionName, Payload }), {
        abortSignal: AbortSignal.timeout(PATIENCE_MS),
      })
      .catch((error: unknown) => {
        if (!isError(error, 'AbortError', 'TooManyRequestsException')) throw error;
      });
    if (reply?.FunctionError) throw new Error(`The charts' function failed: ${reply.Payload?.transformToString()}`);
    return (await cache.find(question)) ?? { state: 'working' };
  };
}
