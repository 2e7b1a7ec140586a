import * as glue from '@aws-sdk/client-glue';
import pMap from 'p-map';
import { isError } from '../errors.js';
import type { TableSchema } from '../sql/compiled.js';
import { keyName, NULL_PARTITION, partitioningOf } from '../sql/partitioning.js';
import { CLIENT_SETTINGS } from '../store/aws-clients.js';
import type { Catalog, CatalogEntry } from './catalog.js';
import { glueName, glueStorage } from './glue-format.js';

/** The most that one batch call takes. */
const WRITES_PER_CALL = 100;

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

  const moveTable = async (Name: string, { files }: CatalogEntry): Promise<void> => {
    const { Table = { Name } } = await client.send(new glue.GetTableCommand({ DatabaseName, Name }));
    const { Description, TableType, Parameters, StorageDescriptor: now } = Table;
    const StorageDescriptor = files
      ? glueStorage(files, files.location)
      : { ...now, Location: `${now?.Location?.replace(/(none\/)?$/, 'none/')}` };
    const TableInput = { Name, Description, TableType, Parameters, PartitionKeys: [], StorageDescriptor };
    await client.send(new glue.UpdateTableCommand({ DatabaseName, TableInput, SkipArchive: true }));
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
        .catch((error: unknown) => {
          if (!isError(error, 'EntityNotFoundException')) throw error;
        });
    await pMap(
      fitting.filter(({ files }) => !files),
      remove,
      { concurrency: 8 },
    );
  };
  return { update };
}
