import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import validate from 'asl-validator';
import { App, Stack, Validations } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { Table } from 'aws-cdk-lib/aws-dynamodb';
import { Vpc } from 'aws-cdk-lib/aws-ec2';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { AwsSolutionsChecks } from 'cdk-nag';
import { describe, expect, test } from 'vitest';
import { Daybook } from '../../infra/daybook.js';
import { isEverSkipped } from '../../infra/schedule.js';
import { addProjectStack, createApp } from '../../infra/stack.js';
import { ADS, configWith, DWD, DWS, RAW, startProgram, succeeded, TestProject, USERS } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const MYSQL = 'mysql://reader@db.example:3306/shop/ods_user_info_d\n    password: { secret: shop/mysql }';
const SETTINGS = `timezone: America/Santiago
schedule: { paused: true }
models: { ${DWD}: { memoryMb: 4096 } }
aws: { destroyData: true, vpc: { subnets: [subnet-1], securityGroups: [sg-1] } }`;

function synthesize(dir) {
  const app = createApp(scratchFolder());
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  return { outdir: app.outdir, template: Template.fromStack(addProjectStack(app, 'Daybook-shop', dir)) };
}

const sample = synthesize('project');
const tuned = synthesize(
  TestProject.sample({
    'daybook.yaml': configWith({ log: 's3://logs/web/${bizdate}.gz', users: MYSQL, more: SETTINGS }),
  }).dir,
);

const idOf = (template, type, pattern) => Object.keys(template.findResources(type)).find((id) => pattern.test(id));

/** A template value as text, with each reference as `<LogicalId>`. */
function flat(value) {
  if (typeof value === 'string') return value;
  if (value['Fn::Join']) return value['Fn::Join'][1].map(flat).join(value['Fn::Join'][0]);
  return `<${value.Ref ?? value['Fn::GetAtt']?.[0] ?? value['Fn::Sub']}>`;
}

/** Everything that a role is allowed, as `action resource`. */
function grantsOf({ template }, rolePattern) {
  const role = idOf(template, 'AWS::IAM::Role', rolePattern);
  const policies = Object.values(template.findResources('AWS::IAM::Policy')).filter(({ Properties }) =>
    Properties.Roles.some(({ Ref }) => Ref === role),
  );
  return policies
    .flatMap(({ Properties }) => Properties.PolicyDocument.Statement)
    .filter(({ Effect }) => Effect === 'Allow')
    .flatMap(({ Action, Resource }) =>
      [Action].flat().flatMap((action) => [Resource].flat().map((resource) => `${action} ${flat(resource)}`)),
    );
}

function definitionOf({ template, outdir }, name) {
  const { DefinitionS3Location, DefinitionSubstitutions } =
    template.toJSON().Resources[idOf(template, 'AWS::StepFunctions::StateMachine', name)].Properties;
  const text = readFileSync(join(outdir, `asset.${DefinitionS3Location.Key}`), 'utf8');
  return text.replace(/\$\{(.*?)\}/g, (_, key) => flat(DefinitionSubstitutions[key]));
}

test("the logical ids of users' data never change", () => {
  const ids = ['AWS::S3::Bucket', 'AWS::DynamoDB::Table'].flatMap((type) =>
    Object.keys(sample.template.findResources(type, { DeletionPolicy: 'RetainExceptOnCreate' })),
  );
  expect(ids).toEqual([
    'DaybookBucket5C573D96',
    'DaybookOrdersOrderSource003F2237',
    'DaybookOrdersOrderStreamSink3BAEA0C9',
    'DaybookOrdersOrderBatchSink708ED6AC',
    'DaybookOrdersOrderTotalSinkCFE2B8DB',
    'DaybookOrdersOrderLedger18D2F4B2',
  ]);
});

test('data goes with the stack only when the project says so', () => {
  tuned.template.allResources('AWS::DynamoDB::Table', { DeletionPolicy: 'Delete' });
  tuned.template.hasResource('AWS::S3::Bucket', { DeletionPolicy: 'Delete' });
});

test('the bucket is private, encrypted and TLS-only, and the tables can be restored', () => {
  const { template } = sample;
  template.hasResourceProperties('AWS::S3::Bucket', {
    BucketEncryption: Match.anyValue(),
    PublicAccessBlockConfiguration: { BlockPublicPolicy: true, BlockPublicAcls: true },
  });
  template.hasResourceProperties('AWS::S3::BucketPolicy', {
    PolicyDocument: {
      Statement: Match.arrayWith([
        Match.objectLike({ Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } }),
      ]),
    },
  });
  template.allResourcesProperties('AWS::DynamoDB::Table', {
    BillingMode: 'PAY_PER_REQUEST',
    PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
  });
});

describe('the schedule', () => {
  test('fires at 00:30 in the zone, and passes its scheduled time', () => {
    sample.template.resourceCountIs('AWS::Scheduler::Schedule', 1);
    sample.template.hasResourceProperties('AWS::Scheduler::Schedule', {
      ScheduleExpression: 'cron(30 0 * * ? *)',
      ScheduleExpressionTimezone: 'UTC',
      FlexibleTimeWindow: { Mode: 'OFF' },
      State: 'ENABLED',
      Target: { Input: '{"scheduledTime":"<aws.scheduler.scheduled-time>"}' },
    });
    sample.template.hasResourceProperties('AWS::CloudWatch::Alarm', {
      MetricName: 'ScheduledRuns',
      TreatMissingData: 'breaching',
    });
  });

  test('can be paused, which also silences the alarm for a day that never ran', () => {
    tuned.template.allResourcesProperties('AWS::Scheduler::Schedule', {
      ScheduleExpressionTimezone: 'America/Santiago',
      State: 'DISABLED',
    });
    tuned.template.resourcePropertiesCountIs('AWS::CloudWatch::Alarm', { MetricName: 'ScheduledRuns' }, 0);
  });

  test.each([
    ['America/Santiago', 30, true],
    ['America/New_York', 30, false],
    ['America/New_York', 150, true],
    ['America/New_York', 180, false],
    ['Asia/Shanghai', 30, false],
  ])('in %s, minute %i of the day is sometimes skipped: %s', (zone, minute, skipped) => {
    expect(isEverSkipped(zone, minute, new Date('2024-01-01'))).toBe(skipped);
  });
});

describe('the machines', () => {
  test.each([/Daily/, /Backfill/])('%s is valid, and may invoke exactly the functions that it names', (name) => {
    const definition = definitionOf(tuned, name);
    const withArns = definition
      .replaceAll('<AWS::Partition>', 'aws')
      .replace(/<(\w+)>/g, 'arn:aws:lambda:us-east-1:000000000000:function:$1');
    expect(validate(JSON.parse(withArns)).errors).toEqual([]);
    const named = [...definition.matchAll(/"Resource":"(<\w+>)"/g)].map(
      ([, target]) => `lambda:InvokeFunction ${target}`,
    );
    const granted = grantsOf(tuned, new RegExp(`Machines${name.source}`)).filter((grant) =>
      grant.startsWith('lambda:'),
    );
    expect(new Set(granted)).toEqual(new Set(named));
  });

  test('each table is a state, and a Glue table partitioned by dt', () => {
    for (const table of [RAW, USERS, DWD, DWS, ADS, 'order_source']) {
      expect(definitionOf(sample, /Daily/)).toContain(`"${table}":{"Type":"Task"`);
      sample.template.hasResourceProperties('AWS::Glue::Table', {
        TableInput: { Name: table, TableType: 'EXTERNAL_TABLE', PartitionKeys: [{ Name: 'dt', Type: 'string' }] },
      });
    }
  });

  test('may wait for a Glue job and for child executions', () => {
    const actions = (role) => new Set(grantsOf(sample, role).map((grant) => grant.split(' ')[0]));
    expect(actions(/MachinesDaily/)).toEqual(
      new Set([
        'lambda:InvokeFunction',
        'glue:StartJobRun',
        'glue:GetJobRun',
        'glue:GetJobRuns',
        'glue:BatchStopJobRun',
      ]),
    );
    expect(actions(/MachinesBackfill/)).toEqual(
      new Set([
        'lambda:InvokeFunction',
        'states:StartExecution',
        'states:DescribeExecution',
        'states:StopExecution',
        'events:PutTargets',
        'events:PutRule',
        'events:DescribeRule',
      ]),
    );
  });
});

describe('the functions', () => {
  test('only the one that reads MySQL is in the VPC and may read its secret', () => {
    const inVpc = tuned.template.findResources('AWS::Lambda::Function', {
      Properties: { VpcConfig: { SubnetIds: ['subnet-1'] } },
    });
    expect(Object.keys(inVpc)).toEqual([expect.stringContaining('SyncDatabases')]);
    expect(grantsOf(tuned, /SyncDatabases/).join()).toMatch(/GetSecretValue \S+shop\/mysql/);
    expect(grantsOf(tuned, /SyncFiles/).join()).not.toMatch(/secretsmanager|dynamodb|ec2/);
    expect(grantsOf(tuned, /SyncFiles/)).toContain('s3:GetObject arn:<AWS::Partition>:s3:::logs/web/*.gz');
  });

  test('Spark cannot switch a pointer', () => {
    expect(grantsOf(sample, /Spark/).join()).not.toContain('pointers');
  });

  test('a model with its own size has its own function', () => {
    tuned.template.hasResourceProperties('AWS::Lambda::Function', {
      Description: `Builds ${DWD}`,
      MemorySize: 4096,
      Runtime: 'nodejs24.x',
    });
  });

  test('no SQL parser ships with them', () => {
    const holdsParser = (folder) =>
      readdirSync(folder, { recursive: true }).some(
        (name) =>
          name.endsWith('.js') && readFileSync(join(folder, name), 'utf8').includes('a query, SET, CREATE, DROP'),
      );
    expect([holdsParser('dist/chunks'), holdsParser('dist/lambda')]).toEqual([true, false]);
  });

  test('each handler loads from the synthesized asset, and so does DuckDB', async () => {
    const functions = Object.values(sample.template.findResources('AWS::Lambda::Function')).map(
      ({ Properties }) => Properties,
    );
    const asset = join(sample.outdir, `asset.${functions[0].Code.S3Key.replace('.zip', '')}`);
    const files = functions.map(({ Handler }) => Handler.replace('.handler', '.js'));
    const duckdb = readdirSync(join(asset, 'chunks')).find((name) => name.startsWith('duckdb-api'));
    const url = (...path) => JSON.stringify(pathToFileURL(join(asset, ...path)));
    const script = `
      for (const file of [${files.map((file) => url(file))}]) { const { handler } = await import(file); console.log(typeof handler, handler.length <= 2); }
      const { DuckDBInstance } = await import(${url('chunks', duckdb)});
      console.log(String((await (await (await DuckDBInstance.create()).connect()).runAndReadAll('SELECT 6 * 7')).getRows()));`;
    const { stdout } = await succeeded(
      startProgram(['--input-type=module', '-e', script], { cwd: asset, env: { NODE_PATH: '' } }).ended,
    );
    expect(stdout).toBe(`${'function true\n'.repeat(files.length)}42\n`);
    expect(readFileSync(join(asset, 'plan.json'), 'utf8')).not.toContain(process.cwd());
  });
});

test("the construct takes a team's own bucket, VPC and order table", () => {
  const stack = new Stack(new App({ outdir: scratchFolder() }), 'Team');
  const bucket = Bucket.fromBucketName(stack, 'Bucket', 'team-data');
  const orderTable = Table.fromTableAttributes(stack, 'Orders', {
    tableName: 'shop-orders',
    tableStreamArn: 'arn:aws:dynamodb:us-east-1:000000000000:table/shop-orders/stream/1',
  });
  const project = TestProject.sample({ 'daybook.yaml': configWith({ users: MYSQL }) }).dir;
  const daybook = new Daybook(stack, 'Warehouse', { project, bucket, orderTable, vpc: new Vpc(stack, 'Vpc') });

  expect([daybook.bucket, daybook.orderTables.OrderSource]).toEqual([bucket, orderTable]);
  const template = Template.fromStack(stack);
  template.resourceCountIs('AWS::S3::Bucket', 0);
  template.resourceCountIs('AWS::DynamoDB::Table', 4);
  template.hasResourceProperties('AWS::Lambda::Function', {
    VpcConfig: { SecurityGroupIds: [stack.resolve(daybook.securityGroup.securityGroupId)] },
  });
});
