import { BatchUpdatePartitionCommand, CreatePartitionCommand, GlueClient } from '@aws-sdk/client-glue';
import { isError } from '../errors.js';
import { CLIENT_SETTINGS } from '../store/aws-clients.js';
import type { Catalog } from './catalog.js';
import { glueStorage } from './glue-format.js';

export function glueCatalog(database: string): Catalog {
  const client = new GlueClient(CLIENT_SETTINGS);
  return {
    async register(partition, location) {
      const table = { DatabaseName: database, TableName: partition.table };
      const PartitionInput = { Values: [partition.day], StorageDescriptor: glueStorage(partition, location) };
      try {
        await client.send(new CreatePartitionCommand({ ...table, PartitionInput }));
      } catch (error) {
        if (!isError(error, 'AlreadyExistsException')) throw error;
        const Entries = [{ PartitionValueList: [partition.day], PartitionInput }];
        // A batch call returns its failures, and does not throw them.
        const { Errors: [failure] = [] } = await client.send(new BatchUpdatePartitionCommand({ ...table, Entries }));
        if (failure)
          throw new Error(
            `Glue did not move ${partition.table} for ${partition.day}: ${failure.ErrorDetail?.ErrorMessage}`,
          );
      }
    },
  };
}
