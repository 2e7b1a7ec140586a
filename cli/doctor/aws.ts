// The doctor's round on AWS. Once the project is deployed, each step's own function tries what the step needs.
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { CLIENT_SETTINGS } from '../../core/aws/clients.js';
import { secretOnAws } from '../../core/aws/secrets.js';
import { messageOf } from '../../core/base/errors.js';
import { planDigest } from '../../core/pipeline/deployment.js';
import { probeKeyOf } from '../../core/pipeline/probe-key.js';
import type { Finding, Probe } from '../../core/pipeline/probe-step.js';
import type { Plan, Step } from '../../core/plan/plan.js';
import { secretsNeededBy } from '../../core/plan/step-secrets.js';
import { findDeployment } from '../targets/aws.js';
import { checkAccess, checkLambda } from './account.js';
import { probeEach } from './probe-each.js';

async function probeInLambda(
  client: LambdaClient,
  FunctionName: string | undefined,
  step: Step,
  probe: Probe,
): Promise<Finding[]> {
  const untried = (cause: string): Finding[] => [
    { subject: step.name, passed: false, text: `It was not tried: ${cause}` },
  ];
  if (!FunctionName) return untried('the deployed stack has no function for it. "daybook deploy" updates that.');
  try {
    const { Payload, FunctionError } = await client.send(
      new InvokeCommand({ FunctionName, Payload: JSON.stringify({ ...probe, probe: step.name }) }),
    );
    const reply = JSON.parse(Payload?.transformToString() ?? '{}');
    return FunctionError ? untried(`its function failed. ${reply.errorMessage}`) : reply.findings;
  } catch (error) {
    return untried(`${messageOf(error)}. That needs lambda:InvokeFunction.`);
  }
}

/** Before a deploy there is no role to try, so the caller's own credentials read the secrets. */
function probeSecrets(step: Step): Promise<Finding[]> {
  return Promise.all(
    secretsNeededBy(step).map((ref) => {
      const subject = `secret ${ref.secret ?? ref.env}`;
      return secretOnAws(ref).then(
        () => ({ subject, passed: true, text: 'can be read with your credentials' }),
        (error: unknown) => ({ subject, passed: false, text: messageOf(error) }),
      );
    }),
  );
}

export async function* examineAws(plan: Plan, stackName: string, bizdate: string): AsyncIterable<Finding> {
  const access = await checkAccess();
  yield* access;
  if (!access.some(({ subject, passed }) => subject === 'credentials' && passed)) return;

  const deployment = await findDeployment(stackName);
  const isCurrent = deployment?.planDigest === planDigest(plan);
  yield* await checkLambda(plan, isCurrent);
  const fault = deployment ? 'differs from this folder' : 'is not deployed, so no source was tried from AWS';
  const text = isCurrent ? `${stackName} runs this project` : `${stackName} ${fault}. "daybook deploy" fixes that.`;
  yield { subject: 'stack', passed: isCurrent, text };

  const client = new LambdaClient(CLIENT_SETTINGS);
  const functions: Record<string, string> = JSON.parse(deployment?.probes || '{}');
  const execution = `${deployment?.dailyMachine.replace(':stateMachine:', ':execution:')}:doctor`;
  yield* probeEach(plan, (step) =>
    deployment
      ? probeInLambda(client, functions[probeKeyOf(step) ?? ''], step, { bizdate, execution })
      : probeSecrets(step),
  );
}
