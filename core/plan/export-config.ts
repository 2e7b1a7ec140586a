import * as z from 'zod';
import { SecretRef } from '../base/secrets.js';
import { SourceConfig } from '../sources/config.js';

const text = z.string().min(1);

export const ExportName = z.string().regex(/^[A-Za-z_]\w{0,127}$/, 'name an export with letters, digits and _');

/** One entry under `exports:` in daybook.yaml. */
export const ExportConfig = z.strictObject({
  table: text.describe('The model or source whose rows go out'),
  to: text
    .optional()
    .describe(
      'mysql://user@host:3306/database/table, postgres://…, dynamodb://Table, orders://batch, orders://total, ' +
        'or a path or s3:// address that ends in .csv, .jsonl or .parquet and may hold ${bizdate}',
    ),

  password: SecretRef.optional().describe('For the user in a mysql:// or postgres:// address'),
  tls: SourceConfig.shape.tls,
  timeoutSeconds: z
    .number()
    .positive()
    .max(900)
    .optional()
    .describe('How long a database may stay silent. The default is 600'),

  key: z
    .array(text)
    .min(1)
    .max(2)
    .optional()
    .describe("The columns that are a DynamoDB table's partition key and, if it has one, its sort key"),

  spreadsheet: z
    .boolean()
    .optional()
    .describe("For a CSV file that people open: text that would run as a formula gets a leading '. Off by default"),

  module: text.optional().describe('A TypeScript file that takes the rows, for a kind of target of your own'),
  parameters: z
    .record(text, z.union([z.string(), SecretRef]))
    .optional()
    .describe('Given to a module. A token comes from a secret: { env: NAME, secret: NAME }'),
});
export type ExportConfig = z.infer<typeof ExportConfig>;
