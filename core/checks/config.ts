// The shape of checks.yaml.
import * as z from 'zod';

const common = {
  name: z.string().min(1).optional().describe('What summaries call the check'),
  blocking: z.boolean().default(true).describe('When false, a failure is a warning and the day is published'),
};

const column = z.string().min(1);
const columns = z.union([column.transform((one) => [one]), z.array(column).min(1)]).describe('One column, or a list');
const value = z.union([z.string(), z.number(), z.boolean()]);

export const CheckConfig = z.discriminatedUnion('check', [
  z.strictObject({ check: z.literal('has_rows').describe('has_rows: the day is not empty'), ...common }),
  z.strictObject({
    check: z.literal('row_count').describe('row_count: the day has about as many rows as those before'),
    min: z.number().min(0).default(0.5).describe('For row_count, the least share of the mean of the seven days before'),
    max: z.number().min(0).default(2).describe('For row_count, the greatest multiple of that mean'),
    ...common,
  }),
  z.strictObject({ check: z.literal('not_null').describe('not_null: no value is NULL'), column: columns, ...common }),
  z.strictObject({ check: z.literal('unique').describe('unique: no value comes twice'), column: columns, ...common }),
  z.strictObject({
    check: z.literal('accepted_values').describe('accepted_values: each value is among those listed'),
    column,
    values: z.array(value).min(1).describe('The values that are accepted'),
    ...common,
  }),
  z
    .strictObject({
      check: z.literal('range').describe('range: each value lies within the bounds'),
      column,
      min: value.optional().describe('For range, the least value'),
      max: value.optional().describe('For range, the greatest value'),
      ...common,
    })
    .refine(({ min, max }) => min !== undefined || max !== undefined, 'give "min", "max" or both'),
  z.strictObject({
    check: z.literal('references').describe('references: each value is in another table'),
    column,
    table: z.string().min(1).describe('The table that must have each value'),
    to: column.optional().describe("The other table's column, where its name differs"),
    ...common,
  }),
  z.strictObject({
    check: z.literal('sql').describe('sql: a query of your own gives no row'),
    query: z.string().min(1).describe('Spark SQL that selects the offending rows'),
    ...common,
  }),
]);
export type CheckConfig = z.infer<typeof CheckConfig>;

export const ChecksFile = z.record(z.string(), z.array(CheckConfig));
