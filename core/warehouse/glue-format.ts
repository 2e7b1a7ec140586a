import { readPlaceholder } from '../base/days.js';
import { serdeParameters } from '../sources/hive-text.js';
import type { Column, TableSchema } from '../sql/schema.js';
import { keyName, partitioningOf } from '../sql/schema.js';
import type { Storage } from '../store/data-files.js';
import { PREFIX } from '../store/layout.js';

export interface GlueStorage {
  Location: string;
  Columns: { Name: string; Type: string; Comment?: string }[];
  InputFormat: string;
  OutputFormat: string;
  SerdeInfo: { SerializationLibrary: string; Parameters?: Record<string, string> };
}

export interface GlueTable {
  Name: string;
  Description?: string;
  TableType: string;
  Parameters: Record<string, string>;
  PartitionKeys: GlueStorage['Columns'];
  StorageDescriptor: GlueStorage;
}

export type StoredTable = TableSchema & { storage: Storage };

/** Gives Glue's name for a type. Hive has one kind of timestamp, so `timestamp_ntz` becomes `timestamp`. */
export const glueType = (type: string): string => type.replace(/\btimestamp_ntz\b/g, 'timestamp');

/** Cuts a comment down to what Glue takes: one line of at most 255 characters. */
export function glueComment(comment: string | undefined): string | undefined {
  return comment && [...comment.replace(/[\s\p{Cc}]+/gu, ' ')].slice(0, 255).join('');
}

/** How Glue describes files. The stack's tables and each registered partition use the same description. */
export function glueStorage(
  { columns, storage }: { columns: Column[]; storage: Storage },
  location: string,
): GlueStorage {
  const described = {
    Location: location,
    Columns: columns.map(({ name, type, comment }) => ({
      Name: name.toLowerCase(),
      Type: glueType(type),
      Comment: glueComment(comment),
    })),
  };
  if (storage.format === 'text') {
    return {
      ...described,
      InputFormat: 'org.apache.hadoop.mapred.TextInputFormat',
      OutputFormat: 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat',
      SerdeInfo: {
        SerializationLibrary: 'org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe',
        Parameters: serdeParameters(storage),
      },
    };
  }
  const parquet = 'org.apache.hadoop.hive.ql.io.parquet';
  return {
    ...described,
    InputFormat: `${parquet}.MapredParquetInputFormat`,
    OutputFormat: `${parquet}.MapredParquetOutputFormat`,
    SerdeInfo: { SerializationLibrary: `${parquet}.serde.ParquetHiveSerDe` },
  };
}

/**
 * Gives a table's Glue entry, for the stack and the pipeline alike. `addressOf` turns a bucket key into its address.
 */
export function glueTable(table: StoredTable, addressOf: (key: string) => string): GlueTable {
  const { name, storage } = table;
  const { keys, day } = partitioningOf(table);
  // A table without partitions is read from its location, which each run moves. Until then it is an empty folder.
  const own = `${PREFIX.tables}${name}/${keys.length > 0 ? '' : 'none/'}`;
  const folder = storage.format === 'text' && keys.length > 0 ? storage.fixedKey.replace(/\/.*/, '/') : own;
  return {
    Name: glueName(name),
    Description: glueComment(table.comment),
    TableType: 'EXTERNAL_TABLE',
    Parameters: { EXTERNAL: 'TRUE', classification: storage.format === 'text' ? 'csv' : 'parquet' },
    PartitionKeys: keys.map((key) => ({
      Name: keyName(key),
      Type: key.type,
      Comment:
        keyName(key) === day?.column
          ? `The day, as ${readPlaceholder(day.spelling)?.pattern}`
          : glueComment(key.comment),
    })),
    StorageDescriptor: glueStorage(table, addressOf(folder)),
  };
}

/** Gives a table's name in Glue. A project has one Glue database, so `dwd.sales` is the table `dwd__sales` there. */
export function glueName(table: string): string {
  return table.replace('.', '__');
}
