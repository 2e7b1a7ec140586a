// Reads an export's settings into its target, and finds the mistakes in them that show without connecting.
import { PLACEHOLDER } from '../base/days.js';
import { UsageError } from '../base/errors.js';
import { bundleModule } from '../base/user-modules.js';
import { ORDER_SINKS } from '../orders/sinks.js';
import type { ExportConfig } from '../plan/export-config.js';
import type { DatabaseTarget, DynamoTarget, ExportTarget, FileTarget, OrdersTarget } from '../plan/export-target.js';
import { checkNoPassword, checkNoPlainSecret } from '../sources/check-config.js';
import { parseDatabaseAddress } from '../sources/database/address.js';
import { authoritiesOf } from '../sources/plan.js';

const DATABASE = /^(mysql|mariadb|postgres|postgresql)$/;
const FORMATS: Record<string, FileTarget['format']> = {
  csv: 'csv',
  jsonl: 'jsonl',
  ndjson: 'jsonl',
  parquet: 'parquet',
};

function databaseAddress(to: string, scheme: string): DatabaseTarget['address'] {
  try {
    const { table, ...server } = parseDatabaseAddress(to);
    const hasMore = /[?#]/.test(to) || new URL(to).pathname.split('/').length > 3;
    if (table && server.user && server.host && server.database && !hasMore) return { ...server, table };
  } catch {
    // Reported below.
  }
  throw new UsageError(`write "to" as ${scheme}://user@host:port/database/table. TLS is set with "tls".`);
}

function fileTarget(to: string, { spreadsheet = false }: ExportConfig): FileTarget {
  const format = Object.entries(FORMATS).find(([ending]) => to.toLowerCase().endsWith(`.${ending}`))?.[1];
  if (!format) throw new UsageError('"to" must name a file that ends in .csv, .jsonl or .parquet.');
  if (!/^s3:/i.test(to)) return { kind: 'file', path: to.replace(/^file:\/\//i, ''), format, spreadsheet };
  const [, bucket, path] = /^s3:\/\/([\w.-]+)\/(.+)$/is.exec(to) ?? [];
  if (!bucket || !path) throw new UsageError('write "to" as s3://bucket/key.');
  return { kind: 'file', bucket, path, format, spreadsheet };
}

function dynamoTarget(table: string, { key }: ExportConfig): DynamoTarget {
  if (!/^[\w.-]{3,255}$/.test(table))
    throw new UsageError('write "to" as dynamodb://Table. The name has 3 to 255 letters, digits, _, - and dots.');
  if (!key) throw new UsageError('a DynamoDB table needs "key": the column of its partition key, such as [shop].');
  return { kind: 'dynamodb', table, key };
}

function ordersTarget(to: string): OrdersTarget {
  const sink = ORDER_SINKS.find(({ address }) => address === to);
  if (!sink) throw new UsageError(`the order board takes ${ORDER_SINKS.map(({ address }) => address).join(' and ')}.`);
  return { kind: 'orders', table: sink.name };
}

async function readTarget(config: ExportConfig, projectDir: string): Promise<ExportTarget> {
  const { to, module, parameters, password, tls, timeoutSeconds } = config;
  checkNoPassword(to ?? '');
  checkNoPlainSecret(parameters ?? {});
  if (module) return { kind: 'module', module: await bundleModule(projectDir, module), to, parameters };
  if (!to) throw new UsageError('say where the rows go, with "to" or "module".');

  const [, written = 'file', rest = ''] = /^([a-z][a-z\d+.-]+):\/\/(.*)/is.exec(to) ?? [];
  const scheme = written.toLowerCase();
  if (scheme === 'file' || scheme === 's3') return fileTarget(to, config);
  if (scheme === 'orders') return ordersTarget(to);
  if (scheme !== 'dynamodb' && !DATABASE.test(scheme)) {
    throw new UsageError(
      `${scheme}:// cannot be written. Give a path, an s3://, mysql://, postgres:// or dynamodb:// address, or a "module".`,
    );
  }
  if (PLACEHOLDER.test(to)) throw new UsageError('one table in a database takes every day, so "to" cannot name a day.');
  if (scheme === 'dynamodb') return dynamoTarget(rest, config);
  return {
    kind: 'database',
    address: databaseAddress(to, scheme),
    config: { password, tls, timeoutSeconds },
    authorities: await authoritiesOf(config, projectDir),
  };
}

/** Gives an export's target, and refuses a setting that does not apply to it. `config` has its variables filled in. */
export async function planTarget(config: ExportConfig, projectDir: string): Promise<ExportTarget> {
  const target = await readTarget(config, projectDir);
  const only = (keys: (keyof ExportConfig)[], applies: boolean, where: string): void => {
    const key = keys.find((each) => config[each] !== undefined);
    if (key && !applies) throw new UsageError(`"${key}" only applies to ${where}.`);
  };
  only(['password', 'tls', 'timeoutSeconds'], target.kind === 'database', 'a mysql:// or postgres:// address');
  only(['key'], target.kind === 'dynamodb', 'a dynamodb:// address');
  only(['spreadsheet'], target.kind === 'file' && target.format === 'csv', 'a .csv file');
  only(['parameters'], target.kind === 'module', 'a module');
  return target;
}
