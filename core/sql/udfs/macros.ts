// Reads the CREATE FUNCTION statements of udfs/*.sql.

import { sameName } from '../../base/lists.js';
import type { Variables } from '../../base/variables.js';
import type { SqlFile } from '../compiled.js';
import { invalid } from '../faults.js';
import { type Node, nodesOf } from '../parse/ast.js';
import { Cursor } from '../parse/cursor.js';
import { seesQuery } from '../parse/keywords.js';
import { nameOf, type Token } from '../parse/lexer.js';
import { QueryParser } from '../parse/query-parser.js';
import { splitStatements } from '../parse/script.js';
import { parseType } from '../parse/types.js';

/** A function's parameter or result column. Its type stays as tokens, to be written into casts. */
export interface Parameter {
  name: string;
  type: Token[];
  default?: Token[];
}

export interface Macro extends Node {
  name: string;
  parameters: Parameter[];
  returns?: Token[];
  /** Present for a table function, and empty if it leaves its columns to its query. */
  columns?: Parameter[];
  body: Token[];
  /** The tokens of the body that name a parameter, with its position. */
  parameterAt: Map<Token, number>;
  /** The tokens that name a lambda's variable. They are renamed, lest they capture a column in an argument. */
  variables: Set<Token>;
}

const CHARACTERISTICS = ['LANGUAGE SQL', 'DETERMINISTIC', 'NOT DETERMINISTIC', 'CONTAINS SQL', 'READS SQL DATA'];

function spanOf(cursor: Cursor, read: () => unknown): Token[] {
  const start = cursor.index;
  read();
  return cursor.tokens.slice(start, cursor.index);
}

function readParameter(cursor: Cursor): Parameter {
  const name = cursor.name();
  const type = spanOf(cursor, () => parseType(cursor));
  const fallback = cursor.accept('DEFAULT') && spanOf(cursor, () => new QueryParser(cursor).expressions.expression());
  if (cursor.accept('COMMENT')) cursor.string();
  return { name, type, default: fallback };
}

function findNames(body: unknown, parameters: Parameter[]): Pick<Macro, 'parameterAt' | 'variables'> {
  const variables = new Set<Token>();
  const parameterAt = new Map<Token, number>();
  for (const node of nodesOf(body)) {
    if (node.kind === 'lambda') {
      const declares = (token: Token) => node.parameters.some((each) => sameName(nameOf(each), nameOf(token)));
      const uses = [...nodesOf(node.body)].filter(({ kind, at }) => kind === 'name' && declares(at));
      for (const token of [...node.parameters, ...uses.map(({ at }) => at)]) variables.add(token);
    } else if (node.kind === 'name' && !variables.has(node.at)) {
      const position = parameters.findIndex(({ name }) => sameName(name, nameOf(node.at)));
      if (position >= 0) parameterAt.set(node.at, position);
    }
  }
  return { parameterAt, variables };
}

function readMacro(tokens: Token[]): Macro {
  const cursor = new Cursor(tokens);
  cursor.expect('CREATE OR REPLACE', 'CREATE');
  cursor.accept('TEMPORARY', 'TEMP');
  cursor.expect('FUNCTION IF NOT EXISTS', 'FUNCTION');
  const at = cursor.peek();
  const name = cursor.name().toLowerCase();
  if (cursor.sees('AS'))
    throw invalid('a function here is written in SQL, with RETURN; a Java class cannot be used.', at);
  const parameters = cursor.tuple(() => readParameter(cursor));
  const isTable = cursor.accept('RETURNS TABLE') !== undefined;
  const columns = isTable ? (cursor.sees('(') ? cursor.tuple(() => readParameter(cursor)) : []) : undefined;
  const returns = !isTable && cursor.accept('RETURNS') ? spanOf(cursor, () => parseType(cursor)) : undefined;
  while (cursor.accept(...CHARACTERISTICS) || (cursor.accept('COMMENT') && cursor.string() !== undefined));
  cursor.expect('RETURN');

  const body = tokens.slice(cursor.index, -1);
  const parser = new QueryParser(cursor);
  const tree = isTable || seesQuery(cursor) ? parser.query() : parser.expressions.expression();
  cursor.expectEnd();
  const names = findNames(tree, parameters);
  for (const node of isTable ? [] : nodesOf(tree)) {
    // Either would read names from the query that makes the call.
    if (node.kind === 'select') throw invalid('a scalar function cannot hold a query. Use RETURNS TABLE.', node.at);
    const bound = names.parameterAt.has(node.at) || names.variables.has(node.at) || /^CURRENT_/.test(node.at.value);
    if (node.kind === 'name' && !bound) throw invalid(`"${node.at.raw}" is not a parameter of ${name}.`, node.at);
  }
  return { at, name, parameters, returns, columns, body, ...names };
}

export function readMacros(
  files: SqlFile[],
  isBuiltIn: (name: string) => boolean,
  variables?: Variables,
): Map<string, Macro> {
  const macros = new Map<string, Macro>();
  for (const macro of files.flatMap((file) => splitStatements(file, variables)).map(readMacro)) {
    const { name, at } = macro;
    if (isBuiltIn(name)) throw invalid(`${name} is one of Spark's functions. Choose another name.`, at);
    const other = macros.get(name);
    if (other) throw invalid(`${name} is defined in ${other.at.source.file} too.`, at);
    macros.set(name, macro);
  }
  return macros;
}
