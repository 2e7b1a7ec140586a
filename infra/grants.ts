import { Stack } from 'aws-cdk-lib';
import * as iam from 'aws-cdk-lib/aws-iam';
import type * as s3 from 'aws-cdk-lib/aws-s3';
import type * as sfn from 'aws-cdk-lib/aws-stepfunctions';

export function allow(grantee: iam.IGrantable, actions: string[], resources: string[]): void {
  if (resources.length > 0)
    grantee.grantPrincipal.addToPrincipalPolicy(new iam.PolicyStatement({ actions, resources }));
}

export interface Prefixes {
  read?: string[];
  write?: string[];
  remove?: string[];
}

export function grantPrefixes(
  bucket: s3.IBucket,
  grantee: iam.IGrantable,
  { read = [], write = [], remove = [] }: Prefixes,
): void {
  const under = (prefixes: string[]): string[] =>
    [...new Set(prefixes)].map((prefix) => bucket.arnForObjects(`${prefix}*`));
  // Without ListBucket, S3 answers 403 for a missing key and not 404.
  allow(grantee, ['s3:ListBucket'], [bucket.bucketArn]);
  allow(grantee, ['s3:GetObject'], under(read));
  allow(grantee, ['s3:PutObject', 's3:AbortMultipartUpload'], under(write));
  allow(grantee, ['s3:DeleteObject'], under(remove));
  if (write.length > 0) bucket.encryptionKey?.grantEncryptDecrypt(grantee);
  else bucket.encryptionKey?.grantDecrypt(grantee);
}

export function executionsOf(machine: sfn.StateMachine): string {
  const { partition, region, account } = Stack.of(machine);
  return `arn:${partition}:states:${region}:${account}:execution:${machine.stateMachineName}:*`;
}
