// Compiled charts. They are plain JSON, and part of the plan.
import { UsageError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import type { CompiledQuery } from '../sql/schema.js';
import type { ChartLook } from './chart-config.js';

export interface Chart {
  page: string;
  look: ChartLook;
  query: CompiledQuery;
  asOf: boolean;
  /** Whether its answer comes with that of the day before. */
  change: boolean;
}

export interface Page {
  name: string;
  title: string;
  file: string;
  charts: Chart[];
}

function named<T>(items: T[], nameOf: (item: T) => string, name: string, what: string): T {
  const found = items.find((item) => nameOf(item) === name);
  if (found) return found;
  throw new UsageError(`unknown ${what} "${name}".${suggest(name, items.map(nameOf))}`);
}

export const pageNamed = (pages: Page[], name: string): Page => named(pages, (page) => page.name, name, 'page');

export function chartNamed(pages: Page[], page: string, name: string): Chart {
  return named(pageNamed(pages, page).charts, ({ look }) => look.name, name, 'chart');
}
