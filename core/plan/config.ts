// The shape of daybook.yaml. The descriptions become the JSON Schema that editors show.
import * as z from 'zod';
import { readDay } from '../base/days.js';
import { SourceConfig } from '../sources/config.js';
import { ExportConfig, ExportName } from './export-config.js';
import { NAME_PATTERN, NAME_RULE } from './names.js';

export const Day = z
  .union([z.string(), z.number()])
  .transform(String)
  .refine((text) => readDay(text) !== undefined, 'write a real day as yyyymmdd, such as 20250223')
  .transform((text) => readDay(text) ?? text);

export const EngineChoice = z.enum(['auto', 'duckdb', 'spark']);
export type EngineChoice = z.infer<typeof EngineChoice>;

const TableName = z
  .string()
  .regex(/^([a-z_][a-z0-9_]{0,63}\.)?[a-z_][a-z0-9_]{0,127}$/, 'name a table with lower-case letters, digits and _');

const keepDays = z
  .int()
  .min(1)
  .optional()
  .describe(
    'Daily partitions older than this are removed, as are files that were replaced longer ago. By default all stay',
  );

function isTimeZone(timeZone: string): boolean {
  if (timeZone === 'UTC') return true; // The first use of Intl is slow enough to show in a short command.
  try {
    return /^[A-Za-z]/.test(new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone);
  } catch {
    return false;
  }
}

const memoryMb = z.int().min(512).max(10_240).describe('Lambda memory. Each 1,769 MB brings one vCPU');
const timeoutSeconds = z.int().min(30).max(900).describe('Lambda time limit');

const TableFormat = z.enum(['parquet', 'iceberg', 'paimon']);

const ModelSettings = z.strictObject({
  format: TableFormat.optional().describe('Comes before what its CREATE TABLE says, and before "tableFormat"'),
  engine: EngineChoice.optional().describe('"spark" lets the model use anything that Spark has'),
  memoryMb: memoryMb.optional(),
  timeoutSeconds: timeoutSeconds.optional(),
  keepDays,
  acceptGaps: z
    .boolean()
    .optional()
    .describe('Whether it may build on its own earlier state when days are absent from that'),
});
export type ModelSettings = z.infer<typeof ModelSettings>;

const Schedule = z
  .strictObject({
    time: z
      .string()
      .regex(/^([01]?\d|2[0-3]):[0-5]\d$/, 'write a time as HH:MM')
      .default('00:30')
      .describe("When the run for the day before starts, in the project's time zone"),
    start: Day.optional().describe('The first bizdate that the schedule runs'),
    end: Day.optional().describe('The last bizdate that the schedule runs'),
    paused: z.boolean().default(false).describe('Whether the schedule is switched off'),
    catchUp: z
      .int()
      .min(0)
      .max(100)
      .default(0)
      .describe('A scheduled run first fills up to this many earlier days that are missing or stale'),
  })
  .refine(({ start, end }) => !start || !end || start <= end, '"end" comes before "start"');

const Spark = z.strictObject({
  thresholdMb: z
    .number()
    .min(0)
    .default(6000)
    .describe(
      'With engine "auto", a model whose inputs are larger runs on Spark. Parquet counts at four times its size',
    ),
  workers: z.int().min(2).default(2).describe('Glue workers'),
  workerType: z.enum(['G.1X', 'G.2X', 'G.4X', 'G.8X']).default('G.1X').describe('The size of each Glue worker'),
  timeoutMinutes: z.int().min(1).max(600).default(120).describe('The time limit of a Glue job'),
  settings: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String))
    .default({})
    .describe('Spark properties, such as spark.sql.shuffle.partitions'),
});

const Vpc = z.strictObject({
  subnets: z
    .array(z.string().regex(/^subnet-\w+$/, 'give a subnet id'))
    .min(1)
    .describe('The ids of the subnets'),
  securityGroups: z
    .array(z.string().regex(/^sg-\w+$/, 'give a security group id'))
    .min(1)
    .describe('The ids of the security groups'),
});

const Aws = z.strictObject({
  // New accounts cannot deploy a function of more than 3,008 MB.
  memoryMb: memoryMb.default(3008),
  timeoutSeconds: timeoutSeconds.default(900),
  diskMb: z
    .int()
    .min(512)
    .max(10_240)
    .default(10_240)
    .describe("Lambda's /tmp, which holds a model's inputs and output"),
  vpc: Vpc.optional().describe('Where the functions that read and write databases run'),
  alarmEmail: z.email().optional().describe('Subscribed to the alarm topic'),
  glueTables: z
    .enum(['auto', 'pipeline'])
    .default('auto')
    .describe('With "auto" the stack holds the Glue tables while they fit in it. Otherwise the pipeline makes them'),
  destroyData: z.boolean().default(false).describe('Whether "destroy" also deletes the bucket and the order tables'),
});

export const Config = z.strictObject({
  name: z
    .string()
    .regex(NAME_PATTERN, NAME_RULE)
    .optional()
    .describe("Names the stack. The default is the folder's name"),
  timezone: z
    .string()
    .refine(isTimeZone, 'name an IANA time zone, such as UTC or Asia/Shanghai')
    .default('UTC')
    .describe('The IANA zone in which days begin and times are read, such as Asia/Shanghai'),
  dayFormat: z
    .enum(['yyyyMMdd', 'yyyy-MM-dd'])
    .default('yyyyMMdd')
    .describe("How ${bizdate} and a source's day are spelled"),
  variables: z
    .record(
      z.string().regex(/^[A-Za-z_][\w.]*$/, 'name a variable with letters, digits and _'),
      z.union([z.string(), z.number(), z.boolean()]).transform(String),
    )
    .default({})
    .describe('For scripts, checks and addresses, as ${name}, $name, ${hivevar:name} or ${hiveconf:name}'),
  sources: z.record(TableName, SourceConfig.extend({ keepDays })).default({}).describe('The raw tables, by name'),
  models: z.record(TableName, ModelSettings).default({}).describe('Settings for single models, by table'),
  exports: z
    .record(ExportName, ExportConfig)
    .default({})
    .describe('Where tables go after each run, by the name of the step'),
  tableFormat: TableFormat.optional().describe('Makes every model an Iceberg or Paimon table too, for outside readers'),
  orders: z
    .boolean()
    .default(true)
    .describe('Whether the project has the order tables, their stream and their view. Turning it off deletes no order'),
  frozen: z.array(TableName).default([]).describe('Tables that no run changes, along with their descendants'),
  schedule: Schedule.prefault({}),
  backfill: z
    .strictObject({ concurrency: z.int().min(1).max(40).default(2).describe('Days that run at once') })
    .prefault({}),
  concurrency: z
    .strictObject({
      // A new account runs ten Lambdas at once, and the order stream and the dashboard need one each. A Map holds 40.
      steps: z.int().min(1).max(40).default(8).describe('Steps that run at once'),
      connections: z.int().min(1).default(4).describe('Steps that use one database server at once'),
    })
    .prefault({}),
  keepDays,
  lifecycle: z.boolean().default(false).describe("Whether LIFECYCLE n in a CREATE TABLE is that table's keepDays"),
  keepReplacedDays: z.number().min(0).default(7).describe('How long replaced and abandoned files stay, for rollback'),
  spark: Spark.prefault({}),
  aws: Aws.prefault({}),
  dashboard: z
    .strictObject({
      tables: z.array(TableName).default([]).describe('The tables whose rows the API serves on AWS'),
      audience: z
        .boolean()
        .default(false)
        .describe(
          'Whether on AWS the routes under /api/audience/ may count their tables even where they are not listed',
        ),
    })
    .prefault({}),
});
export type Config = z.infer<typeof Config>;
