import { Stack } from 'aws-cdk-lib';
import * as glue from 'aws-cdk-lib/aws-glue';
import * as iam from 'aws-cdk-lib/aws-iam';
import type * as s3 from 'aws-cdk-lib/aws-s3';
import { Asset } from 'aws-cdk-lib/aws-s3-assets';
import { Construct } from 'constructs';
import { packageFile } from '../core/base/package-root.js';
import type { Plan } from '../core/plan/plan.js';
import { PREFIX } from '../core/store/layout.js';
import { allow, grantPrefixes } from './grants.js';

/** The Glue job that runs a model on Spark. It writes files only: it cannot switch a pointer. */
export class SparkJob extends Construct {
  readonly jobName: string;
  readonly role: iam.Role;

  constructor(scope: Construct, id: string, plan: Plan, bucket: s3.IBucket) {
    super(scope, id);
    const { partition, region, account } = Stack.of(this);
    const script = new Asset(this, 'Driver', { path: packageFile('spark', 'driver.py') });
    const role = new iam.Role(this, 'Role', { assumedBy: new iam.ServicePrincipal('glue.amazonaws.com') });
    this.role = role;
    const prefixes = [PREFIX.tables, PREFIX.runs];
    // Spark commits a write by renaming, which in S3 is a copy and a delete.
    grantPrefixes(bucket, role, { read: prefixes, write: prefixes, remove: prefixes });
    // S3A asks where a bucket lies, and its committers list and finish the uploads that tasks have begun.
    allow(role, ['s3:GetBucketLocation', 's3:ListBucketMultipartUploads'], [bucket.bucketArn]);
    allow(role, ['s3:ListMultipartUploadParts'], [bucket.arnForObjects(`${PREFIX.tables}*`)]);
    allow(role, ['s3:GetObject'], [script.bucket.arnForObjects(script.s3ObjectKey)]);
    allow(
      role,
      ['logs:CreateLogGroup', 'logs:CreateLogStream', 'logs:PutLogEvents'],
      [`arn:${partition}:logs:${region}:${account}:log-group:/aws-glue/*`],
    );

    const { workers, workerType, timeoutMinutes } = plan.spark;
    this.jobName = new glue.CfnJob(this, 'Job', {
      description: `Runs a model of the Daybook project ${plan.name} on Spark`,
      role: role.roleArn,
      command: { name: 'glueetl', pythonVersion: '3', scriptLocation: script.s3ObjectUrl },
      // Glue 5.1 has Spark 3.5.6, the release whose answers the compiler gives.
      glueVersion: '5.1',
      defaultArguments: { '--daybook_region': region },
      workerType,
      numberOfWorkers: workers,
      timeout: timeoutMinutes,
      maxRetries: 0,
      // Every model and day shares the job, and Glue's default is one run at a time.
      executionProperty: { maxConcurrentRuns: Math.max(10, plan.concurrency.steps) },
    }).ref;
  }

  grantRun(grantee: iam.IGrantable): void {
    const job = Stack.of(this).formatArn({ service: 'glue', resource: 'job', resourceName: this.jobName });
    allow(grantee, ['glue:StartJobRun', 'glue:GetJobRun', 'glue:GetJobRuns', 'glue:BatchStopJobRun'], [job]);
  }
}
