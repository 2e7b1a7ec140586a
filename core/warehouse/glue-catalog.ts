import { createHash } from 'node:crypto';
import * as glue from '@aws-sdk/client-glue';
import pMap from 'p-map';
import { isError } from '../errors.js';
import type { TableSchema } from '../sql/compiled.js';
import { keyName, NULL_PARTITION, partitioningOf } from '../sql/partitioning.js';
import { CLIENT_SETTINGS } from '../store/aws-clients.js';
import type { Catalog, CatalogEntry } from './catalog.js';
import { type GlueTable, glueName, glueStorage } from './glue-format.js';

/** The most that one batch call takes. */
const WRITES_PER_CALL = 100;

/** The parameter of a table that the pipeline made. Any other table of the database is the stack's, or a user's. */
const MADE_BY = 'daybook.made-by';

/**
 * The parameter that says which description of the table had all its partitions registered. It is set last, and it is
 * lost whenever CloudFormation writes the table, so that the next run or deploy then registers them again.
 */
const REGISTERED = 'daybook.registered';

const ignoring =
  (name: string) =>
  (error: unknown): undefined => {
    if (!isError(error, name)) throw error;
  };

const keysOf = ({ PartitionKeys = [] }: Partial<glue.TableInput>): string =>
  PartitionKeys.map(({ Name, Type }) => `${Name} ${Type}`).join();

function batches<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/** A batch call returns its failures, and does not throw them. */
function raise(table: string, errors: { ErrorDetail?: glue.ErrorDetail }[] = [], harmless?: string): void {
  const failure = errors.find(({ ErrorDetail }) => ErrorDetail?.ErrorCode !== harmless);
  if (failure) throw new Error(`Glue did not take a partition of ${table}: ${failure.ErrorDetail?.ErrorMessage}`);
}

export function glueCatalog(DatabaseName: string): Catalog {
  const client = new glue.GlueClient(CLIENT_SETTINGS);

  const find = async (Name: string): Promise<glue.Table | undefined> =>
    (await client.send(new glue.GetTableCommand({ DatabaseName, Name })).catch(ignoring('EntityNotFoundException')))
      ?.Table;

  const removeTable = (Name: string): Promise<unknown> =>
    client.send(new glue.DeleteTableCommand({ DatabaseName, Name })).catch(ignoring('EntityNotFoundException'));

  /** Changes a table. If another writer comes between the reading and the writing, both are done again. */
  const amend = async (Name: string, change: (now: glue.Table) => Partial<glue.TableInput>): Promise<void> => {
    const { Table: now = { Name } } = await client.send(new glue.GetTableCommand({ DatabaseName, Name }));
    const { Description, TableType, Parameters, PartitionKeys, StorageDescriptor, VersionId } = now;
    const TableInput = { Name, Description, TableType, Parameters, PartitionKeys, StorageDescriptor, ...change(now) };
    const written = await client
      .send(new glue.UpdateTableCommand({ DatabaseName, TableInput, VersionId, SkipArchive: true }))
      .catch(ignoring('ConcurrentModificationException'));
    if (!written) await amend(Name, change);
  };

  const moveTable = (Name: string, { files }: CatalogEntry): Promise<void> =>
    amend(Name, ({ StorageDescriptor: now }) => ({
      PartitionKeys: [],
      StorageDescriptor: files
        ? glueStorage(files, files.location)
        : { ...now, Location: `${now?.Location?.replace(/(none\/)?$/, 'none/')}` },
    }));

  const describeOwn = async (table: GlueTable, now: glue.Table | undefined): Promise<void> => {
    const TableInput = { ...table, Parameters: { ...table.Parameters, [MADE_BY]: 'pipeline' } };
    if (now && keysOf(now) === keysOf(table) && !now.Parameters?.table_type) {
      // A table without partitions keeps its location, which names its rows.
      return amend(table.Name, ({ StorageDescriptor }) =>
        keysOf(table) ? TableInput : { ...TableInput, StorageDescriptor },
      );
    }
    // Partitions under other keys have no place in the table, and an Iceberg table cannot turn into a Hive one.
    if (now) await removeTable(table.Name);
    await client
      .send(new glue.CreateTableCommand({ DatabaseName, TableInput }))
      .catch(ignoring('AlreadyExistsException'));
  };

  const declare = async (table: GlueTable, fill: () => Promise<void>): Promise<void> => {
    const digest = createHash('sha256').update(JSON.stringify(table)).digest('hex').slice(0, 16);
    const now = await find(table.Name);
    if (now?.Parameters?.[REGISTERED] === digest) return;
    if (!now || now.Parameters?.[MADE_BY]) await describeOwn(table, now);
    await fill();
    await amend(table.Name, ({ Parameters }) => ({ Parameters: { ...Parameters, [REGISTERED]: digest } }));
  };

  const removeOwn = async (isChosen: (name: string) => boolean): Promise<void> => {
    const own: string[] = [];
    for await (const { TableList = [] } of glue.paginateGetTables({ client }, { DatabaseName }))
      own.push(...TableList.flatMap(({ Name = '', Parameters }) => (Parameters?.[MADE_BY] ? Name : [])));
    await pMap(own.filter(isChosen), removeTable, { concurrency: 8 });
  };

  const update = async (schema: TableSchema, entries: CatalogEntry[]): Promise<void> => {
    const keys = partitioningOf(schema).keys.map(keyName);
    const table = { DatabaseName, TableName: glueName(schema.name) };
    // A day that was stored under other partition columns has no place in the table as it is now.
    const fitting = entries.filter(({ values }) => Object.keys(values).sort().join() === keys.toSorted().join());
    if (keys.length === 0) return fitting[0] && moveTable(table.TableName, fitting[0]);

    const valuesOf = ({ values }: CatalogEntry): string[] => keys.map((key) => values[key] || NULL_PARTITION);
    const inputs = fitting.flatMap((entry) =>
      entry.files ? { Values: valuesOf(entry), StorageDescriptor: glueStorage(entry.files, entry.files.location) } : [],
    );
    for (const PartitionInputList of batches(inputs, WRITES_PER_CALL)) {
      const { Errors = [] } = await client.send(new glue.BatchCreatePartitionCommand({ ...table, PartitionInputList }));
      raise(schema.name, Errors, 'AlreadyExistsException');
      const there = new Set(Errors.map(({ PartitionValues }) => JSON.stringify(PartitionValues)));
      const Entries = PartitionInputList.filter(({ Values }) => there.has(JSON.stringify(Values))).map(
        (PartitionInput) => ({
          PartitionValueList: PartitionInput.Values,
          PartitionInput,
        }),
      );
      if (Entries.length > 0)
        raise(schema.name, (await client.send(new glue.BatchUpdatePartitionCommand({ ...table, Entries }))).Errors);
    }
    const remove = (entry: CatalogEntry): Promise<unknown> =>
      client
        .send(new glue.DeletePartitionCommand({ ...table, PartitionValues: valuesOf(entry) }))
        .catch(ignoring('EntityNotFoundException'));
    await pMap(
      fitting.filter(({ files }) => !files),
      remove,
      { concurrency: 8 },
    );
  };
  return { update, declare, removeOwn };
}
