import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describePlace, type Place, UsageError } from '../errors.js';
import { parseYaml } from '../project/yaml-file.js';
import { compileQuery } from '../sql/compile-query.js';
import type { SqlScope } from '../sql/compiled.js';
import { quotedName, stringLiteral } from '../sql/spark-quote.js';
import { readTextFile } from '../text/read-text-file.js';
import { suggest } from '../text/suggest.js';
import type { Check } from './check.js';
import { type CheckConfig, ChecksFile } from './config.js';

const FILE = 'checks.yaml';

export async function compileChecks(
  dir: string,
  scope: SqlScope,
): Promise<{ byTable: Map<string, Check[]>; notices: string[] }> {
  const byTable = new Map<string, Check[]>();
  const notices: string[] = [];
  if (!existsSync(join(dir, FILE))) return { byTable, notices };

  const { value, placeOf } = parseYaml(FILE, await readTextFile(join(dir, FILE), FILE), ChecksFile);
  const names = scope.tables.map(({ name }) => name);
  for (const [key, configs] of Object.entries(value)) {
    const table = key.toLowerCase();
    if (names.includes(table)) {
      const checks = configs.map((config, index) => compileCheck(table, config, scope, placeOf([key, index])));
      byTable.set(table, [...(byTable.get(table) ?? []), ...(await Promise.all(checks))]);
    } else {
      notices.push(
        `${describePlace(placeOf([key]))}  there is no table "${key}", so its checks do not run.${suggest(key, names)}`,
      );
    }
  }
  return { byTable, notices };
}

async function compileCheck(table: string, config: CheckConfig, scope: SqlScope, place: Place): Promise<Check> {
  const { blocking } = config;
  if (config.check === 'has_rows') return { kind: 'has rows', name: config.name ?? 'has rows', blocking };
  if (config.check === 'row_count') {
    return { kind: 'row count', name: config.name ?? 'usual row count', blocking, min: config.min, max: config.max };
  }
  const { title, text } = offendingRows(table, config);
  const query = await compileQuery({ file: FILE, text }, scope, { display: true }).catch((error: unknown) => {
    throw error instanceof UsageError ? new UsageError(error.reason, place) : error;
  });
  return { kind: 'query', name: config.name ?? title, blocking, query };
}

function sparkLiteral(value: string | number | boolean): string {
  return typeof value === 'string' ? stringLiteral(value) : String(value);
}

/** Each kind of check as Spark SQL. As in SQL's own constraints, a NULL offends only `not_null`. */
function offendingRows(
  table: string,
  config: Exclude<CheckConfig, { check: 'has_rows' | 'row_count' }>,
): { title: string; text: string } {
  const dayOf = (name: string): string => `${quotedName(name)} WHERE dt = '\${bizdate}'`;
  const where = (condition: string): string => `SELECT * FROM ${dayOf(table)} AND (${condition})`;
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
        text: `SELECT ${key}, count(*) AS times FROM ${dayOf(table)} AND ${filled} GROUP BY ${key} HAVING count(*) > 1`,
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
      return {
        title: `${config.column} references ${config.table}`,
        text: `SELECT * FROM (${where(`${name} IS NOT NULL`)}) child
          LEFT ANTI JOIN (SELECT ${target} FROM ${dayOf(config.table)}) parent ON child.${name} = parent.${target}`,
      };
    }
    case 'sql':
      return { title: 'no offending rows', text: config.query };
  }
}
