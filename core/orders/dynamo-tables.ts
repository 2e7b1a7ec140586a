import {
  type AttributeValue,
  BatchGetItemCommand,
  BatchWriteItemCommand,
  DynamoDBClient,
  QueryCommand,
  ScanCommand,
  TransactionCanceledException,
  type TransactWriteItem,
  TransactWriteItemsCommand,
  type WriteRequest,
} from '@aws-sdk/client-dynamodb';
import pMap from 'p-map';
import { CLIENT_SETTINGS } from '../aws/clients.js';
import { isError } from '../base/errors.js';
import { inChunks } from '../base/lists.js';
import { WriteBackoff } from './back-off.js';
import {
  type Action,
  type Item,
  type Key,
  keyOf,
  type LedgerRange,
  type OrderTableNames,
  type OrderTables,
  type Page,
  TABLE_COLUMNS,
  TABLE_KEYS,
  type TableName,
  type Write,
} from './tables.js';

type SdkItem = Record<string, AttributeValue>;

const GET_LIMIT = 100;
export const WRITE_LIMIT = 25;
const CALLS_AT_ONCE = 8;

/** Why a transaction may be cancelled and yet succeed later. `None` marks an action that was not at fault. */
const PASSING_REASONS = [
  'None',
  'ConditionalCheckFailed',
  'TransactionConflict',
  'ThrottlingError',
  'ProvisionedThroughputExceeded',
];

function keyItem(table: TableName, key: Key): SdkItem {
  const type = table === 'OrderTotalSink' ? 'N' : 'S';
  return Object.fromEntries(TABLE_KEYS[table].map((name, at) => [name, { [type]: key[at] }])) as unknown as SdkItem;
}

/**
 * Gives the options that read only an order's four attributes. Anything else, such as an address, stays in the table.
 */
function projection(table: TableName): object {
  if (table !== 'OrderSource') return {};
  const aliases = Object.fromEntries(TABLE_COLUMNS.OrderSource.map((name) => [`#${name}`, name]));
  return { ProjectionExpression: Object.keys(aliases).join(), ExpressionAttributeNames: aliases };
}

function condition(ifStamp: Action['ifStamp']): object {
  if (ifStamp === undefined) return {};
  const ExpressionAttributeNames = { '#stamp': 'stamp' };
  if (ifStamp === null) return { ConditionExpression: 'attribute_not_exists(#stamp)', ExpressionAttributeNames };
  const ExpressionAttributeValues = { ':stamp': { S: ifStamp } };
  return { ConditionExpression: '#stamp = :stamp', ExpressionAttributeNames, ExpressionAttributeValues };
}

/** Sends a batch call again with what DynamoDB left unprocessed, until nothing is left. */
export async function untilProcessed<T>(
  requests: T[],
  size: number,
  send: (requests: T[]) => Promise<T[]>,
): Promise<void> {
  const sendAll = async (chunk: T[]): Promise<void> => {
    const backoff = new WriteBackoff('DynamoDB left items unprocessed');
    for (let left = chunk; ; ) {
      const unprocessed = await send(left);
      if (unprocessed.length === 0) return;
      if (unprocessed.length < left.length) backoff.reset();
      left = unprocessed;
      await backoff.waitOrThrow();
    }
  };
  await pMap(inChunks(requests, size), sendAll, { concurrency: CALLS_AT_ONCE });
}

class DynamoTables implements OrderTables {
  readonly streamed = true;
  readonly maxActions = 100;
  readonly segments = 8;

  constructor(
    private readonly names: OrderTableNames,
    private readonly client: DynamoDBClient,
  ) {}

  async get(table: TableName, keys: Key[]): Promise<(Item | undefined)[]> {
    const name = this.names[table];
    const found = new Map<string, Item>();
    const wanted = keys.map((key) => keyItem(table, key));
    await untilProcessed(wanted, GET_LIMIT, async (Keys) => {
      const RequestItems = { [name]: { Keys, ConsistentRead: true, ...projection(table) } };
      const { Responses, UnprocessedKeys } = await this.client.send(new BatchGetItemCommand({ RequestItems }));
      for (const item of Responses?.[name] ?? []) found.set(JSON.stringify(keyOf(table, item)), item);
      return UnprocessedKeys?.[name]?.Keys ?? [];
    });
    return keys.map((key) => found.get(JSON.stringify(key)));
  }

  async scan(table: TableName, segment: number, after?: Key): Promise<Page> {
    const { Items = [], LastEvaluatedKey } = await this.client.send(
      new ScanCommand({
        TableName: this.names[table],
        ConsistentRead: true,
        Segment: segment,
        TotalSegments: this.segments,
        ExclusiveStartKey: after && keyItem(table, after),
        ...projection(table),
      }),
    );
    return { items: Items, next: LastEvaluatedKey && keyOf(table, LastEvaluatedKey) };
  }

  async query({ partition, from, to, descending, limit }: LedgerRange): Promise<Item[]> {
    const bounds =
      from && to ? ' AND sk BETWEEN :from AND :to' : from ? ' AND sk >= :from' : to ? ' AND sk <= :to' : '';
    const items: Item[] = [];
    let after: SdkItem | undefined;
    do {
      const { Items = [], LastEvaluatedKey } = await this.client.send(
        new QueryCommand({
          TableName: this.names.OrderLedger,
          ConsistentRead: true,
          KeyConditionExpression: `pk = :pk${bounds}`,
          ExpressionAttributeValues: {
            ':pk': { S: partition },
            ...(from && { ':from': { S: from } }),
            ...(to && { ':to': { S: to } }),
          },
          ScanIndexForward: !descending,
          Limit: limit - items.length,
          ExclusiveStartKey: after,
        }),
      );
      items.push(...Items);
      after = LastEvaluatedKey;
    } while (after && items.length < limit);
    return items;
  }

  async write(writes: Write[]): Promise<void> {
    for (const table of new Set(writes.map((write) => write.table))) {
      const name = this.names[table];
      const requests = writes
        .filter((write) => write.table === table)
        .map(
          (write): WriteRequest =>
            'put' in write
              ? { PutRequest: { Item: write.put as SdkItem } }
              : { DeleteRequest: { Key: keyItem(table, write.remove) } },
        );
      await untilProcessed(requests, WRITE_LIMIT, async (chunk) => {
        const { UnprocessedItems } = await this.client.send(
          new BatchWriteItemCommand({ RequestItems: { [name]: chunk } }),
        );
        return UnprocessedItems?.[name] ?? [];
      });
    }
  }

  async transact(actions: Action[]): Promise<boolean> {
    const TransactItems = actions.map((action): TransactWriteItem => {
      const common = { TableName: this.names[action.table], ...condition(action.ifStamp) };
      return 'put' in action
        ? { Put: { ...common, Item: action.put as SdkItem } }
        : { Delete: { ...common, Key: keyItem(action.table, action.remove) } };
    });
    try {
      await this.client.send(new TransactWriteItemsCommand({ TransactItems }));
      return true;
    } catch (error) {
      if (isError(error, 'TransactionInProgressException')) return false;
      if (!(error instanceof TransactionCanceledException)) throw error;
      if (error.CancellationReasons?.some(({ Code = 'None' }) => !PASSING_REASONS.includes(Code))) throw error;
      return false;
    }
  }

  close(): void {
    this.client.destroy();
  }
}

export function openDynamoTables(names: OrderTableNames, client = new DynamoDBClient(CLIENT_SETTINGS)): OrderTables {
  return new DynamoTables(names, client);
}
