// What a deploy and a night's run need of the AWS account.
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { GetAccountSettingsCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { CLIENT_SETTINGS } from '../../core/aws/clients.js';
import { messageOf } from '../../core/base/errors.js';
import type { Finding } from '../../core/pipeline/probe-step.js';
import type { Plan } from '../../core/plan/plan.js';

/** What a new account allows: functions at once, and memory for one. */
const NEW_ACCOUNT = { functions: 10, memoryMb: 3008 };

/** The order stream and the dashboard each need a function while the steps run. */
const OTHER_FUNCTIONS = 2;

/** The oldest bootstrap stack that the CDK deploys through. */
const BOOTSTRAP_VERSION = 6;

const tick = (subject: string, text: string): Finding => ({ subject, passed: true, text });
const cross = (subject: string, text: string): Finding => ({ subject, passed: false, text });

/** The region, the credentials and the CDK's bootstrap stack. Each is only tried if those before it have passed. */
export async function checkAccess(): Promise<Finding[]> {
  const client = new CloudFormationClient(CLIENT_SETTINGS);
  const region = await client.config.region().catch(() => undefined);
  if (!region) return [cross('region', 'None is set. Set AWS_REGION, or a region in your AWS profile.')];
  const found = [tick('region', region)];
  let version = 0;
  try {
    const { Stacks } = await client.send(new DescribeStacksCommand({ StackName: 'CDKToolkit' }));
    version = Number(Stacks?.[0]?.Outputs?.find(({ OutputKey }) => OutputKey === 'BootstrapVersion')?.OutputValue ?? 0);
  } catch (error) {
    if (!/does not exist/.test(messageOf(error))) {
      const remedy = 'Set AWS_PROFILE or renew your sign-in, as a user who may read CloudFormation stacks.';
      return [...found, cross('credentials', `CloudFormation did not answer: ${messageOf(error)}. ${remedy}`)];
    }
  }
  const bootstrap =
    version >= BOOTSTRAP_VERSION
      ? tick('bootstrap', `version ${version}`)
      : cross('bootstrap', `${region} is not prepared for the CDK. "daybook deploy --bootstrap" does that.`);
  return [...found, tick('credentials', 'AWS accepts them'), bootstrap];
}

/** AWS has no call that gives the limit on memory. An account that has only ten functions is new, and so has that too. */
export function judgeLambda(plan: Plan, functions: number, isDeployed: boolean): Finding[] {
  const needed = plan.concurrency.steps + OTHER_FUNCTIONS;
  const fitting = Math.max(1, functions - OTHER_FUNCTIONS);
  const concurrency =
    functions >= needed
      ? tick('Lambda concurrency', `${functions} functions at once, and the project needs ${needed}`)
      : cross(
          'Lambda concurrency',
          `The account runs ${functions} functions at once, and the project needs ${needed}. Set "concurrency: { steps: ${fitting} }", or raise "Concurrent executions" in Service Quotas.`,
        );
  const sizes = plan.steps.map((step) => (step.kind === 'model' && step.settings.memoryMb) || plan.aws.memoryMb);
  const largest = Math.max(plan.aws.memoryMb, ...sizes);
  const memory =
    largest <= NEW_ACCOUNT.memoryMb || isDeployed || functions > NEW_ACCOUNT.functions
      ? tick('Lambda memory', `${largest} MB for the largest function`)
      : cross(
          'Lambda memory',
          `A function asks for ${largest} MB, and a new account such as this one allows ${NEW_ACCOUNT.memoryMb}. Lower "memoryMb", or ask AWS Support to raise the limit.`,
        );
  return [concurrency, memory];
}

export async function checkLambda(plan: Plan, isDeployed: boolean): Promise<Finding[]> {
  try {
    const { AccountLimit } = await new LambdaClient(CLIENT_SETTINGS).send(new GetAccountSettingsCommand({}));
    return judgeLambda(plan, AccountLimit?.UnreservedConcurrentExecutions ?? 0, isDeployed);
  } catch (error) {
    return [cross('Lambda limits', `They cannot be read: ${messageOf(error)}. That needs lambda:GetAccountSettings.`)];
  }
}
