import type { Column } from '../sql/schema.js';

/** What a source's CREATE TABLE says of it, as for one of Hive's external tables. */
export interface SourceDeclaration {
  /** The table's columns, without the partition columns. */
  columns: Column[];
  /** The column that holds the day. */
  partitionColumn?: string;
  comment?: string;
  /** In lower case, from STORED AS or USING: textfile, parquet, orc, json, csv and so on. */
  storedAs?: string;
  /** The class that ROW FORMAT SERDE names. A SerDe is Hive's reader and writer of a row format. */
  serde?: string;
  /** Whether it has ROW FORMAT DELIMITED. */
  delimited?: boolean;
  /**
   * With keys in lower case: field.delim, collection.delim, mapkey.delim, escape.delim, line.delim and
   * serialization.null.format from ROW FORMAT, and all of SERDEPROPERTIES, OPTIONS and TBLPROPERTIES.
   */
  properties: Record<string, string>;
}

/** How a declaration says that its text files are written. */
export interface RowFormat {
  /** Absent where it says nothing of text, as with STORED AS PARQUET. `unknown` is a SerDe that is not read. */
  form?: 'delimited' | 'multiDelimited' | 'openCsv' | 'sparkCsv' | 'json' | 'unknown';
  /** The properties that bear on reading. */
  properties: Record<string, string>;
}

const SERDES: [RegExp, RowFormat['form']][] = [
  [/LazySimpleSerDe$/i, 'delimited'],
  [/MultiDelimitSerDe$/i, 'multiDelimited'],
  [/OpenCSVSerde$/i, 'openCsv'],
  [/JsonSerDe$/i, 'json'],
  [/(Parquet\w*|Orc|Avro|Columnar)SerDe$/i, undefined],
  [/./, 'unknown'],
];

const READING_PROPERTY =
  /\.delim$|^(serialization|skip|mapping)\.|^(separator|quote|escape)char$|^(sep|delimiter|header|quote|escape|nullvalue|encoding)$/;

export function rowFormatOf({ serde, storedAs = '', delimited, properties: all }: SourceDeclaration): RowFormat {
  const properties = Object.fromEntries(
    Object.entries(all)
      .filter(([key]) => READING_PROPERTY.test(key))
      .sort(([a], [b]) => (a < b ? -1 : 1)),
  );
  if (serde) return { form: SERDES.find(([name]) => name.test(serde))?.[1], properties };
  if (/^json(file)?$/.test(storedAs)) return { form: 'json', properties };
  if (storedAs === 'csv') return { form: 'sparkCsv', properties };
  const isText = delimited || storedAs === 'textfile' || storedAs === 'text' || 'field.delim' in properties;
  return { form: isText ? 'delimited' : undefined, properties };
}

export const declaredEncoding = (format: RowFormat | undefined): string | undefined =>
  format?.properties['serialization.encoding'] ?? format?.properties.encoding;
