// Keeps a DynamoDB table equal to a table's rows, writing only the items that differ.

import { hash } from 'node:crypto';
import {
  type AttributeValue,
  BatchWriteItemCommand,
  CreateTableCommand,
  DescribeTableCommand,
  DynamoDBClient,
  paginateScan,
  type TableDescription,
  type WriteRequest,
  waitUntilTableExists,
} from '@aws-sdk/client-dynamodb';
import { CLIENT_SETTINGS } from '../aws/clients.js';
import { DataError, isError, messageOf } from '../base/errors.js';
import { inChunks, itemAt, sameName } from '../base/lists.js';
import { untilProcessed, WRITE_LIMIT } from '../orders/dynamo-tables.js';
import type { DynamoTarget } from '../plan/export-target.js';
import type { StepOutcome } from '../runs/run.js';
import type { TableSchema } from '../sql/schema.js';
import { type ExportJob, fieldsOf, openRows, rowCount, spoolTexts, UP_TO_DATE } from './job.js';
import { textRows } from './lines.js';
import { omittedDayColumn } from './progress.js';
import { type Field, isNumber, refusal } from './values.js';

type Item = Record<string, AttributeValue>;

const ITEM_BYTES = 400 * 1024;
/** Of the partition key, and of the sort key. */
const KEY_BYTES = [2048, 1024];
const SCAN_SEGMENTS = 4;
const WRITES_PER_CONFIRMATION = 2000;

const typeOf = (field: Field): 'N' | 'B' | 'S' => (isNumber(field) ? 'N' : field.kind === 'binary' ? 'B' : 'S');

function keyFields({ key }: DynamoTarget, table: TableSchema): Field[] {
  return key.map((name) => {
    const field = fieldsOf({ table }).find((each) => sameName(each.name, name));
    if (!field) throw new DataError(`"key" names the unknown column "${name}" of ${table.name}.`);
    return field;
  });
}

/** Gives one spelling for each number, so that 1.50 and 15e-1 compare as equal. DynamoDB keeps only the value. */
function canonicalNumber(text: string): string {
  const [, sign, whole = '', fraction = '', exponent = '0'] = /^(-?)(\d*)\.?(\d*)(?:e(.+))?$/i.exec(text) ?? [];
  const digits = `${whole}${fraction}`.replace(/^0+/, '');
  const kept = digits.replace(/0+$/, '');
  return kept ? `${sign}${kept}e${Number(exponent) - fraction.length + digits.length - kept.length}` : '0';
}

function canonical(value: AttributeValue | undefined): unknown {
  if (value?.N !== undefined) return { N: canonicalNumber(value.N) };
  return value?.B ? { B: Buffer.from(value.B).toString('base64') } : value;
}

function signatureOf(item: Item): string {
  const names = Object.keys(item).sort();
  return hash('sha1', JSON.stringify(names.map((name) => [name, canonical(item[name])])), 'base64');
}

function attribute(field: Field, text: string): AttributeValue {
  if (field.kind === 'boolean') return { BOOL: text === 'true' };
  const type = typeOf(field);
  return type === 'B' ? { B: Buffer.from(text, 'base64') } : type === 'N' ? { N: text } : { S: text };
}

const bytesOf = ({ kind, value, text }: Field): string =>
  `coalesce(${kind === 'binary' ? `octet_length(${value})` : `strlen(${text})`}, 0)`;

/** Throws for any row that DynamoDB would refuse. It runs before the first write, as no transaction is this large. */
async function checkRows({ session }: ExportJob, fields: Field[], keys: Field[], from: string): Promise<void> {
  const size = fields.map((field) => `${Buffer.byteLength(field.name)} + ${bytesOf(field)}`).join(' + ');
  const [first, second] = keys as [Field, Field?];
  const faults = [
    ...keys.map(
      (key, at) =>
        `WHEN ${bytesOf(key)} NOT BETWEEN 1 AND ${KEY_BYTES[at]}
         THEN ${refusal(key, `but a key in DynamoDB has 1 to ${KEY_BYTES[at]} bytes.`)}`,
    ),
    ...fields
      .filter(({ kind }) => kind === 'floating')
      .map(
        (field) =>
          `WHEN ${field.value} <> 0 AND NOT (abs(CAST(${field.value} AS DOUBLE)) >= 1e-130 AND abs(CAST(${field.value} AS DOUBLE)) < 1e126)
           THEN ${refusal(field, 'which is not a number that DynamoDB can hold.')}`,
      ),
    `WHEN ${size} > ${ITEM_BYTES} THEN ${refusal(first, "in a row that is larger than DynamoDB's 400 KB.")}`,
  ];
  await session.connection.run(`SELECT count(CASE ${faults.join(' ')} END) ${from}`);
  const twice = `in several rows${second ? ` with the same ${second.name}` : ''}, but "key" must tell all rows apart.`;
  const groups = keys.map((key) => (isNumber(key) ? key.value : key.text));
  const counted = `SELECT *, count(*) OVER (PARTITION BY ${groups}) AS repeats ${from}`;
  await session.connection.run(`SELECT ${refusal(first, twice)} FROM (${counted}) WHERE repeats > 1`);
}

class DynamoTable {
  private readonly client = new DynamoDBClient(CLIENT_SETTINGS);

  constructor(
    private readonly name: string,
    private readonly keys: Field[],
  ) {}

  /** Says whether the table is there, and throws if its key is another. */
  async exists(): Promise<boolean> {
    const found = await this.client.send(new DescribeTableCommand({ TableName: this.name })).catch((error: unknown) => {
      if (!isError(error, 'ResourceNotFoundException')) throw error;
    });
    if (found?.Table) this.checkKey(found.Table);
    return found !== undefined;
  }

  private checkKey({ KeySchema = [], AttributeDefinitions = [] }: TableDescription): void {
    const theirs = KeySchema.map(({ AttributeName: name }) => {
      return `${name} (${AttributeDefinitions.find(({ AttributeName }) => AttributeName === name)?.AttributeType})`;
    }).join(' and ');
    const ours = this.keys.map((key) => `${key.name} (${typeOf(key)})`).join(' and ');
    if (theirs !== ours)
      throw new DataError(`has the key ${theirs}, and "key" gives ${ours}.`, { file: `dynamodb://${this.name}` });
  }

  async create(): Promise<void> {
    await this.client.send(
      new CreateTableCommand({
        TableName: this.name,
        BillingMode: 'PAY_PER_REQUEST',
        KeySchema: this.keys.map(({ name }, at) => ({ AttributeName: name, KeyType: at === 0 ? 'HASH' : 'RANGE' })),
        AttributeDefinitions: this.keys.map((key) => ({ AttributeName: key.name, AttributeType: typeOf(key) })),
      }),
    );
  }

  async ready(): Promise<void> {
    const waiting = { client: this.client, maxWaitTime: 300, minDelay: 1, maxDelay: 5 };
    await waitUntilTableExists(waiting, { TableName: this.name });
  }

  /** An item's key as text, which `keyFrom` turns back. */
  idOf(item: Item): string {
    return JSON.stringify(this.keys.map(({ name }) => Object.values(canonical(item[name]) ?? {})[0]));
  }

  keyFrom(id: string): Item {
    const texts: string[] = JSON.parse(id);
    return Object.fromEntries(this.keys.map((key, at) => [key.name, attribute(key, itemAt(texts, at))]));
  }

  /** A short digest of each item, by its id. */
  async signatures(): Promise<Map<string, string>> {
    const found = new Map<string, string>();
    const scan = async (Segment: number): Promise<void> => {
      const input = { TableName: this.name, ConsistentRead: true, Segment, TotalSegments: SCAN_SEGMENTS };
      for await (const { Items = [] } of paginateScan({ client: this.client }, input))
        for (const item of Items) found.set(this.idOf(item), signatureOf(item));
    };
    await Promise.all(Array.from({ length: SCAN_SEGMENTS }, (_, segment) => scan(segment)));
    return found;
  }

  write(requests: WriteRequest[]): Promise<void> {
    return untilProcessed(requests, WRITE_LIMIT, async (chunk) => {
      const answer = await this.client.send(new BatchWriteItemCommand({ RequestItems: { [this.name]: chunk } }));
      return answer.UnprocessedItems?.[this.name] ?? [];
    });
  }

  static async use<T>(target: DynamoTarget, table: TableSchema, work: (table: DynamoTable) => Promise<T>): Promise<T> {
    const opened = new DynamoTable(target.table, keyFields(target, table));
    try {
      return await work(opened);
    } catch (error) {
      if (!isError(error, 'ValidationException', 'AccessDeniedException', 'CredentialsProviderError')) throw error;
      throw new DataError(`cannot be written: ${messageOf(error)}`, { file: `dynamodb://${target.table}` });
    } finally {
      opened.client.destroy();
    }
  }
}

/** Makes the table hold the rows, and gives how many items it wrote and removed. A NULL's attribute is left out. */
async function mirror(job: ExportJob, table: DynamoTable, fields: Field[], path: string): Promise<[number, number]> {
  const writeAll = async <T>(all: T[], requestOf: (each: T) => WriteRequest): Promise<void> => {
    for (const chunk of inChunks(all, WRITES_PER_CONFIRMATION)) {
      await job.confirmLock();
      await table.write(chunk.map(requestOf));
    }
  };
  const stored = await table.signatures();
  let written = 0;
  for await (const rows of textRows(path)) {
    const changed: Item[] = [];
    for (const row of rows) {
      const present = fields.flatMap((field, at) => (row[at] == null ? [] : [[field.name, attribute(field, row[at])]]));
      const item: Item = Object.fromEntries(present);
      const id = table.idOf(item);
      if (stored.get(id) !== signatureOf(item)) changed.push(item);
      stored.delete(id);
    }
    await writeAll(changed, (Item) => ({ PutRequest: { Item } }));
    written += changed.length;
  }
  await writeAll([...stored.keys()], (id) => ({ DeleteRequest: { Key: table.keyFrom(id) } }));
  return [written, stored.size];
}

export function exportToDynamo(job: ExportJob, target: DynamoTarget): Promise<StepOutcome> {
  const { history, progress, run, units } = job;
  // There is no unit once the table's only day has been removed, and the target is then emptied.
  const [unit] = units;
  const pieces = unit?.pieces ?? [];
  history.verify({}, pieces);
  return DynamoTable.use(target, history.table, async (table) => {
    const exists = await table.exists();
    // Each comparison reads the whole table, which a backfill must not pay for on each of its days.
    if (exists && unit && progress.has(unit) && (run.missing || unit.day > run.bizdate)) return UP_TO_DATE;
    const dayColumn = omittedDayColumn(target, history.table) ?? '';
    const fields = fieldsOf(history).filter(({ name }) => !sameName(name, dayColumn));
    const from = await openRows(job, pieces);
    await checkRows(job, fields, keyFields(target, history.table), from);
    const texts = fields.map(({ text }) => text);
    const path = await spoolTexts(job.session, texts, from);

    const [written, removed] = await progress.during(units, progress.leftOver(units), async () => {
      if (!exists) await table.create();
      await table.ready();
      return mirror(job, table, fields, path);
    });
    return { status: 'published', rows: rowCount(pieces), reason: `${written} written, ${removed} removed` };
  });
}

export function probeDynamo(target: DynamoTarget, schema: TableSchema): Promise<string> {
  return DynamoTable.use(target, schema, async (table) =>
    (await table.exists()) ? 'the table is there, and its key fits' : 'the table is absent, and will be created',
  );
}
