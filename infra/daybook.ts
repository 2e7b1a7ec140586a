import { resolve } from 'node:path';
import { Annotations, CfnOutput, Duration, Names, RemovalPolicy } from 'aws-cdk-lib';
import type * as cognito from 'aws-cdk-lib/aws-cognito';
import type * as dynamodb from 'aws-cdk-lib/aws-dynamodb';
import * as ec2 from 'aws-cdk-lib/aws-ec2';
import type * as lambda from 'aws-cdk-lib/aws-lambda';
import * as s3 from 'aws-cdk-lib/aws-s3';
import type * as sns from 'aws-cdk-lib/aws-sns';
import type * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { type FunctionEnvironment, ORDER_TABLE_OUTPUT, OUTPUT, planDigest } from '../core/pipeline/deployment.js';
import { probeKeyOf } from '../core/pipeline/probe-key.js';
import type { Plan } from '../core/plan/plan.js';
import { handlerOf } from '../statemachine/step-states.js';
import { acceptRisks } from './accepted-risks.js';
import { Alarms } from './alarms.js';
import { Catalog } from './catalog.js';
import { createChartsFunction } from './charts.js';
import { Code } from './code.js';
import { Dashboard } from './dashboard.js';
import { Functions } from './functions.js';
import { loadPlan } from './load-plan.js';
import { Machines } from './machines.js';
import { Orders } from './orders.js';
import { Schedule } from './schedule.js';
import { SparkJob } from './spark-job.js';
import { Steps } from './steps.js';

export interface DaybookProps {
  /** The folder that holds `daybook.yaml`. It is compiled at synth, and a mistake in it is thrown by file and line. */
  readonly project: string;
  /**
   * Where tables and run records are kept. No other Daybook project may use the same bucket.
   *
   * @default - a new private, encrypted bucket
   */
  readonly bucket?: s3.IBucket;
  /**
   * The VPC of a private database. Its subnets need a route to S3 and Secrets Manager, and for an export to Step Functions.
   *
   * @default - `aws.vpc` of daybook.yaml, if given
   */
  readonly vpc?: ec2.IVpc;
  /**
   * The subnets of `vpc` for the functions that read and write databases.
   *
   * @default - the private ones
   */
  readonly vpcSubnets?: ec2.SubnetSelection;
  /**
   * The shop's own order table. It must have the string keys `UserId` and `OrderId`, and a stream.
   *
   * @default - a new table
   */
  readonly orderTable?: dynamodb.ITable;
}

export interface DaybookOrderTables {
  /** Every order. The shop writes it. */
  readonly OrderSource: dynamodb.ITable;
  /** The count and total of each 30-second window. */
  readonly OrderStreamSink: dynamodb.ITable;
  /** Each user's count and total, as of the last run. */
  readonly OrderBatchSink: dynamodb.ITable;
  /** The count and total of all orders, as of the last run. */
  readonly OrderTotalSink: dynamodb.ITable;
}

/**
 * A Daybook project on AWS: its bucket, catalog, order tables, functions, state machines, schedule, alarms and
 * dashboard. Put at most one in a stack, since the command line finds it by the stack's outputs.
 */
export class Daybook extends Construct {
  readonly bucket: s3.IBucket;
  /** The Glue database through which Athena and Spark read the tables. */
  readonly databaseName: string;
  /** Runs one day. Its input is `{"bizdate": "yyyymmdd"}`, or `{}` for yesterday. */
  readonly dailyMachine: sfn.IStateMachine;
  /** Runs a range of days. Its input is `{"from": "yyyymmdd", "to": "yyyymmdd"}`. */
  readonly backfillMachine: sfn.IStateMachine;
  /** Receives every alarm. */
  readonly alarmTopic: sns.ITopic;
  /** The dashboard's address. Its API is under `api/`. */
  readonly dashboardUrl: string;
  /** Who may sign in to the dashboard. Only an administrator can add a user. */
  readonly userPool: cognito.IUserPool;
  /** The functions of the state machines' steps, to which you may add grants. */
  readonly stepFunctions: readonly lambda.IFunction[];
  /** With `vpc`, the security group of the functions that read and write databases. Let the database accept it. */
  readonly securityGroup?: ec2.ISecurityGroup;
  private readonly orders?: Orders;

  constructor(scope: Construct, id: string, props: DaybookProps) {
    super(scope, id);
    const projectDir = resolve(props.project);
    const { plan, notices, displayQueries } = loadPlan(projectDir);
    for (const notice of notices) Annotations.of(this).addInfo(notice);
    const serviceName = Names.uniqueResourceName(this, {
      maxLength: 120,
      separator: '_',
      allowedSpecialCharacters: '_',
    }).toLowerCase();

    // The ids "Bucket" and "Orders" decide logical ids. Changing one would replace users' data with an empty resource.
    const bucket = props.bucket ?? createBucket(this, 'Bucket', plan);
    const alarms = new Alarms(this, 'Alarms', plan);
    const code = new Code(this, 'Code', { plan, displayQueries }, projectDir);
    const functions = new Functions(this, 'Functions', code, serviceName);
    if (props.orderTable && !plan.orders)
      throw new Error('orderTable is given, but daybook.yaml says "orders: false".');
    const orders = !plan.orders
      ? undefined
      : new Orders(this, 'Orders', {
          retain: !plan.aws.destroyData,
          source: props.orderTable,
          alarms: alarms.topic,
          serviceName,
          createFunction: functions.create.bind(functions),
        });
    const catalog = new Catalog(this, 'Catalog', serviceName, plan, bucket);
    const environment = {
      DAYBOOK_BUCKET: bucket.bucketName,
      DAYBOOK_DATABASE: catalog.databaseName,
      DAYBOOK_ASSET_BUCKET: code.assetBucketName,
      DAYBOOK_ORDER_TABLES: orders?.environment.DAYBOOK_ORDER_TABLES ?? '{}',
    } satisfies FunctionEnvironment;

    this.securityGroup = props.vpc && new ec2.SecurityGroup(this, 'SecurityGroup', { vpc: props.vpc });
    const network =
      props.vpc && this.securityGroup
        ? {
            subnetIds: props.vpc.selectSubnets(props.vpcSubnets).subnetIds,
            securityGroupIds: [this.securityGroup.securityGroupId],
          }
        : plan.aws.vpc && { subnetIds: plan.aws.vpc.subnets, securityGroupIds: plan.aws.vpc.securityGroups };
    const steps = new Steps(this, 'Steps', { plan, bucket, catalog, orders, code, functions, environment, network });
    const charts = createChartsFunction(this, { plan, bucket, functions, environment });
    const machines = new Machines(this, 'Machines', plan, steps, new SparkJob(this, 'Spark', plan, bucket), charts);
    new Schedule(this, 'Schedule', plan, machines.daily);
    alarms.watch(machines.daily, serviceName);
    const dashboard = new Dashboard(this, 'Dashboard', {
      plan,
      bucket,
      orders,
      functions,
      environment,
      charts,
      dailyMachine: machines.daily,
    });

    acceptRisks(this);

    this.orders = orders;
    this.bucket = bucket;
    this.databaseName = catalog.databaseName;
    this.dailyMachine = machines.daily;
    this.backfillMachine = machines.backfill;
    this.alarmTopic = alarms.topic;
    this.dashboardUrl = dashboard.url;
    this.userPool = dashboard.userPool;
    this.stepFunctions = steps.all;

    addOutputs(this, orders, {
      bucket: bucket.bucketName,
      database: catalog.databaseName,
      dailyMachine: machines.daily.stateMachineArn,
      backfillMachine: machines.backfill.stateMachineArn,
      alarmTopic: alarms.topic.topicArn,
      dashboard: dashboard.url,
      userPool: dashboard.userPool.userPoolId,
      userPoolClient: dashboard.client.userPoolClientId,
      planDigest: planDigest(plan),
      destroysData: String(plan.aws.destroyData),
      probes: JSON.stringify(probingFunctions(plan, steps)),
    });
  }

  /** It throws in a project with `orders: false`. */
  get orderTables(): DaybookOrderTables {
    if (!this.orders) throw new Error('There are no order tables, as daybook.yaml says "orders: false".');
    const { OrderLedger: _, ...tables } = this.orders.tables;
    return tables;
  }
}

function createBucket(scope: Construct, id: string, { aws }: Plan): s3.Bucket {
  return new s3.Bucket(scope, id, {
    encryption: s3.BucketEncryption.S3_MANAGED,
    blockPublicAccess: s3.BlockPublicAccess.BLOCK_ALL,
    enforceSSL: true,
    lifecycleRules: [{ abortIncompleteMultipartUploadAfter: Duration.days(1) }],
    removalPolicy: aws.destroyData ? RemovalPolicy.DESTROY : RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    autoDeleteObjects: aws.destroyData,
  });
}

function probingFunctions(plan: Plan, steps: Steps): Record<string, string> {
  const probed = plan.steps.filter(probeKeyOf);
  return Object.fromEntries(
    probed.map((step) => [probeKeyOf(step), steps.functionFor(handlerOf(step), step.name).functionName]),
  );
}

function addOutputs(
  scope: Construct,
  orders: Orders | undefined,
  values: Partial<Record<keyof typeof OUTPUT, string>>,
): void {
  for (const [key, value] of Object.entries(values)) {
    new CfnOutput(scope, `${key}Output`, { description: OUTPUT[key as keyof typeof OUTPUT], value });
  }
  for (const [name, { tableName }] of Object.entries(orders?.tables ?? {})) {
    new CfnOutput(scope, `${name}Output`, { description: ORDER_TABLE_OUTPUT + name, value: tableName });
  }
}
