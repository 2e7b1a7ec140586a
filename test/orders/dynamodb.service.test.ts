import { TransactionCanceledException } from '@aws-sdk/client-dynamodb';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { openDynamoTables } from '../../core/orders/dynamo-tables.js';
import { createOrderTables, startDynamoDbLocal } from '../support/dynamodb-local.js';
import { dailyBehaviour } from './daily-behaviour.js';
import { itemsOf, order, place, putAll, T0, textRows } from './helpers.js';
import { historiesProperty } from './histories.js';
import { tablesContract } from './tables-contract.js';
import { windowsBehaviour } from './windows-behaviour.js';

let local: Awaited<ReturnType<typeof startDynamoDbLocal>>;
let client: ReturnType<typeof local.client>;

beforeAll(async () => {
  local = await startDynamoDbLocal();
  client = local.client();
});
afterAll(async () => {
  client?.destroy();
  await local?.stop();
});

const open = async (through = client) => openDynamoTables(await createOrderTables(client), through);

tablesContract(open);
windowsBehaviour(open);
dailyBehaviour(open);
historiesProperty(open, 15);

/** DynamoDB Local never throttles and never reports a conflict, so these are put in on the way to it. */
function faulty(alter) {
  const altered = local.client();
  altered.middlewareStack.add(
    (next, { commandName }) =>
      (call) =>
        alter(commandName, call, next),
    { step: 'initialize' },
  );
  return altered;
}

describe('DynamoDB under strain', () => {
  const orders = Array.from({ length: 30 }, (_, n) => order('u', `${n}`, 1, T0));
  const cancelling = (Code, times) =>
    faulty((command, call, next) => {
      if (command !== 'TransactWriteItemsCommand' || times-- <= 0) return next(call);
      throw new TransactionCanceledException({ message: Code, CancellationReasons: [{ Code: 'None' }, { Code }] });
    });

  it('gets its unprocessed items and keys again', async () => {
    const tenAtATime = faulty(async (command, call, next) => {
      if (!command.startsWith('Batch')) return next(call);
      const [[table, asked]] = Object.entries(call.input.RequestItems);
      const part = (...range) => ({
        [table]: asked.Keys ? { ...asked, Keys: asked.Keys.slice(...range) } : asked.slice(...range),
      });
      const answer = await next({ ...call, input: { RequestItems: part(0, 10) } });
      answer.output[asked.Keys ? 'UnprocessedKeys' : 'UnprocessedItems'] = part(10);
      return answer;
    });
    const tables = await open(tenAtATime);
    await putAll(tables, 'OrderSource', orders);
    const keys = orders.map(({ OrderId }) => ['u', OrderId.S]);
    expect(await tables.get('OrderSource', keys)).toEqual(orders);
  });

  it.each(['TransactionConflict', 'ThrottlingError'])('is asked again after %s', async (code) => {
    const tables = await open(cancelling(code, 2));
    await place(tables, orders);
    expect((await textRows(tables, 'OrderStreamSink'))[0].slice(2)).toEqual(['30', '30']);
  });

  it('is not asked again for a transaction that it finds invalid', async () => {
    await expect(place(await open(cancelling('ValidationError', 1)), orders)).rejects.toThrow('ValidationError');
  });

  it('loses nothing when four shards write one window', async () => {
    const tables = await open();
    const shard = async (user) => {
      for (let n = 0; n < 5; n++) await place(tables, [order(user, `${n}`, '0.1', T0)]);
    };
    await Promise.all([...'abcd'].map(shard));
    expect((await textRows(tables, 'OrderStreamSink'))[0].slice(2)).toEqual(['20', '2']);
  });
});

it('reads none of the shop’s other attributes', async () => {
  const tables = await open();
  await putAll(tables, 'OrderSource', [{ ...order('u', 'o', 1, T0), address: { S: 'private' } }]);
  expect(await itemsOf(tables, 'OrderSource')).toEqual([order('u', 'o', 1, T0)]);
});

it('the stream function counts good orders, and logs and measures bad ones', async () => {
  const names = await createOrderTables(client);
  vi.stubEnv('AWS_ENDPOINT_URL', local.endpoint);
  vi.stubEnv('DAYBOOK_ORDER_TABLES', JSON.stringify(names));
  vi.stubEnv('POWERTOOLS_SERVICE_NAME', 'shop');
  const { handler } = await import('../../functions/stream.js');
  const tables = openDynamoTables(names, client);
  const items = [order('u', 'good', '1.5', T0), { ...order('u', 'bad', 0, T0), price: { NULL: true } }];
  await putAll(tables, 'OrderSource', items);
  const Records = items.map((NewImage) => ({
    eventName: 'INSERT',
    dynamodb: { Keys: { UserId: NewImage.UserId, OrderId: NewImage.OrderId }, NewImage },
  }));
  const lines = [];
  const spies = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'write').mockImplementation((line) => lines.push(line) > 0),
  );
  await handler({ Records });
  await handler({ Records });
  for (const spy of spies) spy.mockRestore();
  expect((await textRows(tables, 'OrderStreamSink'))[0].slice(2)).toEqual(['1', '1.5']);
  expect(lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line))).toMatchObject([
    { level: 'WARN', OrderId: 'bad', reason: 'price is missing' },
    {
      BadOrders: 1,
      service: 'shop',
      _aws: { CloudWatchMetrics: [{ Namespace: 'Daybook', Dimensions: [['service']] }] },
    },
  ]);
});
