import { CloudFormationClient, CreateStackCommand, waitUntilStackCreateComplete } from '@aws-sdk/client-cloudformation';
import { DynamoDBClient, ListTablesCommand } from '@aws-sdk/client-dynamodb';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ORDER_TABLE_OUTPUT, OUTPUT } from '../../core/pipeline/deployment.js';
import { DAY, model, TestProject } from '../support/cli.js';
import { startEmulator } from '../support/emulator.js';
import { scratchFolder } from '../support/scratch.js';

let emulator: Awaited<ReturnType<typeof startEmulator>>;
beforeAll(async () => {
  emulator = await startEmulator();
});
afterAll(() => emulator?.stop());

const projectWith = (settings) =>
  new TestProject(scratchFolder(), ['--target', 'aws'], emulator.env).write({
    ...model('one', 'n INT', 'SELECT 1'),
    'daybook.yaml': settings,
  });

test('a deploy that turns orders off keeps their tables, and the stack runs without them', async () => {
  const tables = async () =>
    (await new DynamoDBClient(emulator.clientSettings).send(new ListTablesCommand({}))).TableNames;
  await projectWith('name: shop').ok('deploy', '--yes', '--bootstrap');
  const before = await tables();
  expect(before).toHaveLength(5);
  const aws = projectWith('name: shop\norders: false');
  expect((await aws.ok('deploy', '--yes')).stderr).toContain(before[0]);
  expect(await tables()).toEqual(before);
  await aws.ok('run', '--date', DAY);
  expect(await aws.rows('one')).toEqual([{ n: 1 }]);
});

// The emulator cannot deploy aws.destroyData, so a stack with the outputs of such a deployment stands in.
test('it is refused where the deployed stack would delete them', async () => {
  const [client, StackName] = [new CloudFormationClient(emulator.clientSettings), 'Daybook-fragile'];
  const outputs = {
    [OUTPUT.bucket]: 'fragile',
    [OUTPUT.destroysData]: 'true',
    [`${ORDER_TABLE_OUTPUT}OrderSource`]: 'Orders',
  };
  const Outputs = Object.fromEntries(
    Object.entries(outputs).map(([Description, Value], at) => [`Output${at}`, { Description, Value }]),
  );
  const TemplateBody = JSON.stringify({ Resources: { Topic: { Type: 'AWS::SNS::Topic' } }, Outputs });
  await client.send(new CreateStackCommand({ StackName, TemplateBody }));
  await waitUntilStackCreateComplete({ client, maxWaitTime: 60, minDelay: 1, maxDelay: 1 }, { StackName });
  expect(await projectWith('name: fragile\norders: false').call('deploy', '--yes')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('would delete its orders'),
  });
});
