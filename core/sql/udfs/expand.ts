// Replaces calls of SQL functions with their bodies. It works on tokens, so DuckDB and Spark get the same text, and
// so does a model whose syntax only Spark knows.

import { itemAt } from '../../base/lists.js';
import { invalid } from '../faults.js';
import { Cursor } from '../parse/cursor.js';
import { isName, nameOf, spells, spliced, type Token, tokensAt } from '../parse/lexer.js';
import { quotedName } from '../spark-quote.js';
import type { Macro } from './macros.js';

const RANDOM = ['RAND', 'RANDOM', 'RANDN', 'UUID', 'SHUFFLE'];

function splitArguments(tokens: Token[]): Token[][] {
  const args: Token[][] = tokens.length > 0 ? [[]] : [];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(spells(token, '(')) - Number(spells(token, ')'));
    if (depth === 0 && spells(token, ',')) args.push([]);
    else itemAt(args, -1).push(token);
  }
  return args;
}

function argumentValues({ name, parameters, parameterAt }: Macro, given: Token[][], at: Token): Token[][] {
  const wrongCount = () => invalid(`${name} takes ${parameters.length} arguments, not ${given.length}.`, at);
  if (given.length > parameters.length) throw wrongCount();
  return parameters.map(({ type, default: fallback }, position) => {
    const value = given[position] ?? fallback;
    if (!value) throw wrongCount();
    const uses = [...parameterAt.values()].filter((each) => each === position).length;
    if (uses > 1 && value.some((token) => RANDOM.some((word) => spells(token, word)))) {
      throw invalid(`${name} uses this argument more than once, so select the random value first.`, value[0]);
    }
    return spliced(at, 'CAST((', value, ') AS', type, ')');
  });
}

function instantiate(macro: Macro, given: Token[][], at: Token): Token[] {
  const values = argumentValues(macro, given, at);
  const body = macro.body.flatMap((token) => {
    const position = macro.parameterAt.get(token);
    if (position !== undefined) return spliced(token, ' (', itemAt(values, position), ')');
    return macro.variables.has(token) ? tokensAt(token, ` ${quotedName(`${macro.name} ${nameOf(token)}`)}`) : token;
  });
  const { columns, returns } = macro;
  if (returns) return spliced(at, ' CAST((', body, ') AS', returns, ')');
  if (!columns?.length) return spliced(at, ' (', body, ')');
  const names = columns.map(({ name }) => quotedName(name));
  const casts = columns.flatMap(({ type }, index) => [
    `${index ? ',' : ''} CAST(${names[index]} AS`,
    type,
    `) AS ${names[index]}`,
  ]);
  return spliced(at, ' (SELECT', ...casts, ' FROM (', body, `) AS result(${names.join(', ')}))`);
}

export function macroExpander(macros: Map<string, Macro>): (statement: Token[]) => Token[] {
  const expand = (tokens: Token[], within: string[]): Token[] => {
    const cursor = new Cursor([...tokens, { ...itemAt(tokens, -1), kind: 'end' }]);
    const result: Token[] = [];
    for (; cursor.index < tokens.length; cursor.index++) {
      const at = cursor.peek();
      const macro = isName(at) && spells(cursor.peek(1), '(') ? macros.get(nameOf(at).toLowerCase()) : undefined;
      if (!macro || ['.', 'TABLE', 'EXISTS', 'AS'].some((word) => spells(cursor.peek(-1), word))) {
        result.push(at);
        continue;
      }
      if (within.includes(macro.name)) throw invalid(`${macro.name} calls itself.`, at);
      const end = cursor.index + cursor.pastGroup(1) - 1;
      const inside = tokens.slice(cursor.index + 2, end);
      const args = splitArguments(inside).map((arg) => (arg.length > 0 ? expand(arg, within) : arg));
      result.push(...expand(instantiate(macro, args, at), [...within, macro.name]));
      cursor.index = end;
    }
    return result;
  };
  return (statement) => (macros.size > 0 ? expand(statement, []) : statement);
}
