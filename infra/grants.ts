import { Aws, Stack } from 'aws-cdk-lib';
import * as iam from 'aws-cdk-lib/aws-iam';
import type * as s3 from 'aws-cdk-lib/aws-s3';
import type * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { UsageError } from '../core/base/errors.js';
import { groupBy } from '../core/base/lists.js';
import { tablesOf } from '../core/plan/graph.js';
import type { Plan } from '../core/plan/plan.js';
import { bytesOf, MANAGED_POLICY_BYTES } from './limits.js';

/** A role's inline policies hold 10,240 characters together, so a longer list of resources than this goes elsewhere. */
const MOST_INLINE_BYTES = 2000;

/** The room that a policy needs for its version, effect and actions. */
const FRAME_BYTES = 400;

/** Adds a statement to a role's inline policy or, if it has many resources, spreads it over managed policies. */
export function allow(
  grantee: iam.IGrantable,
  actions: string[],
  resources: string[],
  effect = iam.Effect.ALLOW,
): void {
  const role = grantee.grantPrincipal;
  const statementOf = (some: string[]): iam.PolicyStatement =>
    new iam.PolicyStatement({ effect, actions, resources: some });
  if (resources.length === 0) return;
  if (!(role instanceof iam.Role)) return void role.addToPrincipalPolicy(statementOf(resources));

  const chunks: { resources: string[]; bytes: number }[] = [];
  for (const resource of new Set(resources)) {
    const bytes = bytesOf(Stack.of(role).resolve(resource)) + '"",'.length;
    let last = chunks.at(-1);
    if (!last || last.bytes + bytes > MANAGED_POLICY_BYTES - FRAME_BYTES) {
      last = { resources: [], bytes: 0 };
      chunks.push(last);
    }
    last.resources.push(resource);
    last.bytes += bytes;
  }
  for (const chunk of chunks) {
    const statement = statementOf(chunk.resources);
    if (chunk.bytes <= MOST_INLINE_BYTES) role.addToPrincipalPolicy(statement);
    // As the role's child, the policy is in place before any function that uses the role.
    else new iam.ManagedPolicy(role, `More${role.node.children.length}`, { roles: [role], statements: [statement] });
  }
}

export interface Prefixes {
  read?: string[];
  write?: string[];
  remove?: string[];
}

const ACTIONS: Record<keyof Prefixes, string[]> = {
  read: ['s3:GetObject'],
  write: ['s3:PutObject', 's3:AbortMultipartUpload'],
  remove: ['s3:DeleteObject'],
};

export function grantPrefixes(bucket: s3.IBucket, grantee: iam.IGrantable, prefixes: Prefixes): void {
  const kinds = ['read', 'write', 'remove'] as const;
  const all = [...new Set(kinds.flatMap((kind) => prefixes[kind] ?? []))];
  const actionsOn = (prefix: string): string =>
    kinds.flatMap((kind) => (prefixes[kind]?.includes(prefix) ? ACTIONS[kind] : [])).join();
  // Without ListBucket, S3 answers 403 for a missing key and not 404.
  allow(grantee, ['s3:ListBucket'], [bucket.bucketArn]);
  for (const [actions, alike] of groupBy(all, actionsOn)) allow(grantee, actions.split(','), under(bucket, alike));
  if (prefixes.write?.length) bucket.encryptionKey?.grantEncryptDecrypt(grantee);
  else bucket.encryptionKey?.grantDecrypt(grantee);
}

export function denyChanges(bucket: s3.IBucket, grantee: iam.IGrantable, prefixes: string[]): void {
  allow(grantee, ['s3:PutObject', 's3:DeleteObject'], under(bucket, prefixes), iam.Effect.DENY);
}

/** For `bucket` or `bucket/key`. A policy takes only Latin-1, so any other letters of a key are granted by a wildcard. */
export const s3ArnOf = (path: string): string => `arn:${Aws.PARTITION}:s3:::${path.replace(/[^ -\xff]+/g, '*')}`;

const under = (bucket: s3.IBucket, prefixes: string[]): string[] =>
  prefixes.map((prefix) => bucket.arnForObjects(`${prefix}*`));

/**
 * The fewest prefixes that cover the folders of the tables `wanted` and of no other among `all`. For example, a hundred
 * sources named `ods_…` take the one prefix `ods_`, and a table that shares its start with no other gives `name/`.
 */
export function folderPrefixes(wanted: string[], all: string[]): string[] {
  const folders = [...new Set(wanted)].map((name) => `${name}/`);
  const others = all.filter((name) => !wanted.includes(name)).map((name) => `${name}/`);
  const cover = (some: string[], rivals: string[]): string[] => {
    const [first = ''] = some;
    let length = 0;
    while (length < first.length && some.every((folder) => folder[length] === first[length])) length++;
    const shared = first.slice(0, length);
    const alsoCovered = rivals.filter((folder) => folder.startsWith(shared));
    if (alsoCovered.length === 0) return [shared];
    return [...groupBy(some, (folder) => folder[length]).values()].flatMap((group) => cover(group, alsoCovered));
  };
  return folders.length > 0 ? cover(folders, others) : [];
}

/** The prefixes under `root`, which is `tables/` or `pointers/`, that hold these tables and no other of the project. */
export function foldersOf(plan: Plan, root: string, names: string[]): string[] {
  const all = tablesOf(plan).map(({ name }) => name);
  return folderPrefixes(names, all).map((prefix) => root + prefix);
}

/** A secret that is given by name has six random characters after that in its ARN. */
export function grantSecrets(role: iam.Role, secrets: string[]): void {
  const odd = secrets.find((secret) => !/^[\w/+=.@:!-]+$/.test(secret));
  if (odd)
    throw new UsageError(`"${odd}" cannot be a secret's name, which has only ASCII letters, digits and /_+=.@-.`);
  const { partition, region, account } = Stack.of(role);
  const arnOf = (secret: string): string =>
    secret.startsWith('arn:') ? secret : `arn:${partition}:secretsmanager:${region}:${account}:secret:${secret}-??????`;
  allow(role, ['secretsmanager:GetSecretValue'], [...new Set(secrets)].map(arnOf));
}

export function executionsOf(machine: sfn.StateMachine): string {
  const { partition, region, account } = Stack.of(machine);
  return `arn:${partition}:states:${region}:${account}:execution:${machine.stateMachineName}:*`;
}
