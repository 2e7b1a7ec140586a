import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describePlace, messageOf, type Place, UsageError } from '../base/errors.js';
import type { Mistakes } from '../base/mistakes.js';
import { suggest } from '../base/suggest.js';
import { type CheckConfig, ChecksFile } from '../checks/config.js';
import type { Check } from '../plan/check.js';
import { findTable } from '../plan/graph.js';
import { compileQuery } from '../sql/compiler.js';
import type { SqlScope, TableSchema } from '../sql/schema.js';
import { quotedName, quotedTable, stringLiteral } from '../sql/schema.js';
import { readTextFile } from '../text/read-text-file.js';
import { parseYaml } from './yaml-file.js';

const FILE = 'checks.yaml';

export async function compileChecks(
  dir: string,
  scope: SqlScope,
  mistakes: Mistakes,
  isBroken: (table: string) => boolean,
): Promise<{ byTable: Map<string, Check[]>; notices: string[] }> {
  const byTable = new Map<string, Check[]>();
  const notices: string[] = [];
  if (!existsSync(join(dir, FILE))) return { byTable, notices };

  const { value, placeOf } = parseYaml(FILE, await readTextFile(join(dir, FILE), FILE), ChecksFile);
  const names = scope.tables.map(({ name }) => name);
  for (const [key, configs] of Object.entries(value)) {
    const table = findTable(scope.tables, key);
    if (table) {
      const checks = configs.map((config, index) =>
        compileCheck(table, config, scope, placeOf([key, index])).catch((error: unknown) => {
          const unknown = /unknown table "(.*?)"/.exec(messageOf(error))?.[1];
          if (!unknown || !isBroken(unknown)) mistakes.add(error);
          return [];
        }),
      );
      byTable.set(table.name, [...(byTable.get(table.name) ?? []), ...(await Promise.all(checks)).flat()]);
    } else {
      notices.push(
        `${describePlace(placeOf([key]))}  there is no table "${key}", so its checks do not run.${suggest(key, names)}`,
      );
    }
  }
  return { byTable, notices };
}

async function compileCheck(table: TableSchema, config: CheckConfig, scope: SqlScope, place: Place): Promise<Check> {
  const { blocking } = config;
  if (config.check === 'has_rows') return { kind: 'has rows', name: config.name ?? 'has rows', blocking };
  if (config.check === 'row_count') {
    return { kind: 'row count', name: config.name ?? 'usual row count', blocking, min: config.min, max: config.max };
  }
  const { title, text } = offendingRows(table, config, scope);
  const query = await compileQuery({ file: FILE, text }, scope, { display: true }).catch((error: unknown) => {
    throw error instanceof UsageError ? new UsageError(error.reason, place) : error;
  });
  return { kind: 'query', name: config.name ?? title, blocking, query, ofDay: config.check !== 'sql' };
}

function sparkLiteral(value: string | number | boolean): string {
  return typeof value === 'string' ? stringLiteral(value) : String(value);
}

/**
 * Gives a check's title and the query for its offending rows. As in SQL's constraints, a NULL offends only `not_null`.
 */
function offendingRows(
  table: TableSchema,
  config: Exclude<CheckConfig, { check: 'has_rows' | 'row_count' }>,
  scope: SqlScope,
): { title: string; text: string } {
  const where = (condition: string): string => `SELECT * FROM ${quotedTable(table)} WHERE ${condition}`;
  switch (config.check) {
    case 'not_null':
      return {
        title: `${config.column.join(', ')} not null`,
        text: where(config.column.map((name) => `${quotedName(name)} IS NULL`).join(' OR ')),
      };
    case 'unique': {
      const key = config.column.map(quotedName);
      const filled = key.map((name) => `${name} IS NOT NULL`).join(' AND ');
      return {
        title: `${config.column.join(', ')} unique`,
        text: `SELECT ${key}, count(*) AS times FROM ${quotedTable(table)} WHERE ${filled} GROUP BY ${key} HAVING count(*) > 1`,
      };
    }
    case 'accepted_values':
      return {
        title: `${config.column} has accepted values`,
        text: where(`${quotedName(config.column)} NOT IN (${config.values.map(sparkLiteral)})`),
      };
    case 'range': {
      // A bound with a fraction makes Spark compare text as a double; against an integer it would cut "0.5" to 0.
      const bound = (value: string | number | boolean): string =>
        Number.isSafeInteger(value) ? `${value}.0` : sparkLiteral(value);
      const name = quotedName(config.column);
      const within = [
        ...(config.min === undefined ? [] : [`${name} >= ${bound(config.min)}`]),
        ...(config.max === undefined ? [] : [`${name} <= ${bound(config.max)}`]),
      ];
      return {
        title: `${config.column} in range`,
        text: where(`${name} IS NOT NULL AND NOT coalesce(${within.join(' AND ')}, false)`),
      };
    }
    case 'references': {
      const [name, target] = [quotedName(config.column), quotedName(config.to ?? config.column)];
      const parent = findTable(scope.tables, config.table) ?? { name: config.table };
      return {
        title: `${config.column} references ${config.table}`,
        text: `SELECT * FROM (${where(`${name} IS NOT NULL`)}) child
          LEFT ANTI JOIN (SELECT ${target} FROM ${quotedTable(parent)}) parent ON child.${name} = parent.${target}`,
      };
    }
    case 'sql':
      return { title: 'no offending rows', text: config.query };
  }
}
