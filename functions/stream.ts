// Keeps the 30-second windows from the stream of `OrderSource`. Any fault throws: replaying a batch is harmless.
import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import { openDynamoTables } from '../core/orders/dynamo-tables.js';
import { settle } from '../core/orders/settle.js';
import { changesOf, type StreamRecord } from '../core/orders/stream-records.js';
import type { OrderTables } from '../core/orders/tables.js';

const logger = new Logger();
const metrics = new Metrics({ namespace: 'Daybook' });
let tables: OrderTables | undefined;

function openTables(): OrderTables {
  const names = process.env.DAYBOOK_ORDER_TABLES;
  if (!names) throw new Error('DAYBOOK_ORDER_TABLES is not set.');
  return openDynamoTables(JSON.parse(names));
}

export const handler = async ({ Records }: { Records: StreamRecord[] }): Promise<void> => {
  tables ??= openTables();
  const setAside = new Set<string>();
  try {
    await settle(tables, Records.flatMap(changesOf), ({ key: [UserId, OrderId], reason }) => {
      setAside.add(JSON.stringify([UserId, OrderId]));
      logger.warn('Set a bad order aside', { UserId, OrderId, reason });
    });
  } finally {
    if (setAside.size > 0) metrics.addMetric('BadOrders', MetricUnit.Count, setAside.size).publishStoredMetrics();
  }
};
