// Syncs the start of a source into a scratch folder, to show how a project would read it.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DataError, DaybookError } from '../base/errors.js';
import { withDuckDb } from '../duckdb/duckdb.js';
import { exactPath } from '../duckdb/quote.js';
import type { Value } from '../formats/record.js';
import type { TableLayout } from '../formats/table-layout.js';
import type { Column } from '../sql/schema.js';
import { FolderStore } from '../store/folder-store.js';
import { readJsonLines } from '../text/read-json-lines.js';
import { CELL_END } from '../text/sheet-marks.js';
import { LOG_FIELDS, LOG_FORMATS, type SourceConfig } from './config.js';
import type { Landed } from './contract.js';
import { loadBalancerReader, s3AccessReader } from './log/aws-logs.js';
import { SEPARATOR } from './log/log-line.js';
import { type PlanContext, planSource } from './plan.js';
import { isDatabase, type Preview } from './source-plan.js';
import { syncSource } from './sync.js';
import type { BadRecord } from './tally.js';

export interface Peek {
  /** The settings that read it. */
  config: SourceConfig;
  /** What was detected in the source's first file. */
  found: { form: string; file?: string; packing?: string; encoding?: string; separator?: string; headerLine?: number };
  columns: Pick<Column, 'name' | 'type'>[];
  /** How many rows were read, and whether the source has more. */
  count: number;
  isCut: boolean;
  /** The first few rows, as text. */
  rows: Value[][];
  malformed: { count: number; first: BadRecord[] };
  warnings: string[];
}

export interface PeekContext extends Omit<PlanContext, 'preview'> {
  scratch: string;
  /** How many rows and malformed records to give. */
  limit: number;
}

const LOG_NAMES: [string, (line: string) => boolean][] = [
  ['W3C, as from CloudFront or IIS', (line) => line.startsWith('#Fields')],
  ['fields joined by ##@@', (line) => line.includes(SEPARATOR)],
  ['load balancer', (line) => typeof loadBalancerReader(line) === 'object'],
  ['S3 access', (line) => typeof s3AccessReader(line) === 'object'],
  ['JSON', (line) => line.startsWith('{')],
  ['combined or common', (line) => /\] "/.test(line)],
];

function logForm({ logFormat }: SourceConfig, head = ''): string {
  const lines = head.split('\n', 20);
  const name = logFormat ? 'by logFormat' : LOG_NAMES.find(([, fits]) => lines.some(fits))?.[0];
  return name ? `web log (${name})` : 'web log';
}

function tableForm(config: SourceConfig, layout: TableLayout | undefined): Peek['found'] {
  if (config.module) return { form: 'module' };
  if (isDatabase(config)) return { form: 'database' };
  if (!layout) return { form: 'Parquet' };
  if (layout.format !== 'csv') return { form: layout.format === 'json' ? 'JSON' : 'JSON Lines' };
  const headerLine = layout.header ? layout.skipLines : undefined;
  if (layout.separator === CELL_END) return { form: 'workbook', headerLine };
  return { form: 'separated text', separator: layout.separator, headerLine };
}

async function firstRows(
  paths: string[],
  isLog: boolean,
  { scratch, timezone, limit }: PeekContext,
): Promise<Value[][]> {
  if (isLog) {
    const lines = (await readFile(paths[0] ?? '', 'utf8')).split('\n').slice(0, -1).slice(0, limit);
    return lines.map((line) => LOG_FIELDS.map((_, at) => line.split(SEPARATOR)[at] ?? null));
  }
  return withDuckDb({ scratch, timezone }, async (connection) => {
    const from = `read_parquet([${paths.map(exactPath)}], hive_partitioning = false)`;
    const result = await connection.runAndReadAll(`SELECT COLUMNS(*)::VARCHAR FROM ${from} LIMIT ${limit}`);
    return result.getRowsJS() as Value[][];
  });
}

async function peekAs(config: SourceConfig, context: PeekContext): Promise<Peek> {
  const { scratch, limit, projectDir, ...access } = context;
  const preview: Preview = {};
  const source = await planSource('peeked', config, { ...context, preview });
  const isLog = source.kind === 'log';
  const store = new FolderStore(join(scratch, source.kind));
  const job = { ...access, files: { projectDir }, store, scratch, prefix: 'rows/', pauseAt: Number.POSITIVE_INFINITY };
  const landed = (await syncSource(source, job)) as Landed;
  const first: BadRecord[] = [];
  for (const { key } of landed.malformed?.files ?? []) {
    for await (const records of readJsonLines<BadRecord>(store.address(key))) {
      first.push(...records.slice(0, limit - first.length));
    }
  }
  const { file, packing, decoding, head, layout } = preview.first ?? {};
  const form = isLog ? { form: logForm(config, head) } : tableForm(config, layout as TableLayout | undefined);
  const encoding = decoding && form.form !== 'workbook' ? (decoding.encoding ?? 'utf-8') : undefined;
  const columns = isLog ? LOG_FIELDS.map((name) => ({ name, type: 'string' })) : (landed.columns ?? source.columns);
  const paths = landed.files.map(({ key }) => store.address(key));
  return {
    config: decoding?.guessed ? { ...config, encoding } : config,
    found: { file, ...form, packing: packing?.join(', then ') || undefined, encoding },
    columns: columns.map(({ name, type }) => ({ name, type })),
    count: landed.rows,
    isCut: preview.isCut ?? false,
    rows: await firstRows(paths, isLog, context),
    malformed: { count: landed.malformed?.count ?? 0, first },
    warnings: landed.warnings,
  };
}

/** Previews a source. Unless its settings say what it is, it is a web log if it can be read as one, or else a table. */
export async function peekSource(config: SourceConfig, context: PeekContext): Promise<Peek> {
  const isSaid = config.format !== undefined || config.logFormat !== undefined;
  if (isSaid || config.module || isDatabase(config)) return peekAs(config, context);
  const log = await peekAs({ ...config, format: LOG_FORMATS[0] }, context).catch((error: unknown) => {
    if (error instanceof DaybookError) return error;
    throw error;
  });
  if (!(log instanceof DaybookError) && log.count > log.malformed.count) return log;
  return peekAs(config, context).catch((error: unknown) => {
    const mayBeLog = log instanceof DataError && /are malformed.*(GET|POST|\d\.\d+\.\d+\.\d)/.test(log.reason);
    if (!(error instanceof DataError) || !mayBeLog) throw error;
    throw new DataError(
      `${error.reason}\nIf it is a web log, "format: log" shows why it is not read as one.`,
      error.place,
    );
  });
}
