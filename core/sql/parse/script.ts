// Cuts a file into statements, and fills in the variables that its SET statements define.
import type { SqlFile } from '../compiled.js';
import { invalid } from '../faults.js';
import { itemAt } from '../lists.js';
import { BIZDATE, spells, type Token, textOf, tokenize, tokensAt } from './lexer.js';

const VARIABLE = /\$\{(?:hivevar:|hiveconf:|sparkconf:|spark:)?([^}\s]+)\}/g;

/** The key and value of a SET statement. */
export function settingOf(statement: Token[]): { key: string; value: string } | undefined {
  if (!spells(statement[0], 'SET')) return undefined;
  if (spells(statement[1], 'TIME') && statement[3]?.kind === 'string') {
    return { key: 'spark.sql.session.timeZone', value: statement[3].value };
  }
  const [, key, value] = /^`?(.*?)`?\s*=\s*(.*)$/s.exec(textOf(statement.slice(1, -1))) ?? [];
  if (key === undefined || value === undefined) throw invalid('write SET name = value.', statement[0]);
  return { key, value };
}

function fillVariables(statement: Token[], variables: Map<string, string>): Token[] {
  if (!statement.some(({ raw }) => raw.includes('${'))) return statement;
  const fill = (token: Token): string =>
    token.raw.replace(VARIABLE, (written, name: string) => {
      const value = variables.get(name) ?? (BIZDATE.test(written) ? written : undefined);
      if (value !== undefined) return value;
      throw invalid(
        `unknown variable ${written}. Use \${bizdate}, or define it first with SET ${name} = value.`,
        token,
      );
    });
  // A variable may be part of a word or number, so tokens that touch one are read again with it.
  const runs: Token[][] = [];
  for (const token of statement) {
    if (token.lead === '' && token.kind !== 'end' && runs.length > 0) itemAt(runs, -1).push(token);
    else runs.push([token]);
  }
  return runs.flatMap((run) => {
    const [first, filled] = [itemAt(run, 0), run.map(fill).join('')];
    return filled === textOf(run) ? run : tokensAt(first, ` ${filled}`);
  });
}

/** Each statement's tokens close with an `end` token. */
export function splitStatements(source: SqlFile): Token[][] {
  const variables = new Map<string, string>();
  const statements: Token[][] = [];
  let pending: Token[] = [];
  for (const token of tokenize(source)) {
    if (token.kind !== 'end' && !spells(token, ';')) pending.push(token);
    else if (pending.length > 0) {
      const statement = fillVariables([...pending, { ...token, kind: 'end', raw: '', value: '' }], variables);
      const setting = settingOf(statement);
      if (setting) variables.set(setting.key.replace(/^(hivevar|hiveconf):/, ''), setting.value);
      statements.push(statement);
      pending = [];
    }
  }
  return statements;
}
