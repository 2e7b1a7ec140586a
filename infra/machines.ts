import { Aws, Stack } from 'aws-cdk-lib';
import * as iam from 'aws-cdk-lib/aws-iam';
import type * as lambda from 'aws-cdk-lib/aws-lambda';
import type * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { backfillConcurrency } from '../core/plan/concurrency.js';
import type { Plan } from '../core/plan/plan.js';
import { backfillMachine } from '../statemachine/backfill.js';
import { dailyMachine } from '../statemachine/daily.js';
import { mostHistoryEvents } from '../statemachine/workers.js';
import { createMachine } from './definition.js';
import { allow, executionsOf } from './grants.js';
import { checkMeasurements, FEWER_TABLES } from './limits.js';
import type { SparkJob } from './spark-job.js';
import type { Steps } from './steps.js';

/** The two state machines. Their definitions are plain ASL, so CDK derives no grants from them. */
export class Machines extends Construct {
  readonly daily: sfn.StateMachine;
  readonly backfill: sfn.StateMachine;

  constructor(scope: Construct, id: string, plan: Plan, steps: Steps, spark: SparkJob, charts?: lambda.IFunction) {
    super(scope, id);
    const resources = { functionArn: steps.functionArn, partition: Aws.PARTITION };
    const planner = steps.functionFor('backfill');

    const events = mostHistoryEvents(plan);
    checkMeasurements([{ what: "events in a day's history", size: events, limit: 25_000, remedy: FEWER_TABLES }]);
    this.daily = createMachine(
      this,
      'Daily',
      dailyMachine(plan, { ...resources, sparkJob: spark.jobName, chartsArn: charts?.functionArn }),
    );
    allow(
      this.daily,
      ['lambda:InvokeFunction'],
      [...steps.all, ...(charts ? [charts] : [])].filter((step) => step !== planner).map((step) => step.functionArn),
    );
    spark.grantRun(this.daily);
    steps.protectSources(spark.role);

    this.backfill = createMachine(
      this,
      'Backfill',
      backfillMachine(backfillConcurrency(plan), { ...resources, dailyMachineArn: this.daily.stateMachineArn }),
    );
    allow(this.backfill, ['lambda:InvokeFunction'], [planner.functionArn]);
    for (const statement of this.runningDays()) this.backfill.addToRolePolicy(statement);
    // In the role's own policy this would be a cycle, as the machine waits for that policy.
    if (plan.schedule.catchUp > 0)
      new iam.Policy(this, 'CatchUp', { roles: [this.daily.role], statements: this.runningDays() });

    // In the roles' own policies this would be a cycle: the machine names the functions, which wait for those policies.
    new iam.Policy(this, 'SeeLockHolders', {
      roles: steps.lockingRoles,
      statements: [
        new iam.PolicyStatement({ actions: ['states:DescribeExecution'], resources: [executionsOf(this.daily)] }),
      ],
    });
  }

  /** What a machine needs to run days as its children. */
  private runningDays(): iam.PolicyStatement[] {
    // Step Functions learns that a child has ended through this rule, which it makes itself.
    const rule = Stack.of(this).formatArn({
      service: 'events',
      resource: 'rule',
      resourceName: 'StepFunctionsGetEventsForStepFunctionsExecutionRule',
    });
    return [
      { actions: ['states:StartExecution'], resources: [this.daily.stateMachineArn] },
      { actions: ['states:DescribeExecution', 'states:StopExecution'], resources: [executionsOf(this.daily)] },
      { actions: ['events:PutTargets', 'events:PutRule', 'events:DescribeRule'], resources: [rule] },
    ].map((props) => new iam.PolicyStatement(props));
  }
}
