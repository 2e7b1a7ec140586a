// In the first release, some behaviour was switched on by a table's name. It is all settings now, and this module alone
// knows those names: it gives the settings that they stand for, so that projects written then keep working.

import type { SourceConfig } from '../sources/config.js';
import type { SourceDefaults } from '../sources/plan.js';
import type { Config } from './config.js';
import type { ExportConfig } from './export-config.js';

/** The exports that a project has without saying so, if it has a model of that name. */
export const RELEASED_EXPORTS = {
  OrderBatchSink: { table: 'order_batch_sink', to: 'orders://batch' },
  OrderTotalSink: { table: 'order_total_sink', to: 'orders://total' },
} as const;

/** The project's exports with those default ones. An entry of the same name or address takes a default's place. */
export function withReleasedExports(
  { exports, orders }: Pick<Config, 'exports' | 'orders'>,
  tables: { name: string; kind: string }[],
): Record<string, ExportConfig> {
  const defaults = Object.entries(RELEASED_EXPORTS).filter(
    ([, { table, to }]) =>
      orders &&
      tables.some(({ name, kind }) => name === table && kind === 'model') &&
      !Object.values(exports).some((entry) => entry.to === to),
  );
  return { ...Object.fromEntries(defaults), ...exports };
}

const RELEASED_SOURCES = new Map<string, SourceDefaults>([
  ['ods_raw_log_d_spark', { settings: { kind: 'log', copyTo: 'ods_raw_log_d/log' } }],
  [
    'ods_user_info_d_spark',
    {
      settings: {
        kind: 'text',
        copyTo: 'ods_user_info_d/user',
        columns: { uid: 'string', gender: 'string', age_range: 'string', zodiac: 'string' },
      },
      comments: { uid: 'User id', gender: 'Gender', age_range: 'Age range', zodiac: 'Sign of the zodiac' },
    },
  ],
]);

/** The settings that a source's name stands for. One that is given another `kind` has none of them. */
export function releasedDefaults(name: string, { kind }: Pick<SourceConfig, 'kind'>): SourceDefaults | undefined {
  const defaults = RELEASED_SOURCES.get(name);
  return kind === undefined || kind === defaults?.settings.kind ? defaults : undefined;
}

/** The tables that the routes under /api/audience/ count, and that `dashboard.audience` opens to them. */
export const AUDIENCE_TABLES = { visitors: 'ads_user_info_1d_spark', traffic: 'dwd_log_info_di_spark' } as const;
/** The table with a row for each page view that the visitors' table counts. */
export const PAGE_VIEWS_TABLE = 'dws_user_info_all_di_spark';
