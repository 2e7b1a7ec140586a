// The rules of cdk-nag's AWS Solutions pack that the stack does not follow, and why.
import { Stack, Validations } from 'aws-cdk-lib';
import * as iam from 'aws-cdk-lib/aws-iam';
import type { Construct } from 'constructs';

const REASONS: Record<string, string> = {
  S1: 'Access logs need a second bucket and cost more than the data. CloudTrail data events can be added where required.',
  L1: 'The functions run on Node.js 24, which is what the tests run on. A newer runtime waits until they do too.',
  SF1: 'Step Functions keeps each history for 90 days, and every step logs its own result.',
  SF2: "Each step's time is in its record, so tracing would add cost and no information.",
  SQS3: 'The one queue is itself where failed batches are reported.',
  GL1: 'Encrypting Glue logs takes a KMS key, which is billed while idle. The job logs no rows.',
  GL3: 'The job uses no bookmarks.',
  COG2: 'The dashboard is read-only and its users are invited. A team that wants a second factor sets it on the pool.',
  COG8: "The Plus plan's threat protection is billed for each user, with no free tier.",
};

const WILDCARD_REASON =
  "Keys, executions and Glue's tables and log groups are named at run time, so each is granted by its prefix. " +
  'EC2 takes no resource for the actions that join a VPC, nor Step Functions for the answer to a task token.';

/** A resource as cdk-nag writes it in a finding. */
function findingText(value: unknown): string {
  if (typeof value === 'string') return value;
  const { Ref, 'Fn::GetAtt': attribute, 'Fn::Join': join, 'Fn::Sub': template } = value as Record<string, never>;
  if (join) return (join[1] as unknown[]).map(findingText).join(join[0]);
  if (template) return String(template).replace(/\$\{(.*?)\}/g, '<$1>');
  return `<${Ref ?? (attribute as string[] | undefined)?.join('.')}>`;
}

export function acceptRisks(scope: Construct): void {
  const accept = (rule: string, reason: string): void =>
    Validations.of(scope).acknowledge({ id: `AwsSolutions-${rule}`, reason });
  for (const [rule, reason] of Object.entries(REASONS)) accept(rule, reason);

  // Only resources are accepted here. A wildcard among the actions stays a finding.
  for (const policy of scope.node
    .findAll()
    .filter((child) => child instanceof iam.Policy || child instanceof iam.ManagedPolicy)) {
    const statements: { Resource: unknown }[] = Stack.of(scope).resolve(policy.document)?.Statement ?? [];
    for (const resource of statements.flatMap(({ Resource }) => [Resource].flat().map(findingText))) {
      if (resource.includes('*')) accept(`IAM5[Resource::${resource}]`, WILDCARD_REASON);
    }
  }
}
