// Measures a template against the quotas of CloudFormation, IAM, Lambda and Step Functions. An emulator takes a stack
// that passes them, and AWS refuses it halfway through a deploy.
import { UsageError } from '../core/base/errors.js';

interface Resource {
  Type: string;
  Properties?: Record<string, unknown>;
}

export interface Measurement {
  what: string;
  size: number;
  limit: number;
  /** What to change in the project. */
  remedy: string;
}

export const MANAGED_POLICY_BYTES = 6144;

export const FEWER_TABLES = 'Split the project in two, or remove models and sources.';
const FEWER_SOURCES =
  'Start the names of the "sources" with a prefix that no model has, such as ods_, let them share secrets and S3 folders, or list fewer "dashboard.tables".';

/** The lengths that references have once CloudFormation has resolved them. */
const PSEUDO: Record<string, number> = {
  'AWS::Partition': 3,
  'AWS::Region': 14,
  'AWS::AccountId': 12,
  'AWS::URLSuffix': 13,
};
/** The longest that a generated name can be, a bucket's ARN, and that of a function, table or state machine. */
const [NAME_LENGTH, BUCKET_ARN_LENGTH, ARN_LENGTH] = [63, 76, 140];

const standIn = (name: string): string => 'x'.repeat(PSEUDO[name] ?? NAME_LENGTH);

function resolved(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(resolved);
  if (typeof value !== 'object' || value === null) return value;
  const { Ref, 'Fn::GetAtt': attribute, 'Fn::Join': join, 'Fn::Sub': template } = value as Record<string, unknown>;
  if (typeof Ref === 'string') return standIn(Ref);
  if (attribute) return 'x'.repeat(/Bucket/.test(String(attribute)) ? BUCKET_ARN_LENGTH : ARN_LENGTH);
  if (Array.isArray(join)) return (resolved(join[1]) as string[]).join(join[0]);
  if (typeof template === 'string') return template.replace(/\$\{(.*?)\}/g, (_, name: string) => standIn(name));
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, resolved(inner)]));
}

/** The size of a template's value once CloudFormation has resolved its references. */
export function bytesOf(value: unknown): number {
  const plain = resolved(value ?? '');
  return Buffer.byteLength(typeof plain === 'string' ? plain : JSON.stringify(plain));
}

const listOf = (value: unknown): Record<string, unknown>[] => (Array.isArray(value) ? value : []);

function measureResource(id: string, { Type, Properties = {} }: Resource, all: Resource[]): Measurement[] {
  const attached = (type: string): Resource[] =>
    all.filter((other) => other.Type === type && listOf(other.Properties?.Roles).some(({ Ref }) => Ref === id));
  switch (Type) {
    case 'AWS::IAM::Role': {
      const inline = [
        ...listOf(Properties.Policies),
        ...attached('AWS::IAM::Policy').map((policy) => policy.Properties),
      ];
      const size = inline.reduce((sum, policy) => sum + bytesOf(policy?.PolicyDocument), 0);
      const managed = listOf(Properties.ManagedPolicyArns).length + attached('AWS::IAM::ManagedPolicy').length;
      return [
        { what: `characters of inline policy for the role ${id}`, size, limit: 10_240, remedy: FEWER_SOURCES },
        { what: `managed policies for the role ${id}`, size: managed, limit: 10, remedy: FEWER_SOURCES },
      ];
    }
    case 'AWS::IAM::ManagedPolicy':
      return [
        {
          what: `characters in the policy ${id}`,
          size: bytesOf(Properties.PolicyDocument),
          limit: MANAGED_POLICY_BYTES,
          remedy: FEWER_SOURCES,
        },
      ];
    case 'AWS::Lambda::Function':
      return [
        {
          what: `bytes of environment for ${id}`,
          size: bytesOf(Properties.Environment),
          limit: 4096,
          remedy: 'Shorten "name".',
        },
      ];
    default:
      return [];
  }
}

export function measureTemplate(text: string): Measurement[] {
  const { Resources = {}, Outputs = {} }: { Resources?: Record<string, Resource>; Outputs?: object } = JSON.parse(text);
  const all = Object.values(Resources);
  const ownFunctions = 'Each different pair of "memoryMb" and "timeoutSeconds" under "models" takes one more.';
  return [
    { what: 'bytes of template', size: Buffer.byteLength(text), limit: 1_000_000, remedy: FEWER_TABLES },
    { what: 'resources', size: all.length, limit: 500, remedy: `${FEWER_TABLES} ${ownFunctions}` },
    { what: 'outputs', size: Object.keys(Outputs).length, limit: 200, remedy: 'Remove outputs from your own stack.' },
    ...Object.entries(Resources).flatMap(([id, resource]) => measureResource(id, resource, all)),
  ];
}

export function checkMeasurements(measurements: Measurement[]): void {
  const passed = measurements.filter(({ size, limit }) => size > limit);
  const lines = passed.map(
    ({ what, size, limit, remedy }) => `The stack has about ${size} ${what}, and AWS allows ${limit}. ${remedy}`,
  );
  if (lines.length > 0) throw new UsageError(lines.join('\n'));
}
