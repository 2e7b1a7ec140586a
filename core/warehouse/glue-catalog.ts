import { createHash } from 'node:crypto';
import * as glue from '@aws-sdk/client-glue';
import pMap from 'p-map';
import { inChunks } from '../base/lists.js';
import type { TableSchema } from '../sql/schema.js';
import { keyName, NULL_PARTITION, partitioningOf } from '../sql/schema.js';
import type { Catalog, CatalogEntry } from './catalog.js';
import { type GlueTable, glueName, glueStorage } from './glue-format.js';
import { GlueTables, ignoring, isIceberg, isOwn, MADE_BY_PIPELINE, retryingRaces } from './glue-tables.js';

/** The most partitions that Glue takes in one batch call. */
const WRITES_PER_CALL = 100;

/**
 * The parameter that says which description of the table had all its partitions registered. It is set last, and it is
 * lost whenever CloudFormation writes the table, so that the next run or deploy then registers them again.
 */
const REGISTERED = 'daybook.registered';

const keysOf = ({ PartitionKeys = [] }: Partial<glue.TableInput>): string =>
  PartitionKeys.map(({ Name, Type }) => `${Name} ${Type}`).join();

/** Throws the first failure of a batch call, other than a `harmless` one. Glue returns them and does not throw. */
function raise(table: string, errors: { ErrorDetail?: glue.ErrorDetail }[] = [], harmless?: string): void {
  const failure = errors.find(({ ErrorDetail }) => ErrorDetail?.ErrorCode !== harmless);
  if (failure) throw new Error(`Glue did not take a partition of ${table}: ${failure.ErrorDetail?.ErrorMessage}`);
}

export function glueCatalog(DatabaseName: string): Catalog {
  const tables = new GlueTables(DatabaseName);
  const { client } = tables;

  /** Changes a table. If another writer comes between the reading and the writing, both are done again. */
  const amend = (Name: string, change: (now: glue.Table) => Partial<glue.TableInput>): Promise<void> =>
    retryingRaces(async () => {
      const now = await tables.find(Name);
      if (!now) throw new Error(`Glue has no table ${Name}.`);
      const { Description, TableType, Parameters, PartitionKeys, StorageDescriptor, VersionId } = now;
      const input = { Name, Description, TableType, Parameters, PartitionKeys, StorageDescriptor, ...change(now) };
      await tables.update(input, VersionId);
    });

  const moveTable = (Name: string, { files }: CatalogEntry): Promise<void> =>
    amend(Name, ({ StorageDescriptor: now }) => ({
      PartitionKeys: [],
      StorageDescriptor: files
        ? glueStorage(files, files.location)
        : { ...now, Location: `${now?.Location?.replace(/(none\/)?$/, 'none/')}` },
    }));

  /** Whether the table has a partition with more or fewer values than it has keys, as after a change of its keys. */
  const hasMisfits = async ({ Name: TableName, PartitionKeys = [] }: glue.Table): Promise<boolean> => {
    // No reader looks up the partitions of a table that has no keys.
    if (PartitionKeys.length === 0) return false;
    const pages = glue.paginateGetPartitions({ client }, { DatabaseName, TableName, ExcludeColumnSchema: true });
    for await (const { Partitions = [] } of pages)
      if (Partitions.some(({ Values = [] }) => Values.length !== PartitionKeys.length)) return true;
    return false;
  };

  /**
   * Creates or updates a table to match this description. The stack's own tables are left to CloudFormation, unless
   * their partitions no longer fit their keys.
   */
  const describe = async (table: GlueTable, now: glue.Table | undefined): Promise<void> => {
    const isStacks = now !== undefined && !isOwn(now);
    const input = { ...table, Parameters: { ...table.Parameters, ...(isStacks ? {} : MADE_BY_PIPELINE) } };
    // Partitions under other keys have no place in the table, and an Iceberg table cannot turn into a Hive one.
    const startsAnew = !now || (isStacks ? await hasMisfits(now) : keysOf(now) !== keysOf(table) || isIceberg(now));
    if (startsAnew) {
      if (now) await tables.remove(table.Name);
      await tables.create(input).catch(ignoring('AlreadyExistsException'));
    } else if (!isStacks) {
      // A table without partitions keeps its location, which names its rows.
      await amend(table.Name, ({ StorageDescriptor }) => (keysOf(table) ? input : { ...input, StorageDescriptor }));
    }
  };

  const declare = async (table: GlueTable, fill: () => Promise<void>): Promise<void> => {
    const digest = createHash('sha256').update(JSON.stringify(table)).digest('hex').slice(0, 16);
    const now = await tables.find(table.Name);
    if (now?.Parameters?.[REGISTERED] === digest) return;
    await describe(table, now);
    await fill();
    await amend(table.Name, ({ Parameters }) => ({ Parameters: { ...Parameters, [REGISTERED]: digest } }));
  };

  const ownTables = async (): Promise<string[]> => (await tables.all()).filter(isOwn).map(({ Name = '' }) => Name);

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
    for (const PartitionInputList of inChunks(inputs, WRITES_PER_CALL)) {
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
  return { update, declare, ownTables, remove: (name) => tables.remove(name) };
}
