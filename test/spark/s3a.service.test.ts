// The driver as Glue runs it: through S3A, with the job's own role and arguments, against the emulator with IAM enforced.
import { execFile, execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { GetJobsCommand, GlueClient } from '@aws-sdk/client-glue';
import {
  GetObjectCommand,
  ListBucketsCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { expect, onTestFinished, test } from 'vitest';
import { DAY, DWD, expectedRows, RAW, TestProject } from '../support/cli.js';
import { startEmulator } from '../support/emulator.js';
import { scratchFolder } from '../support/scratch.js';

const JARS = resolve('.tools/s3a');

/** Credentials of the role, which for this is made to trust the test's account as well as Glue. */
function credentialsOf(role, { env }) {
  const script = `
import json, sys, botocore.session
client = botocore.session.get_session().create_client
trust = {"Statement": [{"Effect": "Allow", "Action": "sts:AssumeRole", "Principal": {"AWS": "*"}}]}
client("iam", "us-east-1").update_assume_role_policy(RoleName=sys.argv[1].split("/")[-1], PolicyDocument=json.dumps(trust))
print(json.dumps(client("sts", "us-east-1").assume_role(RoleArn=sys.argv[1], RoleSessionName="job")["Credentials"], default=str))`;
  const options = { env: { ...process.env, ...env }, encoding: 'utf8' as const };
  return JSON.parse(execFileSync('.tools/emulator/bin/python', ['-c', script, role], options));
}

test.skipIf(!existsSync(JARS))(
  'the driver reads and writes S3 with its role (skipped without the 280 MB of "node scripts/tools.mjs s3a")',
  { timeout: 600_000 },
  async () => {
    const emulator = await startEmulator({ iam: true });
    onTestFinished(() => emulator.stop());
    const aws = new TestProject(TestProject.edgeDay().dir, ['--target', 'aws'], emulator.env);
    await aws.ok('deploy', '--yes', '--bootstrap');
    await aws.ok('run', '--date', DAY, '--select', RAW);
    // The emulator cannot wait for a Glue job, so the run ends just after it has written the job's file.
    await aws.call('run', '--date', DAY, '--select', DWD, '--engine', 'spark');

    const s3 = new S3Client({ ...emulator.clientSettings, forcePathStyle: true });
    const Bucket = (await s3.send(new ListBucketsCommand({}))).Buckets.find(({ Name }) => Name.includes('sample')).Name;
    const keysIn = async (Prefix) =>
      (await s3.send(new ListObjectsV2Command({ Bucket, Prefix }))).Contents.map(({ Key }) => Key);
    const jobKey = (await keysIn('runs/')).find((key) => key.endsWith('.job.json'));
    const [{ Role, DefaultArguments }] = (await new GlueClient(emulator.clientSettings).send(new GetJobsCommand({})))
      .Jobs;
    const { AccessKeyId, SecretAccessKey, SessionToken } = credentialsOf(Role, emulator);

    const trusted = join(scratchFolder(), 'trusted.jks');
    const keytool = [
      '-importcert',
      '-noprompt',
      '-file',
      emulator.env.AWS_CA_BUNDLE,
      '-keystore',
      trusted,
      '-storepass',
      'loopback',
    ];
    execFileSync('keytool', keytool, { stdio: 'ignore' });
    const hadoop = {
      'fs.s3.impl': 'org.apache.hadoop.fs.s3a.S3AFileSystem',
      'fs.s3a.endpoint': emulator.url,
      'fs.s3a.path.style.access': true,
      'fs.s3a.aws.credentials.provider': 'com.amazonaws.auth.EnvironmentVariableCredentialsProvider',
    };
    await promisify(execFile)(
      '.tools/spark/bin/spark-submit',
      [
        ...[
          '--master',
          'local[1]',
          '--driver-class-path',
          readdirSync(JARS)
            .map((jar) => join(JARS, jar))
            .join(':'),
        ],
        ...['--conf', 'spark.ui.enabled=false'],
        ...Object.entries(hadoop).flatMap(([key, value]) => ['--conf', `spark.hadoop.${key}=${value}`]),
        ...['spark/driver.py', '--daybook_job', `s3://${Bucket}/${jobKey}`, ...Object.entries(DefaultArguments).flat()],
      ],
      {
        encoding: 'utf8',
        env: {
          ...process.env,
          PATH: `${resolve('.tools/spark/bin')}:${process.env.PATH}`,
          AWS_ACCESS_KEY_ID: AccessKeyId,
          AWS_SECRET_ACCESS_KEY: SecretAccessKey,
          AWS_SESSION_TOKEN: SessionToken,
          JAVA_TOOL_OPTIONS: `-Djavax.net.ssl.trustStore=${trusted} -Djavax.net.ssl.trustStorePassword=loopback`,
        },
      },
    );
    expect(DefaultArguments).toEqual({ '--daybook_region': 'us-east-1' });

    const { Body } = await s3.send(new GetObjectCommand({ Bucket, Key: jobKey.replace('.job.', '.result.') }));
    const { parts } = JSON.parse(await Body.transformToString());
    expect(parts).toEqual([expect.objectContaining({ rows: expectedRows(DWD).length })]);
    expect((await keysIn(`tables/${DWD}/`)).filter((key) => key.endsWith(parts[0].files[0]))).toHaveLength(1);

    const credentials = { accessKeyId: AccessKeyId, secretAccessKey: SecretAccessKey, sessionToken: SessionToken };
    const asJob = new S3Client({ ...emulator.clientSettings, forcePathStyle: true, credentials });
    for (const Key of [`tables/${RAW}/${DAY}/x`, `pointers/${DWD}/${DAY}.json`])
      await expect(asJob.send(new PutObjectCommand({ Bucket, Key, Body: 'x' }))).rejects.toMatchObject({
        name: 'AccessDenied',
      });
  },
);
