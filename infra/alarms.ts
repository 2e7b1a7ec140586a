import { Aws, Duration } from 'aws-cdk-lib';
import * as cloudwatch from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import * as iam from 'aws-cdk-lib/aws-iam';
import * as sns from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import type * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { METRIC_NAMESPACE } from '../core/pipeline/deployment.js';
import type { Plan } from '../core/plan/plan.js';

/** A day may have 25 hours, and where the clocks skip the scheduled time its run starts two hours late. */
const HOURS_BETWEEN_RUNS = 27;

/** The topic that the person on call subscribes to, and the alarms on the daily run. */
export class Alarms extends Construct {
  readonly topic = new sns.Topic(this, 'Topic', { enforceSSL: true });

  constructor(
    scope: Construct,
    id: string,
    private readonly plan: Plan,
  ) {
    super(scope, id);
    // A topic with a policy of its own has lost the default one, which let the account's alarms publish.
    this.topic.addToResourcePolicy(
      new iam.PolicyStatement({
        principals: [new iam.ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [this.topic.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': Aws.ACCOUNT_ID } },
      }),
    );
    if (plan.aws.alarmEmail) this.topic.addSubscription(new EmailSubscription(plan.aws.alarmEmail));
  }

  watch(daily: sfn.IStateMachine, serviceName: string): void {
    const endings = {
      RunFailed: daily.metricFailed(),
      RunTimedOut: daily.metricTimedOut(),
      RunStopped: daily.metricAborted(),
    };
    for (const [id, metric] of Object.entries(endings)) {
      this.create(id, 'A run did not publish its day. "daybook status --target aws" says why.', {
        metric,
        threshold: 1,
        evaluationPeriods: 1,
        treatMissingData: cloudwatch.TreatMissingData.NOT_BREACHING,
      });
    }
    if (this.plan.schedule.paused) return;
    this.create('DayNeverRan', `The schedule has started no run for ${HOURS_BETWEEN_RUNS} hours.`, {
      metric: new cloudwatch.Metric({
        namespace: METRIC_NAMESPACE,
        metricName: 'ScheduledRuns',
        dimensionsMap: { service: serviceName },
        statistic: 'Sum',
        period: Duration.hours(1),
      }),
      comparisonOperator: cloudwatch.ComparisonOperator.LESS_THAN_THRESHOLD,
      threshold: 1,
      evaluationPeriods: HOURS_BETWEEN_RUNS,
      treatMissingData: cloudwatch.TreatMissingData.BREACHING,
    });
  }

  private create(id: string, description: string, props: cloudwatch.AlarmProps): void {
    const alarmDescription = `${description} See "Runbook" in docs/operations.md.`;
    new cloudwatch.Alarm(this, id, { ...props, alarmDescription }).addAlarmAction(new SnsAction(this.topic));
  }
}
