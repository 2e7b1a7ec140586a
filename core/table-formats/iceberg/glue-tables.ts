// Glue's entry for an Iceberg table. Athena reads its `metadata_location`, and takes all else from that file.
import type * as glue from '@aws-sdk/client-glue';
import type { IcebergCatalog, IcebergEntry } from '../../warehouse/catalog.js';
import { glueComment, glueName, glueStorage } from '../../warehouse/glue-format.js';
import { GlueTables, isIceberg, isOwn, MADE_BY_PIPELINE, retryingRaces } from '../../warehouse/glue-tables.js';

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
      ...MADE_BY_PIPELINE,
    },
    StorageDescriptor: { Location, Columns },
  };
}

export function glueIcebergCatalog(DatabaseName: string): IcebergCatalog {
  const tables = new GlueTables(DatabaseName);
  const tryToPoint: IcebergCatalog['point'] = async (entry, isLater) => {
    const found = await tables.find(glueName(entry.name));
    if (!found || !isIceberg(found)) {
      // It was a Hive table until it was given a format, and its partitions go with it.
      if (found) await tables.remove(glueName(entry.name));
      return tables.create(inputOf(entry));
    }
    const earlier = found.Parameters?.metadata_location;
    if (earlier === entry.metadata || (earlier && (await isLater(earlier)))) return;
    await tables.update(inputOf(entry, earlier), found.VersionId);
  };

  return {
    point: (entry, isLater) => retryingRaces(() => tryToPoint(entry, isLater)),
    async remove(table) {
      const found = await tables.find(glueName(table));
      if (found && isIceberg(found) && isOwn(found)) await tables.remove(glueName(table));
    },
  };
}
