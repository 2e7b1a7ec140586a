// The shape of a file in dashboards/, and of what the page is told of it. The descriptions become JSON Schemas.
import * as z from 'zod';

export const ChartType = z.enum(['number', 'line', 'bar', 'pie', 'table']);
export const ChartWidth = z.enum(['quarter', 'third', 'half', 'two-thirds', 'full']);

/** Pages and charts are named in addresses, where a slash or a leading dot would mean something else. */
export const NAME = /^[^./\\][^/\\]*$/;
export const NAME_RULE = 'a name may not start with a dot or hold a slash';

/** A text setting. It takes a number too, since YAML reads `title: 2025` as one. */
const text = z.union([z.string(), z.number()]).transform(String);

export const NumberStyle = z.object({
  format: z
    .enum(['number', 'percent', 'compact', 'plain'])
    .optional()
    .describe('"number" is 1,234.5 and the default, "percent" shows 0.25 as 25%, "compact" is 1.2K, "plain" is 1234.5'),
  decimals: z.int().min(0).max(20).optional().describe('How many digits follow the point'),
  prefix: z.string().optional().describe('Stands before each number, such as $'),
  unit: z.string().optional().describe('Stands after each number, such as kg'),
});
export type NumberStyle = z.infer<typeof NumberStyle>;

export const ChartConfig = z.strictObject({
  title: text.optional().describe("By default, the chart's name"),
  note: text.optional().describe('A line under the title'),
  type: ChartType.describe('How the rows are shown'),
  query: z.string().min(1).describe('Spark SQL. ${bizdate} is the day that the page shows'),
  asOf: z
    .boolean()
    .default(false)
    .describe("Whether the query sees the tables as that day's run left them, and not their newest state"),
  x: text.optional().describe('The column of labels or times. By default, the first'),
  y: z
    .union([text.transform((one) => [one]), z.array(text).min(1)])
    .optional()
    .describe('The column or columns to draw. By default, all the others'),
  by: text.optional().describe('For line and bar: a column whose values each become a series'),
  stack: z.boolean().optional().describe('For line and bar: whether the series lie on top of each other'),
  horizontal: z.boolean().optional().describe('For bar: whether the bars lie flat, which suits long labels'),
  change: z
    .boolean()
    .optional()
    .describe('For number: whether to show the change since the day before. By default it is shown'),
  width: ChartWidth.optional().describe('Of the page. By default a quarter for a number, and half for the others'),
  ...NumberStyle.shape,
  columns: z
    .record(
      z.string(),
      z.strictObject({ title: text.optional().describe("By default, the column's name"), ...NumberStyle.shape }),
    )
    .default({})
    .describe('A title and a number format for single columns'),
});
export type ChartConfig = z.infer<typeof ChartConfig>;

export const PageFile = z.strictObject({
  title: text.optional().describe("By default, the file's name"),
  optional: z
    .boolean()
    .default(false)
    .describe('Whether a chart that does not compile is left out with a notice, and does not stop the project'),
  charts: z.record(z.string().regex(NAME, NAME_RULE), ChartConfig).describe('By name, in the order of the page'),
});

const position = z.int().describe('A position among the columns');

/** All that the page needs to draw a chart's rows. */
export const ChartLook = z.object({
  name: z.string(),
  title: z.string(),
  note: z.string().optional(),
  type: ChartType,
  width: ChartWidth,
  columns: z.array(
    z.object({
      name: z.string(),
      type: z.string(),
      isNumber: z.boolean(),
      title: z.string().optional(),
      ...NumberStyle.shape,
    }),
  ),
  x: position.optional(),
  y: z.array(position),
  by: position.optional(),
  stack: z.boolean(),
  horizontal: z.boolean(),
  ordered: z.boolean().describe('Whether the query orders its rows'),
});
export type ChartLook = z.infer<typeof ChartLook>;
