// The mistakes in a source's settings that show without reading it.
import { fillBizdate } from '../base/days.js';
import { UsageError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { PREFIX } from '../store/layout.js';
import { isKnownEncoding } from '../text/decoder.js';
import { LOG_FIELDS, type SourceConfig } from './config.js';
import { parseDatabaseAddress } from './database/address.js';
import { logFormatReader } from './log/log-format.js';
import { isDatabase, isParquet, namesLogFormat, type SourcePlan } from './source-plan.js';

const FROM_A_SECRET = '{ env: NAME, secret: NAME }';
const SECRET_NAME = /auth|token|secret|passw|cookie|api.?key|signature/i;
const SEPARATED_TEXT = [
  'separator',
  'header',
  'skipLines',
  'skipTotals',
  'quote',
  'escape',
  'trim',
  'nullValue',
] as const;

export function checkNoPassword(address: string): void {
  if (/^[a-z][a-z\d+.-]+:\/\/[^/@]*:(?!\d*(\/|$))[^@]*@/i.test(address))
    throw new UsageError(`the address holds a password. Take it out, and add "password: ${FROM_A_SECRET}".`);
}

export function checkNoPlainSecret(settings: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(settings)) {
    if (typeof value === 'string' && SECRET_NAME.test(name)) {
      throw new UsageError(
        `"${name}" looks like a secret, which must not be written here. Give ${name}: ${FROM_A_SECRET}.`,
      );
    }
  }
}

function checkAddress(config: SourceConfig): void {
  const address = fillBizdate(config.from, '20250223');
  const scheme = /^([a-z][a-z\d+.-]+):\/\//i.exec(address)?.[1]?.toLowerCase();
  checkNoPassword(address);
  const variable = /\$\{[^}]*\}?/.exec(address)?.[0];
  if (variable) throw new UsageError(`${variable} is not known in an address. Only \${bizdate} is filled in.`);
  if (!scheme || config.module) return;
  if (!['http', 'https', 's3', 'mysql', 'mariadb', 'postgres', 'postgresql', 'file'].includes(scheme)) {
    throw new UsageError(
      `${scheme}:// cannot be read. Give a path, or an http(s)://, s3://, mysql:// or postgres:// address.`,
    );
  }
  try {
    if (scheme !== 's3') decodeURIComponent(new URL(address).username);
    if (isDatabase(config)) parseDatabaseAddress(address);
  } catch {
    throw new UsageError(`"from" is not a valid ${scheme}:// address.`);
  }
  if (scheme === 's3' && !/^s3:\/\/[\w.-]+(\/|$)/.test(address))
    throw new UsageError('write "from" as s3://bucket/key.');
  if (config.password && !new URL(address).username) {
    throw new UsageError(`"password" needs a user in the address: ${scheme}://user@host/…`);
  }
  if (!isDatabase(config)) return;
  const { kind, user, database, table } = parseDatabaseAddress(address);
  if (!user || !database || (table === undefined) === (config.query === undefined) || /[?#]/.test(address)) {
    throw new UsageError(
      `write "from" as ${kind}://user@host:${kind === 'mysql' ? 3306 : 5432}/database/table, or end it at the database and add "query". ` +
        'TLS is set with "tls".',
    );
  }
}

/** Refuses a setting that does not apply to this kind of source, rather than ignore it. */
function checkRelevance(config: SourceConfig, kind: SourcePlan['kind']): void {
  const only = (keys: readonly (keyof SourceConfig)[], applies: boolean, where: string): void => {
    const key = keys.find((each) => config[each] !== undefined);
    if (key && !applies) throw new UsageError(`"${key}" only applies to ${where}.`);
  };
  const isHttp = config.module === undefined && /^https?:/i.test(config.from);
  const isText = !config.module && !isDatabase(config) && !isParquet(config);
  only(['query', 'tls'], isDatabase(config), 'a mysql:// address, or a postgres:// one');
  only(['headers'], isHttp, 'an http(s):// address');
  only(['parameters'], isHttp || config.module !== undefined, 'an http(s):// address or a module');
  only(['password'], isHttp || isDatabase(config), 'an http(s):// or mysql:// address, or a postgres:// one');
  only(['format', 'entries', 'sheet'], !config.module && !isDatabase(config), 'files');
  only(['encoding'], isText, 'text files');
  only(['anonymous'], kind === 'log', 'a log. Add "format: log"');
  only(['columns'], kind !== 'log', 'tables of your own, since the columns of a log are fixed');
  only(['optional', 'decimal', 'dateOrder'], kind === 'table', 'a source of the kind "table"');
  only(['copyTo'], kind !== 'table', 'a source of the kind "log" or "text"');
  only(SEPARATED_TEXT, isText && kind !== 'log', 'separated text');
  if (kind === 'log' && (!isText || config.format === 'csv')) {
    throw new UsageError('a log is read from text files. For a form of your own, give its nginx "logFormat".');
  }
  if (kind !== 'log' && namesLogFormat(config))
    throw new UsageError(`that is the format of a log, and this source is of the kind "${kind}".`);
  if (kind === 'text' && isParquet(config))
    throw new UsageError('a source of the kind "text" is read from separated text, JSON, a database or a module.');
  if (kind === 'text' && Object.values(config.columns ?? { '': '' }).some((type) => type.toLowerCase() !== 'string'))
    throw new UsageError('a source of the kind "text" needs "columns", each of the type string.');
  const folder = config.copyTo?.replace(/\/.*/, '/').toLowerCase();
  if (Object.values(PREFIX).some((prefix) => prefix === folder))
    throw new UsageError(`"copyTo" may not lie under ${folder}, which is Daybook's own.`);
}

export async function checkEncoding(encoding: string | undefined): Promise<void> {
  if (!encoding || (await isKnownEncoding(encoding))) return;
  throw new UsageError(`unknown encoding "${encoding}". Some known ones are utf-8, utf-16le, gbk and windows-1252.`);
}

export async function checkConfig(config: SourceConfig, kind: SourcePlan['kind']): Promise<void> {
  checkAddress(config);
  checkRelevance(config, kind);
  checkNoPlainSecret({ ...config.headers, ...config.parameters });
  await checkEncoding(config.encoding);
  if (config.quote && config.separator?.includes(config.quote))
    throw new UsageError('"separator" must not hold the quote.');
  if (config.logFormat) logFormatReader(config.logFormat, config.fields);
}

export function checkFields({ config, kind, columns, inferred }: SourcePlan): void {
  const known = kind === 'log' ? [...LOG_FIELDS] : columns.map(({ name }) => name.toLowerCase());
  const unknown = Object.keys(config.fields ?? {}).find(
    (name) => !known.includes(kind === 'log' ? name : name.toLowerCase()),
  );
  if (unknown && !inferred)
    throw new UsageError(`"fields" names the unknown column "${unknown}".${suggest(unknown, known)}`);
}
