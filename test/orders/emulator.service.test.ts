import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { afterAll, beforeAll } from 'vitest';
import { openDynamoTables } from '../../core/orders/dynamo-tables.js';
import { createOrderTables } from '../support/dynamodb-local.js';
import { startEmulator } from '../support/emulator.js';
import { dailyBehaviour } from './daily-behaviour.js';
import { tablesContract } from './tables-contract.js';
import { windowsBehaviour } from './windows-behaviour.js';

let emulator: Awaited<ReturnType<typeof startEmulator>>;
let client: DynamoDBClient;

beforeAll(async () => {
  emulator = await startEmulator();
  client = new DynamoDBClient(emulator.clientSettings);
});
afterAll(async () => {
  client?.destroy();
  await emulator?.stop();
});

const open = async () => openDynamoTables(await createOrderTables(client), client);

tablesContract(open);
windowsBehaviour(open);
dailyBehaviour(open);
