import { endStep, type StepContext, type StepReply } from './run-step.js';

/** What a state machine's Catch passes on. */
export interface Caught {
  Error?: string;
  Cause?: string;
}

/**
 * Gives the message of a caught error. Its cause is plain text, or the JSON of a Lambda's error or a Glue job's run.
 */
function messageIn({ Error: name = 'unknown error', Cause = '' }: Caught): string {
  try {
    const { errorMessage, ErrorMessage } = JSON.parse(Cause);
    return String(errorMessage ?? ErrorMessage ?? Cause);
  } catch {
    return Cause || name;
  }
}

/** Records a step that threw until its retries ran out. */
export async function failureStep(context: StepContext, caught: Caught): Promise<StepReply> {
  const earlier = await context.services.runs.step(context.run, context.step.name);
  // With a result already there, what failed was the registering that follows it.
  if (earlier?.status === 'failed') return { next: 'done', status: 'failed' };
  const reason = `${earlier ? 'could not be registered: ' : ''}${messageIn(caught).slice(0, 2000)}`;
  return endStep(context, { ...earlier, status: 'failed', reason }, earlier?.seconds ?? 0);
}
