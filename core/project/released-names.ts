// In the first release, some behaviour was switched on by a table's name. It is all settings now, and this module alone
// knows those names: it gives the settings that they stand for, so that projects written then keep working.
import type { ExportConfig } from '../exports/config.js';
import type { Config } from './config.js';

/** The exports that a project has without saying so, if it has a model of that name. */
export const RELEASED_EXPORTS = {
  OrderBatchSink: { table: 'order_batch_sink', to: 'orders://batch' },
  OrderTotalSink: { table: 'order_total_sink', to: 'orders://total' },
} as const;

/** The project's exports with those default ones. An entry of the same name or address takes a default's place. */
export function withReleasedExports(
  { exports }: Pick<Config, 'exports'>,
  tables: { name: string; kind: string }[],
): Record<string, ExportConfig> {
  const defaults = Object.entries(RELEASED_EXPORTS).filter(
    ([, { table, to }]) =>
      tables.some(({ name, kind }) => name === table && kind === 'model') &&
      !Object.values(exports).some((entry) => entry.to === to),
  );
  return { ...Object.fromEntries(defaults), ...exports };
}
