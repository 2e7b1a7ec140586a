import { Duration, RemovalPolicy, Stack } from 'aws-cdk-lib';
import * as cloudwatch from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import * as dynamodb from 'aws-cdk-lib/aws-dynamodb';
import type * as iam from 'aws-cdk-lib/aws-iam';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import { DynamoEventSource, SqsDlq } from 'aws-cdk-lib/aws-lambda-event-sources';
import type * as sns from 'aws-cdk-lib/aws-sns';
import * as sqs from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { TABLE_KEYS, type TableName } from '../core/orders/tables.js';

export interface StreamFunctionSpec {
  readonly handler: 'stream';
  readonly description: string;
  readonly memoryMb: number;
  readonly timeout: Duration;
  readonly environment?: Record<string, string>;
}

export interface OrdersProps {
  /** Whether the tables outlive the stack. */
  readonly retain: boolean;
  /**
   * The shop's own order table, with a stream of any view type.
   *
   * @default - a new table
   */
  readonly source?: dynamodb.ITable;
  readonly alarms: sns.ITopic;
  /** The `service` dimension of the stream function's metrics. */
  readonly serviceName: string;
  readonly createFunction: (scope: Construct, id: string, spec: StreamFunctionSpec) => lambda.Function;
}

const GET = 'dynamodb:BatchGetItem';
const SCAN = 'dynamodb:Scan';
const WRITE = 'dynamodb:BatchWriteItem';
/** A transaction has no action of its own: it needs those of its parts. */
const TRANSACT = ['dynamodb:PutItem', 'dynamodb:DeleteItem'];

/** The order tables, and the function that keeps the windows from the stream. */
export class Orders extends Construct {
  readonly tables: Record<TableName, dynamodb.ITable>;
  /** Tells a function the tables' names. */
  readonly environment: { DAYBOOK_ORDER_TABLES: string };
  readonly streamFunction: lambda.Function;
  /** Says which batches the stream function gave up on. */
  readonly failedBatches: sqs.Queue;

  constructor(scope: Construct, id: string, props: OrdersProps) {
    super(scope, id);
    const table = (name: TableName, extra?: Partial<dynamodb.TableProps>): dynamodb.Table =>
      this.createTable(name, props.retain, extra);
    this.tables = {
      OrderSource: props.source ?? table('OrderSource', { stream: dynamodb.StreamViewType.NEW_AND_OLD_IMAGES }),
      OrderStreamSink: table('OrderStreamSink'),
      OrderBatchSink: table('OrderBatchSink'),
      OrderTotalSink: table('OrderTotalSink'),
      OrderLedger: table('OrderLedger', { timeToLiveAttribute: 'expiresAt' }),
    };
    const names = Object.entries(this.tables).map(([name, { tableName }]) => [name, tableName]);
    this.environment = { DAYBOOK_ORDER_TABLES: Stack.of(this).toJsonString(Object.fromEntries(names)) };

    this.failedBatches = new sqs.Queue(this, 'FailedBatches', {
      retentionPeriod: Duration.days(14),
      encryption: sqs.QueueEncryption.SQS_MANAGED,
      enforceSSL: true,
    });
    this.streamFunction = props.createFunction(this, 'Stream', {
      handler: 'stream',
      description: 'Keeps the 30-second windows of orders',
      memoryMb: 512,
      timeout: Duration.minutes(2),
      environment: { ...this.environment, POWERTOOLS_SERVICE_NAME: props.serviceName },
    });
    this.connectStream();
    this.createAlarms(props);
  }

  /** For `syncOrders` and `fingerprintOrders`. */
  grantScan(grantee: iam.IGrantable): void {
    this.tables.OrderSource.grant(grantee, SCAN);
    this.tables.OrderSource.encryptionKey?.grantDecrypt(grantee);
    this.tables.OrderLedger.grant(grantee, GET);
  }

  /** For `publishSink`. */
  grantPublish(grantee: iam.IGrantable): void {
    this.tables.OrderBatchSink.grant(grantee, SCAN, WRITE);
    this.tables.OrderTotalSink.grant(grantee, SCAN, WRITE, ...TRANSACT);
    this.tables.OrderLedger.grant(grantee, GET, WRITE, 'dynamodb:PutItem');
  }

  /** For the board, which reads the ledger alone. */
  grantBoard(grantee: iam.IGrantable): void {
    this.tables.OrderLedger.grant(grantee, GET, 'dynamodb:Query');
  }

  private createTable(name: TableName, retain: boolean, extra?: Partial<dynamodb.TableProps>): dynamodb.Table {
    const [partition, sort] = TABLE_KEYS[name];
    const { NUMBER, STRING } = dynamodb.AttributeType;
    return new dynamodb.Table(this, name, {
      partitionKey: { name: partition, type: partition === 'count' ? NUMBER : STRING },
      sortKey: sort && { name: sort, type: STRING },
      billingMode: dynamodb.BillingMode.PAY_PER_REQUEST,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      removalPolicy: retain ? RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE : RemovalPolicy.DESTROY,
      ...extra,
    });
  }

  private connectStream(): void {
    const { OrderSource, OrderStreamSink, OrderLedger } = this.tables;
    OrderSource.grant(this.streamFunction, GET);
    OrderStreamSink.grant(this.streamFunction, ...TRANSACT);
    OrderLedger.grant(this.streamFunction, GET, WRITE, ...TRANSACT);
    this.streamFunction.addEventSource(
      new DynamoEventSource(OrderSource, {
        startingPosition: lambda.StartingPosition.TRIM_HORIZON,
        // A second of orders shares one write of their window.
        batchSize: 1000,
        maxBatchingWindow: Duration.seconds(1),
        bisectBatchOnError: true,
        // No order can make the function throw, so retries only wait out an outage. They end before the stream's
        // 24 hours do, while the batch can still be reported.
        maxRecordAge: Duration.hours(20),
        onFailure: new SqsDlq(this.failedBatches),
      }),
    );
  }

  private createAlarms({ alarms, serviceName }: OrdersProps): void {
    const period = Duration.minutes(5);
    const alarm = (id: string, metric: cloudwatch.IMetric, threshold: number, description: string): void =>
      new cloudwatch.Alarm(this, id, {
        metric,
        threshold,
        evaluationPeriods: 1,
        treatMissingData: cloudwatch.TreatMissingData.NOT_BREACHING,
        alarmDescription: `${description} See "Alarms" in docs/orders.md.`,
      }).addAlarmAction(new SnsAction(alarms));
    alarm(
      'BadOrdersAlarm',
      new cloudwatch.Metric({
        namespace: 'Daybook',
        metricName: 'BadOrders',
        dimensionsMap: { service: serviceName },
        statistic: 'Sum',
        period,
      }),
      1,
      'Orders with no usable price or time were set aside. "daybook orders bad --target aws" lists them.',
    );
    alarm(
      'StreamLagAlarm',
      this.streamFunction.metric('IteratorAge', { statistic: 'Maximum', period }),
      period.toMilliseconds(),
      'The order windows are more than five minutes behind.',
    );
    alarm(
      'FailedBatchesAlarm',
      this.failedBatches.metricApproximateNumberOfMessagesVisible({ period }),
      1,
      'Orders were left out of their windows. Run "daybook orders reconcile --target aws", then purge the queue.',
    );
  }
}
