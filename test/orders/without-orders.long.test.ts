import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Template } from 'aws-cdk-lib/assertions';
import { expect, test } from 'vitest';
import { loadProject } from '../../core/project/load.js';
import { addProjectStack, createApp } from '../../infra/stack.js';
import { serve } from '../api/serving.js';
import { ADS, DAY, EDGE_DAY, expectedRows, TestProject } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

function turnOff(project) {
  rmSync(join(project.dir, 'models/orders'), { recursive: true });
  return project.write({ 'daybook.yaml': `${project.read('daybook.yaml')}\norders: false\n`, 'checks.yaml': '' });
}

test('the stack has nothing of orders', () => {
  const stack = addProjectStack(createApp(scratchFolder()), 'Daybook-shop', turnOff(TestProject.sample()).dir);
  const { Resources, Outputs } = Template.fromStack(stack).toJSON();
  expect(Object.keys({ ...Resources, ...Outputs }).filter((id) => /Order|Sink/.test(id))).toEqual([]);
  expect(JSON.stringify(Resources)).not.toMatch(/dynamodb|EventSourceMapping/i);
});

test('turning orders off and on again keeps every one', async () => {
  const project = TestProject.edgeDay();
  const withOrders = project.read('daybook.yaml');
  await project.ok('orders', 'import', join(EDGE_DAY, 'orders.csv'));
  await project.ok('run', '--date', DAY);

  const { stdout, stderr } = await turnOff(project).ok('run', '--date', DAY);
  expect(stdout).toContain(ADS);
  expect(stdout + stderr).not.toMatch(/order/i);
  expect(await project.call('orders', 'generate')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('has no orders'),
  });
  expect((await project.ok('gc', '--dry-run')).stdout).not.toContain('order_source');
  const server = await serve(project);
  expect((await server.get('/api/project')).body.orders).toBe(false);
  expect((await server.get('/api/orders/total')).status).toBe(404);

  project.write({ 'daybook.yaml': withOrders });
  expect(await project.json('orders', 'show', 'OrderTotalSink')).toEqual(expectedRows('OrderTotalSink'));
  expect(await project.rows('order_source')).toHaveLength(8);
});

test('what still needs orders is refused, and a project may be empty', async () => {
  const off = (more = '') => ({
    'daybook.yaml': `${TestProject.sample().read('daybook.yaml')}\norders: false\n${more}`,
  });
  await expect(loadProject(TestProject.sample(off()).dir)).rejects.toThrow(
    'With "orders: false" there is no order_source',
  );
  const board = turnOff(TestProject.sample()).write(off(`exports: { board: { table: ${ADS}, to: "orders://total" } }`));
  await expect(loadProject(board.dir)).rejects.toThrow('no order board to fill');

  const empty = new TestProject(scratchFolder()).write({ 'daybook.yaml': 'orders: false' });
  for (const command of ['run', 'status', 'synth']) await empty.ok(command);
  expect(existsSync(join(empty.dir, '.daybook/orders.db'))).toBe(false);
});
