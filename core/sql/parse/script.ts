// Cuts a file into statements, and replaces its variables: the project's, and those that its SET statements define.
import { fillBizdate } from '../../base/days.js';
import { UsageError } from '../../base/errors.js';
import { itemAt } from '../../base/lists.js';
import { NO_VARIABLES, replaceVariables, type Variables } from '../../base/variables.js';
import type { SqlFile } from '../compiled.js';
import { invalid } from '../faults.js';
import { spells, type Token, textOf, tokenize, tokensAt } from './lexer.js';

/** The key and value of a SET statement. */
export function settingOf(statement: Token[]): { key: string; value: string } | undefined {
  if (!spells(statement[0], 'SET')) return undefined;
  if (spells(statement[1], 'TIME') && statement[3]?.kind === 'string') {
    return { key: 'spark.sql.session.timeZone', value: statement[3].value };
  }
  const [, key, value] = /^`?(.*?)`?\s*=\s*(.*)$/s.exec(textOf(statement.slice(1, -1))) ?? [];
  // Without a value, SET only shows a setting.
  return key === undefined || value === undefined ? undefined : { key, value };
}

function unknownVariable(written: string, name: string, at: Token): UsageError {
  const where = `under "variables" in daybook.yaml, or first with SET ${name} = value`;
  return invalid(`unknown variable ${written}. Use \${bizdate}, or define it ${where}.`, at);
}

/** Groups the tokens that touch, since a variable may be part of a word or be several tokens, as in `{{ ds }}`. */
function runsOf(statement: Token[]): Token[][] {
  const runs: Token[][] = [];
  let inBraces = false;
  for (const [at, token] of statement.entries()) {
    if ((token.lead === '' || inBraces) && token.kind !== 'end' && at > 0) itemAt(runs, -1).push(token);
    else runs.push([token]);
    if (spells(token, '{') || spells(token, '}')) inBraces = spells(token, '{');
  }
  return runs;
}

function fillVariables(statement: Token[], variables: Variables, local: Map<string, string>): Token[] {
  if (!statement.some(({ raw }) => /[${]/.test(raw))) return statement;
  const isSetting = spells(statement[0], 'SET');
  return runsOf(statement).flatMap((run) => {
    const [first, text] = [itemAt(run, 0), textOf(run)];
    const holding = (written: string): Token => run.find(({ raw }) => raw.includes(written)) ?? first;
    const unknown = (written: string, name: string): Error => unknownVariable(written, name, holding(written));
    const filled = replaceVariables(text, variables, { local, unknown });
    const tokens = filled === text ? run : tokensAt(first, ` ${filled}`);
    for (const [at, token] of isSetting ? [] : tokens.entries()) {
      const next = tokens[at + 1];
      if (spells(token, '$') && next?.kind === 'word') throw unknownVariable(`$${next.raw}`, next.raw, token);
      const sample = token.kind === 'number' || token.kind === 'word' ? fillBizdate(token.raw, '20250301') : token.raw;
      if (sample !== token.raw && /[-/]/.test(sample))
        throw invalid(`this day is spelled like ${sample}, which Spark would take for arithmetic. Quote it.`, token);
    }
    return tokens;
  });
}

/**
 * Cuts a file into statements, each of whose tokens close with an `end` token. A statement with a wrong variable is
 * given to `onFault`, if there is one, and left out.
 */
export function splitStatements(
  source: SqlFile,
  variables: Variables = NO_VARIABLES,
  onFault?: (fault: UsageError, statement: Token[]) => void,
): Token[][] {
  const local = new Map<string, string>();
  const statements: Token[][] = [];
  let pending: Token[] = [];
  for (const token of tokenize(source)) {
    if (token.kind !== 'end' && !spells(token, ';')) pending.push(token);
    else if (pending.length > 0) {
      try {
        const statement = fillVariables([...pending, { ...token, kind: 'end', raw: '', value: '' }], variables, local);
        const setting = settingOf(statement);
        if (setting) local.set(setting.key.replace(/^(hivevar|hiveconf):/, ''), setting.value);
        statements.push(statement);
      } catch (error) {
        if (!onFault || !(error instanceof UsageError)) throw error;
        onFault(error, pending);
      }
      pending = [];
    }
  }
  return statements;
}
