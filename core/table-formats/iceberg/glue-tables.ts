// Glue's entry for an Iceberg table. Athena reads its `metadata_location`, and takes all else from that file.
import * as glue from '@aws-sdk/client-glue';
import { isError } from '../../errors.js';
import { CLIENT_SETTINGS } from '../../store/aws-clients.js';
import type { IcebergCatalog, IcebergEntry } from '../../warehouse/catalog.js';
import { glueComment, glueName, glueStorage } from '../../warehouse/glue-format.js';

const MADE_BY = 'daybook.made-by';
/** A race is lost only to another day of the same backfill, and at most 40 run at once. */
const ATTEMPTS = 50;

const isIceberg = ({ Parameters }: glue.Table): boolean => Parameters?.table_type?.toUpperCase() === 'ICEBERG';

function inputOf({ name, columns, comment, location, metadata }: IcebergEntry, earlier?: string): glue.TableInput {
  const { Location, Columns } = glueStorage({ columns, storage: { format: 'parquet' } }, location);
  return {
    Name: glueName(name),
    Description: glueComment(comment),
    TableType: 'EXTERNAL_TABLE',
    Parameters: {
      table_type: 'ICEBERG',
      metadata_location: metadata,
      ...(earlier && { previous_metadata_location: earlier }),
      [MADE_BY]: 'pipeline',
    },
    StorageDescriptor: { Location, Columns },
  };
}

export function glueIcebergCatalog(DatabaseName: string): IcebergCatalog {
  const client = new glue.GlueClient(CLIENT_SETTINGS);
  const ignoreAbsent = (error: unknown): undefined => {
    if (!isError(error, 'EntityNotFoundException')) throw error;
  };
  const named = (table: string) => ({ DatabaseName, Name: glueName(table) });
  const get = async (table: string): Promise<glue.Table | undefined> =>
    (await client.send(new glue.GetTableCommand(named(table))).catch(ignoreAbsent))?.Table;
  const drop = (table: string): Promise<unknown> =>
    client.send(new glue.DeleteTableCommand(named(table))).catch(ignoreAbsent);

  const tryToPoint: IcebergCatalog['point'] = async (entry, isLater) => {
    const found = await get(entry.name);
    if (!found || !isIceberg(found)) {
      // It was a Hive table until it was given a format, and its partitions go with it.
      if (found) await drop(entry.name);
      await client.send(new glue.CreateTableCommand({ DatabaseName, TableInput: inputOf(entry) }));
      return;
    }
    const earlier = found.Parameters?.metadata_location;
    if (earlier === entry.metadata || (earlier && (await isLater(earlier)))) return;
    const update = { DatabaseName, TableInput: inputOf(entry, earlier), VersionId: found.VersionId };
    // Glue would otherwise keep every earlier entry, and an account may have only so many.
    await client.send(new glue.UpdateTableCommand({ ...update, SkipArchive: true }));
  };

  return {
    async point(entry, isLater) {
      for (let attempt = 1; ; attempt++) {
        try {
          return await tryToPoint(entry, isLater);
        } catch (error) {
          const lostRace = isError(error, 'ConcurrentModificationException', 'AlreadyExistsException');
          if (!lostRace || attempt === ATTEMPTS) throw error;
        }
      }
    },
    async remove(table) {
      const found = await get(table);
      if (found && isIceberg(found) && found.Parameters?.[MADE_BY] === 'pipeline') await drop(table);
    },
  };
}
