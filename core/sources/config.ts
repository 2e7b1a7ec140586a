// The settings of a source. The descriptions here are published in docs/reference.md and in `daybook schema`.
import * as z from 'zod';
import { SecretRef } from '../base/secrets.js';

const name = z.string().min(1);
const inAnyCase = (value: unknown): unknown => (typeof value === 'string' ? value.toUpperCase() : value);
const secretOrText = z.record(name, z.union([z.string(), SecretRef]));

export const LOG_FIELDS = ['ip', 'uid', 'time', 'request', 'status', 'bytes', 'referer', 'agent'] as const;
export const LOG_FORMATS = ['log', '##@@', 'combined', 'common'] as const;

/** One entry under `sources:` in daybook.yaml. */
export const SourceConfig = z.strictObject({
  from: name.describe(
    'A path, glob, http(s)://, s3://, mysql://user@host:3306/database/table or postgres:// address. It may hold ${bizdate}',
  ),
  kind: z
    .enum(['table', 'log', 'text'])
    .optional()
    .describe(
      'A "table", the default, has typed columns. A "log" lands as raw lines, and "text" as Hive text of string columns',
    ),
  copyTo: z
    .string()
    .regex(/^\w[\w-]*\/\w[\w-]*$/, 'write it as FOLDER/STEM, with letters, digits, - and _')
    .optional()
    .describe('For a log or text, as FOLDER/STEM: each day also lies in the bucket at FOLDER/STEM_day/STEM_day.txt'),
  mode: z
    .preprocess(inAnyCase, z.enum(['PERMISSIVE', 'DROPMALFORMED', 'FAILFAST']))
    .optional()
    .describe('Whether a malformed record is kept (PERMISSIVE, the default), dropped, or fails the sync'),
  maxMalformed: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('The sync fails when a larger share of the records is malformed. The default is 0.5'),
  comment: z.string().optional().describe('What the table holds'),
  format: z
    .enum([...LOG_FORMATS, 'csv', 'json', 'jsonl', 'parquet'])
    .optional()
    .describe('By default the content tells. "log" is a web log in any known form'),
  columns: z
    .record(name, name)
    .optional()
    .describe('Each column with its Spark type. By default they are inferred, and remembered in schemas/'),
  fields: z
    .record(name, name)
    .optional()
    .describe(`For a column, its name in the source. The columns of a JSON log are ${LOG_FIELDS.join(', ')}`),
  optional: z.array(name).optional().describe('Columns that the source may lack, and that are then NULL'),
  encoding: name.optional().describe('Such as utf-8, gbk or windows-1252. By default the content tells'),
  entries: name.optional().describe('Which files of a zip archive to read, such as **/*.csv. By default all'),
  sheet: z
    .union([name, z.int().min(1)])
    .optional()
    .describe("A workbook's sheet, by its name or its position from 1. By default the first"),

  logFormat: name.optional().describe('The log_format string of nginx that wrote the log'),
  anonymous: z
    .enum(['keep', 'address'])
    .optional()
    .describe('"address" takes the address as the user id of a log line that has no user'),

  separator: z
    .string()
    .regex(/^[^\r\n]+$/, 'give one or more characters, but no line break')
    .optional()
    .describe('Between fields. By default a comma, semicolon, tab or |, as the content tells'),
  header: z.boolean().optional().describe('Whether a row names the columns. By default the content tells'),
  skipLines: z.int().min(0).optional().describe('Lines above the header. By default titles are found and passed over'),
  skipTotals: z.boolean().optional().describe('Leaves out the last row of a file if it is labelled as totals'),
  quote: z.string().max(1).optional().describe('Around a field. The default is ", and an empty string means none'),
  escape: z.string().length(1).optional().describe('Before a quote within quotes. By default the quote is doubled'),
  trim: z.boolean().optional().describe('Whether spaces around an unquoted field are dropped. The default is true'),
  nullValue: z.string().optional().describe('The text of a NULL. By default, an empty field'),
  decimal: z.enum(['.', ',']).optional().describe('The decimal mark. By default the numbers tell'),
  dateOrder: z.enum(['dmy', 'mdy']).optional().describe('How to read 01/02/2025. By default the other dates tell'),

  headers: secretOrText.optional().describe('HTTP headers. A token comes from a secret: { env: NAME, secret: NAME }'),
  parameters: secretOrText.optional().describe('Added to the query string of an HTTP address, or given to a module'),
  password: SecretRef.optional().describe('For the user in a mysql://, postgres:// or http(s):// address'),
  timeoutSeconds: z
    .number()
    .positive()
    .max(900)
    .optional()
    .describe('How long a server may stay silent. The default is 60 for HTTP and 600 for a database'),

  query: name.optional().describe('A query to read in place of a table. It may hold ${bizdate}'),
  tls: z
    .union([z.boolean(), z.literal('rds'), z.strictObject({ ca: name.describe('A PEM file in the project') })])
    .optional()
    .describe(
      'Encrypts the connection to a database and checks the certificate. "rds" trusts the authorities of Amazon RDS',
    ),

  module: name.optional().describe('A TypeScript file that yields the rows, for a kind of source of your own'),
});
export type SourceConfig = z.infer<typeof SourceConfig>;
