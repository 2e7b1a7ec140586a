import { serdeParameters } from '../sources/hive-text.js';
import type { Column } from '../sql/compiled.js';
import type { Storage } from './partition.js';

export interface GlueStorage {
  Location: string;
  Columns: { Name: string; Type: string; Comment?: string }[];
  InputFormat: string;
  OutputFormat: string;
  SerdeInfo: { SerializationLibrary: string; Parameters?: Record<string, string> };
}

/** Glue takes one line of at most 255 characters. */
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
      // Hive has one kind of timestamp.
      Type: type.replace(/\btimestamp_ntz\b/g, 'timestamp'),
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

/** A project has one Glue database, so `dwd.sales` is the table `dwd__sales` there. */
export function glueName(table: string): string {
  return table.replace('.', '__');
}
