import { basename, join } from 'node:path';
import { PLACEHOLDER } from '../base/days.js';
import { type Place, UsageError } from '../base/errors.js';
import type { Mistakes } from '../base/mistakes.js';
import { packageFile } from '../base/package-root.js';
import { lookOf } from '../charts/look.js';
import { placeInYaml } from '../charts/query-place.js';
import type { Chart, Page } from '../plan/chart.js';
import { type ChartConfig, PageFile } from '../plan/chart-config.js';
import { compileQuery, WAY_OUT } from '../sql/compiler.js';
import { asRead, partitioningOf, type SqlScope, type TableRead } from '../sql/schema.js';
import { readTextFile } from '../text/read-text-file.js';
import { findFiles } from './files.js';
import { parseYaml } from './yaml-file.js';

export const PAGES_FOLDER = 'dashboards';
const YAML = /\.ya?ml$/i;

export interface Compiling {
  scope: SqlScope;
  mistakes: Mistakes;
  /** Whether a table is absent only because its own script has a mistake, which has been reported. */
  isBroken(table: string): boolean;
}

async function compileChart(
  { page, name, yaml }: { page: string; name: string; yaml: string },
  config: ChartConfig,
  scope: SqlScope,
  placeOf: (...path: PropertyKey[]) => Place,
): Promise<Chart> {
  const key = placeOf('query');
  const query = await compileQuery({ file: key.file, text: config.query }, scope, { display: true }).catch(
    (error: unknown) => {
      if (!(error instanceof UsageError) || (error.place && error.place.file !== key.file)) throw error;
      const reason = error.reason.replace(WAY_OUT, 'Work it out in a model that runs on Spark, and chart that table.');
      throw new UsageError(reason, error.place ? placeInYaml(yaml, key, config.query, error.place) : key);
    },
  );
  const look = lookOf(name, config, query.columns, placeOf);
  const followsDay = config.asOf || PLACEHOLDER.test(query.sql);
  if (config.change && !followsDay) {
    throw new UsageError(
      'the query gives the same on every day, so it has no change. Use ${bizdate} in it, or set "asOf: true".',
      placeOf('change'),
    );
  }
  // Only a daily table's newest state still holds the day before as it was. A month's running total, say, does not.
  const isDaily = (read: TableRead): boolean =>
    scope.tables.some((table) => table.name === read.table && partitioningOf(asRead(table, read)).day);
  const isComparable = followsDay && (config.asOf || query.reads.every(isDaily));
  return { page, look, query, asOf: config.asOf, change: config.change ?? (look.type === 'number' && isComparable) };
}

async function compilePage(
  root: string,
  file: string,
  { scope, mistakes, isBroken }: Compiling,
  notices: string[],
): Promise<Page> {
  const [page, yaml] = [basename(file).replace(YAML, ''), await readTextFile(join(root, file), file)];
  const { value, placeOf } = parseYaml(file, yaml, PageFile);
  // An object puts keys such as "2025" first, wherever they are written.
  const lineOf = (name: string): number => placeOf(['charts', name]).line ?? 0;
  const written = Object.entries(value.charts).sort(([a], [b]) => lineOf(a) - lineOf(b));
  const charts: Chart[] = [];
  const leftOut: UsageError[] = [];
  for (const [name, config] of written) {
    try {
      charts.push(
        await compileChart({ page, name, yaml }, config, scope, (...path) => placeOf(['charts', name, ...path])),
      );
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      const unknown = /unknown table "(.*?)"/.exec(error.reason)?.[1];
      if (value.optional) leftOut.push(error);
      else if (!unknown || !isBroken(unknown)) mistakes.add(error);
    }
  }
  const [first, ...others] = leftOut;
  if (first)
    notices.push(`${first.message} That chart is left out${others.length > 0 ? `, with ${others.length} more` : ''}.`);
  return { name: page, title: value.title ?? page, file, charts };
}

/**
 * A page for each file of dashboards/ that has a chart. A project from before that folder asks for the sample's page
 * with `dashboard.audience`, and is given Daybook's own copy unless it has a page of that name.
 */
export async function compilePages(
  dir: string,
  wantsAudience: boolean,
  compiling: Compiling,
): Promise<{ pages: Page[]; notices: string[] }> {
  const files = findFiles(dir, PAGES_FOLDER, YAML).map((file) => ({ root: dir, file }));
  const isBorrowed = wantsAudience && !files.some(({ file }) => basename(file).replace(YAML, '') === 'audience');
  if (isBorrowed) files.push({ root: packageFile('project'), file: `${PAGES_FOLDER}/audience.yaml` });
  const pages: Page[] = [];
  const notices: string[] = [];
  for (const { root, file } of files) {
    try {
      const page = await compilePage(root, file, compiling, root === dir ? notices : []);
      const other = pages.find(({ name }) => name === page.name);
      if (other) throw new UsageError(`${other.file} is the page "${page.name}" too. Rename one.`, { file, line: 1 });
      pages.push(page);
    } catch (error) {
      compiling.mistakes.add(error);
    }
  }
  return { pages: pages.filter(({ charts }) => charts.length > 0), notices };
}
