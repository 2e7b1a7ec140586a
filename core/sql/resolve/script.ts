// A query with the SET and temporary view statements that come before it.
import { unsupported } from '../faults.js';
import { Names } from '../ir/plan.js';
import type { Token } from '../parse/lexer.js';
import { parseQuery, type Statement } from '../parse/statements.js';
import { resolveQuery, withView } from './queries.js';
import type { Catalog, Env, Resolved } from './scope.js';
import { applySetting } from './settings.js';

export interface ResolvedScript extends Resolved {
  names: Names;
  timezone: string;
}

export function resolveScript(
  setup: Statement[],
  query: Token[],
  { catalog, timezone, lenient = false }: { catalog: Catalog; timezone: string; lenient?: boolean },
): ResolvedScript {
  const zones = lenient
    ? []
    : setup.flatMap((statement) => (statement.kind === 'set' && applySetting(statement)) || []);
  let env: Env = {
    catalog,
    names: new Names(),
    timezone: zones.at(-1) ?? timezone,
    views: new Map(),
    lenient,
    resolveQuery,
  };
  for (const view of setup.filter((statement) => statement.kind === 'view')) {
    // On Spark, the views that name it would change too.
    if (env.views.has(view.name)) throw unsupported(`defining the view ${view.name} a second time`, view.at);
    env = withView(env, { ...view, query: parseQuery(view.query) });
  }
  return { ...resolveQuery(parseQuery(query), env), names: env.names, timezone: env.timezone };
}
