// Reads one file of models/ into statements, and tells which of the tables and views that it makes are its own.

import type { Mistakes } from '../../base/mistakes.js';
import type { Variables } from '../../base/variables.js';
import type { SqlFile } from '../compiled.js';
import { type Token, textOf } from '../parse/lexer.js';
import { splitStatements } from '../parse/script.js';
import { parseStatements, type Statement } from '../parse/statements.js';
import type { TableRef } from '../parse/table-name.js';

export interface Placed<S extends Statement = Statement> {
  statement: S;
  tokens: Token[];
  source: SqlFile;
  /** The database that USE has chosen. */
  using?: string;
}

export interface Script {
  source: SqlFile;
  statements: Placed[];
  /** The bare names of the tables and views that its faulty statements seem to make. */
  broken: string[];
}

export interface Reading {
  variables?: Variables;
  expand(statement: Token[]): Token[];
  mistakes: Mistakes;
}

const MAKES =
  /\b(?:(?:table|view)(?:\s+if\s+not\s+exists)?|insert\s+(?:into|overwrite)(?:\s+table)?)\s+(?:[^\s.(]+\.)*`?(\w+)/gi;

const namesMadeIn = (text: string): string[] => [...text.matchAll(MAKES)].map(([, name = '']) => name.toLowerCase());

export function readScript(source: SqlFile, { variables, expand, mistakes }: Reading): Script {
  const script: Script = { source, statements: [], broken: [] };
  const onFault = (fault: unknown, tokens: Token[]): void => {
    mistakes.add(fault);
    script.broken.push(...namesMadeIn(textOf(tokens)));
  };
  const all = mistakes.guard(() => splitStatements(source, variables, onFault));
  if (!all) script.broken.push(...namesMadeIn(source.text));
  let using: string | undefined;
  for (const written of all ?? []) {
    try {
      const tokens = expand(written);
      for (const statement of parseStatements(tokens)) {
        if (statement.kind === 'use') using = statement.database === 'default' ? undefined : statement.database;
        script.statements.push({ statement, tokens, source, using });
      }
    } catch (error) {
      onFault(error, written);
    }
  }
  return script;
}

export function databaseOf({ database }: TableRef, { using }: Pick<Placed, 'using'>): string | undefined {
  return database === 'default' ? undefined : (database ?? using);
}

/**
 * The script's statements about the table or view that `placed` names. Except in a DROP, a name without a database
 * matches any.
 */
export function statementsAbout(
  { statements }: Script,
  placed: Placed<Extract<Statement, { table: unknown }>>,
): Placed[] {
  const [{ name }, database] = [placed.statement.table, databaseOf(placed.statement.table, placed)];
  return statements.filter((other) => {
    const ref = 'table' in other.statement ? other.statement.table : undefined;
    const its = ref && databaseOf(ref, other);
    const isDrop = [other, placed].some(({ statement }) => statement.kind === 'dropTable');
    return ref?.name === name && (its === database || (!isDrop && (!its || !database)));
  });
}

/** Whether a table or view is the script's own: temporary, or dropped again, so that no later day finds it. */
export function isScratch(script: Script, placed: Placed<Extract<Statement, { temporary: boolean }>>): boolean {
  const { statement } = placed;
  if (statement.temporary) return true;
  const about = statementsAbout(script, placed);
  const [before, after] = [about.slice(0, about.indexOf(placed)), about.slice(about.indexOf(placed) + 1)];
  const isDrop = ({ statement: { kind } }: Placed): boolean => kind === 'dropTable' || kind === 'dropView';
  if (!after.some(isDrop)) return false;
  if (statement.kind === 'view') return true;
  // A script that is named for a daily table is that table's, whatever it drops.
  const isDaily = after.some(({ statement: each }) => each.kind === 'insert' && each.partition[0]?.name === 'dt');
  if (isDaily && script.source.file.toLowerCase().endsWith(`/${statement.table.name}.sql`)) return false;
  // IF NOT EXISTS finds what the day before left, if the script ends by making the table again.
  const madeAgain = after.slice(after.findLastIndex(isDrop)).some((each) => each.statement.kind === 'createTable');
  return !(statement.ifNotExists && madeAgain && !before.some(isDrop));
}
