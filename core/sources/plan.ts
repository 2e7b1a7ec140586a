// Compiles a source's entry in daybook.yaml to its plan: its columns, how it is stored, and what it needs to reach.
import { createHash } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { isError, messageOf, UsageError } from '../base/errors.js';
import type { SecretRef, Secrets } from '../base/secrets.js';
import { bundleModule } from '../base/user-modules.js';
import type { Column } from '../sql/schema.js';
import { columnOf } from '../sql/schema.js';
import type { Storage } from '../store/data-files.js';
import { readTextFile } from '../text/read-text-file.js';
import { checkConfig, checkEncoding, checkFields } from './check-config.js';
import type { SourceConfig } from './config.js';
import type { SourceNeeds } from './contract.js';
import { declaredEncoding, type RowFormat, rowFormatOf, type SourceDeclaration } from './declaration.js';
import { foldersOf } from './inputs/folders.js';
import { onAnyDay } from './inputs/glob.js';
import { findLocalFiles, localPattern } from './inputs/local-input.js';
import { safeAddress } from './inputs/secrecy.js';
import { TEXT_SEPARATOR } from './read-text-table.js';
import { isDatabase, namesLogFormat, type Preview, type SourcePlan, withRemembered } from './source-plan.js';
import { inferColumns } from './table/infer-columns.js';
import { rememberColumns, rememberedColumns, schemaFile } from './table/schema-file.js';
import { isReadableType } from './table/value-reader.js';

/** Settings that a source has without their being written, and comments for its columns. */
export interface SourceDefaults {
  settings: Partial<SourceConfig>;
  comments?: Record<string, string>;
}

export interface PlanContext {
  projectDir: string;
  timezone: string;
  /** The day to infer a new source's columns from. */
  bizdate: string;
  secrets: Secrets;
  /** The source's CREATE TABLE, if the project has one. */
  declared?: SourceDeclaration;
  defaults?: SourceDefaults;
  preview?: Preview;
}

function storageOf(name: string, kind: SourcePlan['kind'], { copyTo }: SourceConfig): Storage {
  if (kind === 'table') return { format: 'parquet' };
  const path = copyTo ?? (kind === 'log' ? `logs/${name}/log` : `text/${name}/rows`);
  const fixedKey = `${path}_\${bizdate}/${basename(path)}_\${bizdate}.txt`;
  return kind === 'text' ? { format: 'text', separator: TEXT_SEPARATOR, fixedKey } : { format: 'text', fixedKey };
}

/** The columns that are fixed or declared. */
function givenColumns(kind: SourcePlan['kind'], config: SourceConfig, defaults?: SourceDefaults): Column[] | undefined {
  if (kind === 'log') return [columnOf('col', 'string', 'The whole line: eight fields joined by ##@@')];
  if (!config.columns) return undefined;
  if (Object.keys(config.columns).length === 0) throw new UsageError('"columns" is empty. Leave it out to infer them.');
  return Object.entries(config.columns).map(([name, type]) => {
    try {
      return columnOf(name, type, defaults?.comments?.[name]);
    } catch (error) {
      throw new UsageError(`the column ${name}: ${error instanceof UsageError ? error.reason : messageOf(error)}`);
    }
  });
}

function checkColumns({ columns, dayColumn }: SourcePlan): void {
  const seen = new Set<string>();
  for (const { name, type } of columns) {
    const lower = name.toLowerCase();
    if (lower === dayColumn) {
      throw new UsageError(
        `${lower} is the partition column. Choose another name, and add "fields: { NAME: ${lower} }".`,
      );
    }
    if (seen.has(lower)) throw new UsageError(`the name of the column ${name} is too like that of another.`);
    seen.add(lower);
    if (!isReadableType(type)) throw new UsageError(`no source can fill the column ${name} as ${type}.`);
  }
}

async function needsOf(config: SourceConfig, projectDir: string, isDeclared: boolean): Promise<SourceNeeds> {
  const { from, module, headers, parameters, password } = config;
  const isLocal = !module && (from.startsWith('file://') || !/^\w\w+:\/\//.test(from));
  const settings = [password, ...Object.values(headers ?? {}), ...Object.values(parameters ?? {})];
  const objects = onAnyDay(from.slice('s3://'.length), '*').replace(/\{[^}]*\}|[*?]+/g, '*');
  const granted = objects.replace(/^[^/]*$/, '$&/').replace(/\/$/, '/*');
  const pattern = isLocal ? onAnyDay(localPattern(from)) : undefined;
  // The address may name a folder, whose files lie at any depth.
  const patterns = pattern === undefined ? [] : [pattern, pattern.replace(/\/?$/, '/**')];
  const files = await Promise.all(patterns.map((each) => findLocalFiles(projectDir, each)));
  const isRead = (file: string): boolean => isDeclared || /=[^/]*\/[^/]*$/.test(file);
  return {
    network: isDatabase(config) ? 'database' : 'public',
    localFiles: [...new Set([...(files[0] ?? []), ...(files[1] ?? []).filter(isRead)])],
    s3Objects: !from.startsWith('s3://')
      ? []
      : isDeclared && !granted.endsWith('*')
        ? [granted, `${granted}/*`]
        : [granted],
    secrets: settings.filter((value): value is SecretRef => typeof value === 'object'),
  };
}

export async function authoritiesOf(
  { tls }: Pick<SourceConfig, 'tls'>,
  projectDir: string,
): Promise<string | undefined> {
  if (typeof tls !== 'object') return undefined;
  const text = await readTextFile(resolve(projectDir, tls.ca), tls.ca).catch((error: unknown) => {
    throw isError(error, 'ENOENT', 'EISDIR') ? new UsageError(`"tls" names ${tls.ca}, which is not a file.`) : error;
  });
  // The file may hold a private key too, which must stay out of the plan.
  const certificates = text.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
  if (!certificates) throw new UsageError(`${tls.ca} holds no PEM certificate.`);
  return certificates.join('\n');
}

/** Drops the settings that equal their defaults, so that writing a default out does not make the stored days stale. */
function withoutDefaults(config: SourceConfig, defaults: SourceDefaults | undefined): SourceConfig {
  const implied: Record<string, unknown> = defaults?.settings ?? {};
  const own = Object.entries(config).filter(
    ([key, value]) => !(key in implied) || JSON.stringify(value) !== JSON.stringify(implied[key]),
  );
  return Object.fromEntries(own) as SourceConfig;
}

/** Hashes the settings that affect what lands. Those that only say how to reach the source are left out. */
function hashOf(config: SourceConfig, timezone: string, code: string | undefined, rowFormat?: RowFormat): string {
  const { comment, password, headers, timeoutSeconds, tls, maxMalformed, mode, ...shaping } = config;
  const settings = Object.entries(shaping).sort(([a], [b]) => (a < b ? -1 : 1));
  const declared = rowFormat?.form || Object.keys(rowFormat?.properties ?? {}).length > 0 ? [rowFormat] : [];
  const text = JSON.stringify([settings, mode === 'DROPMALFORMED', timezone, code, ...declared]);
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

/**
 * Infers a source's columns and remembers them. If it cannot be read now, that is only a notice: its sync fails later.
 */
async function withInferredColumns(source: SourcePlan, { projectDir, ...access }: PlanContext): Promise<SourcePlan> {
  const scratch = await mkdtemp(join(tmpdir(), 'daybook-'));
  let why = `${source.origin} holds no sound record.`;
  try {
    const { columns, notes } = await inferColumns({
      source,
      access: { ...access, files: { projectDir } },
      scratch,
      pauseAt: Number.POSITIVE_INFINITY,
      warn: () => undefined,
    });
    if (columns.length > 0) {
      // If another command has written the schema file meanwhile, and disagrees, its columns are taken.
      const remembered =
        (await rememberColumns(projectDir, source.name, columns)) ?? (await rememberedColumns(projectDir, source.name));
      const inferred = withRemembered(source, remembered ?? columns);
      const listed = inferred.columns.map(({ name, type }) => `${name} ${type}`).join(', ');
      const notice = `Inferred the columns of ${source.name}: ${listed}. Check and commit ${schemaFile(source.name)}.`;
      return { ...inferred, notice: [notice, ...notes].join(' ') };
    }
  } catch (error) {
    why = messageOf(error);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  return {
    ...source,
    notice: `The columns of ${source.name} are not known until it can be read, or they are declared: ${why}`,
  };
}

/**
 * Compiles a source's settings to its plan. It reads the source only if its columns are neither declared nor
 * remembered.
 */
export async function planSource(name: string, written: SourceConfig, context: PlanContext): Promise<SourcePlan> {
  const { projectDir, timezone, declared, defaults, preview } = context;
  const config = { ...defaults?.settings, ...written };
  const kind = config.kind ?? (namesLogFormat(config) ? 'log' : 'table');
  await checkConfig(config, kind);
  const given = givenColumns(kind, config, defaults);
  const module = config.module === undefined ? undefined : await bundleModule(projectDir, config.module);
  const remembered = given || preview ? undefined : await rememberedColumns(projectDir, name);
  const shaping = given || remembered || !declared?.columns.length ? undefined : declared;
  const rowFormat = shaping && rowFormatOf(shaping);
  const dayColumn = declared ? (declared.partitionColumn?.toLowerCase() ?? '') : 'dt';
  const needs = await needsOf(config, projectDir, shaping !== undefined);
  const hasDayFolders = (file: string): boolean =>
    foldersOf(file, config.from).some((folder) => folder.found && folder.name.toLowerCase() === dayColumn);
  const source: SourcePlan = {
    name,
    comment: config.comment ?? declared?.comment,
    columns: given ?? shaping?.columns ?? remembered?.map((column) => columnOf(column.name, column.type)) ?? [],
    remembered: remembered ?? [],
    rowFormat,
    dayColumn,
    origin: safeAddress(config.from),
    dated: `${config.from}${config.query}`.includes('${bizdate') || (!!shaping && needs.localFiles.some(hasDayFolders)),
    storage: storageOf(name, kind, config),
    hash: hashOf(withoutDefaults(config, defaults), timezone, module?.code, rowFormat),
    needs,
    kind,
    config,
    inferred: !given && !shaping,
    module,
    authorities: await authoritiesOf(config, projectDir),
    preview,
  };
  await checkEncoding(declaredEncoding(rowFormat));
  checkColumns(source);
  checkFields(source);
  return source.columns.length > 0 || preview ? source : withInferredColumns(source, context);
}
