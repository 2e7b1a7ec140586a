import validate from 'asl-validator';
import { expect, test } from 'vitest';
import { dailyMachine } from '../../statemachine/daily.js';
import { generatedGraph, planOf, resources } from '../statemachine/simulation.js';

test.each([2, 100])(
  'with %i steps, the charts come after them all, and the day is finished even if they fail',
  (count) => {
    const chartsArn = resources.functionArn('charts');
    const machine = dailyMachine(planOf(generatedGraph(1, count, 2).steps), { ...resources, chartsArn });
    expect(validate(machine, { checkArn: true, checkPaths: true }).errors).toEqual([]);
    const leading = Object.entries(machine.States).filter(([, state]) =>
      JSON.stringify(state).includes('"Finish the day"'),
    );
    const onward = { Next: 'Finish the day', ResultPath: null };
    expect(leading).toMatchObject([
      ['Work out the charts', { ...onward, Resource: chartsArn, Catch: [{ ...onward, ErrorEquals: ['States.ALL'] }] }],
    ]);
  },
);
