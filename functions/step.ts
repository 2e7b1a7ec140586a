import * as z from 'zod';
import type { Services } from '../core/pipeline/services.js';
import { Run } from '../core/runs/run.js';

/** Lambda passes its own context. The local runner passes the laptop's services. */
export type Invocation = { services: Services } | { getRemainingTimeInMillis(): number; awsRequestId: string };

export type Handler = (event: unknown, invocation: Invocation) => Promise<unknown>;

export const StartEvent = z.object({ input: z.unknown(), execution: z.string() });
export const StepEvent = z.object({ run: Run, step: z.string() });

/** Makes a handler that validates its event and is given the services of wherever it runs. */
export function step<E>(schema: z.ZodType<E>, work: (event: E, services: Services) => unknown): Handler {
  return async (event, invocation) => {
    const services =
      'services' in invocation
        ? invocation.services
        : await (await import('./aws-services.js')).awsServices(invocation);
    return work(schema.parse(event), services);
  };
}
