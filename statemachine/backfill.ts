import { choice, dayAsChild, type FunctionArn, lambdaTask, type Machine, START_PARAMETERS } from './asl.js';

export interface BackfillResources {
  functionArn: FunctionArn;
  /** As in `arn:aws:…`. */
  partition: string;
  dailyMachineArn: string;
}

/** A child execution for each day, `concurrency` at once. With 1 they run in order. A failed day stops no other. */
export function backfillMachine(
  concurrency: number,
  { functionArn, partition, dailyMachineArn }: BackfillResources,
): Machine {
  return {
    Comment: 'Runs a range of days. Input: {"from": "yyyymmdd", "to": "yyyymmdd"}, both included.',
    StartAt: 'List the days',
    States: {
      'List the days': lambdaTask(functionArn('backfill'), START_PARAMETERS, { Next: 'May the days run?' }),
      'May the days run?': choice('$.next', { run: 'Run each day' }, 'The backfill failed'),
      'Run each day': {
        Type: 'Map',
        ItemsPath: '$.days',
        MaxConcurrency: concurrency,
        ItemSelector: {
          'name.$': '$$.Map.Item.Value.name',
          input: {
            'bizdate.$': '$$.Map.Item.Value.bizdate',
            ...Object.fromEntries(
              ['select', 'resync', 'missing', 'engine', 'daysAtOnce'].map((key) => [`${key}.$`, `$.options.${key}`]),
            ),
          },
        },
        ItemProcessor: dayAsChild(partition, { StateMachineArn: dailyMachineArn }),
        Next: 'Sum up the days',
      },
      'Sum up the days': lambdaTask(functionArn('backfill'), { 'outcomes.$': '$' }, { Next: 'Did every day pass?' }),
      'Did every day pass?': choice('$.next', { succeed: 'The range is published' }, 'The backfill failed'),
      'The range is published': { Type: 'Succeed' },
      'The backfill failed': { Type: 'Fail', Error: 'Daybook.BackfillFailed', CausePath: '$.reason' },
    },
  };
}
