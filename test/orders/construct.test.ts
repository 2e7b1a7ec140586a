import { App, Stack } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { Table } from 'aws-cdk-lib/aws-dynamodb';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import { Code, Function as Lambda, Runtime } from 'aws-cdk-lib/aws-lambda';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { expect, it } from 'vitest';
import { Orders } from '../../infra/orders.js';
import { scratchFolder } from '../support/scratch.js';

function synth(props = (_stack) => ({})) {
  const stack = new Stack(new App({ outdir: scratchFolder() }), 'Shop');
  const orders = new Orders(stack, 'Orders', {
    retain: true,
    alarms: new Topic(stack, 'Alarms'),
    serviceName: 'shop',
    createFunction: (scope, id, { timeout, environment }) =>
      new Lambda(scope, id, {
        runtime: Runtime.NODEJS_24_X,
        handler: 'index.handler',
        code: Code.fromInline('exports.handler = async () => {}'),
        timeout,
        environment,
      }),
    ...props(stack),
  });
  orders.grantBoard(new Role(stack, 'Board', { assumedBy: new AccountRootPrincipal() }));
  return Template.fromStack(stack);
}

const template = synth();

function actionsOn(policy, table) {
  const [, found] = Object.entries(template.findResources('AWS::IAM::Policy')).find(([id]) => id.startsWith(policy));
  const statements = found.Properties.PolicyDocument.Statement;
  return statements.filter(({ Resource }) => JSON.stringify(Resource).includes(table)).flatMap(({ Action }) => Action);
}

it('makes five retained, recoverable, on-demand tables with no fixed names', () => {
  template.resourceCountIs('AWS::DynamoDB::Table', 5);
  template.allResources('AWS::DynamoDB::Table', {
    DeletionPolicy: 'RetainExceptOnCreate',
    Properties: Match.objectLike({
      TableName: Match.absent(),
      BillingMode: 'PAY_PER_REQUEST',
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
    }),
  });
  template.hasResourceProperties('AWS::DynamoDB::Table', {
    AttributeDefinitions: [{ AttributeName: 'count', AttributeType: 'N' }],
  });
  template.hasResourceProperties('AWS::DynamoDB::Table', { TimeToLiveSpecification: { AttributeName: 'expiresAt' } });
});

it('reads the stream from its start, and reports a batch before the stream forgets it', () => {
  template.hasResourceProperties('AWS::Lambda::EventSourceMapping', {
    StartingPosition: 'TRIM_HORIZON',
    MaximumRecordAgeInSeconds: 72_000,
    DestinationConfig: { OnFailure: Match.anyValue() },
  });
});

it('alarms on bad orders, lag and failed batches', () => {
  template.resourcePropertiesCountIs('AWS::CloudWatch::Alarm', { AlarmActions: [Match.anyValue()] }, 3);
  template.hasResourceProperties('AWS::CloudWatch::Alarm', {
    MetricName: 'BadOrders',
    Dimensions: [{ Name: 'service', Value: 'shop' }],
  });
});

it('lets the stream function only read orders, and the board only read the ledger', () => {
  const onSource = actionsOn('OrdersStream', 'OrderSource');
  expect(onSource).toContain('dynamodb:BatchGetItem');
  expect(onSource.filter((action) => /Put|Delete|Update|Write|Scan/.test(action))).toEqual([]);
  expect(actionsOn('Board', 'Order')).toEqual(['dynamodb:BatchGetItem', 'dynamodb:Query']);
});

it('uses the shop’s own table when given one', () => {
  const tableArn = 'arn:aws:dynamodb:us-east-1:000000000000:table/Sales';
  const tableStreamArn = `${tableArn}/stream/2025-02-23T00:00:00.000`;
  const own = synth((stack) => ({
    retain: false,
    source: Table.fromTableAttributes(stack, 'Sales', { tableArn, tableStreamArn }),
  }));
  own.resourceCountIs('AWS::DynamoDB::Table', 4);
  own.allResources('AWS::DynamoDB::Table', { DeletionPolicy: 'Delete' });
  own.hasResourceProperties('AWS::Lambda::EventSourceMapping', { EventSourceArn: tableStreamArn });
});
