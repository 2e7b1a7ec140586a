// A model as Spark gets it, and what can be told of it from its tokens alone.
import { attempt } from '../faults.js';
import { nodesOf } from '../parse/ast.js';
import { isName, nameOf, spells, type Token, textOf } from '../parse/lexer.js';
import { parseQuery } from '../parse/statements.js';

/** The tokens that name a table, with the database if there is one. Unparsed text is searched for the known tables. */
export function tableReferences(query: Token[], tables: string[]): Token[][] {
  const tree = attempt(() => parseQuery(query));
  if (tree) {
    return [...nodesOf(tree)].flatMap((node) => {
      const start = query.indexOf(node.at);
      return node.kind === 'table' ? [query.slice(start, start + 2 * node.parts.length - 1)] : [];
    });
  }
  return query.flatMap((token, at) => {
    if (!isName(token) || !tables.includes(nameOf(token).toLowerCase())) return [];
    let start = at;
    while (spells(query[start - 1], '.') && isName(query[start - 2])) start -= 2;
    return [query.slice(start, at + 1)];
  });
}

/** On Spark each table is a view under its bare name, so databases are dropped: from tables, and from their columns. */
export function sparkText(statement: Token[], query: Token[], tables: string[]): string {
  const prefixes = tableReferences(query, tables).map((reference) => reference.slice(0, -1));
  const databases = new Set(
    prefixes
      .flat()
      .filter(isName)
      .map((token) => nameOf(token).toLowerCase()),
  );
  const dropped = new Set(prefixes.flat());
  for (const [at, token] of query.entries()) {
    const [dot, table, nextDot] = query.slice(at + 1, at + 4);
    const qualifiesColumn =
      spells(dot, '.') && isName(table) && tables.includes(nameOf(table).toLowerCase()) && spells(nextDot, '.');
    if (dot && qualifiesColumn && databases.has(nameOf(token).toLowerCase())) dropped.add(token).add(dot);
  }
  const kept = statement.flatMap((token, at) => {
    const before = statement[at - 1];
    return dropped.has(token) || token.kind === 'end'
      ? []
      : { ...token, lead: before && dropped.has(before) ? ' ' : token.lead };
  });
  return textOf(kept);
}
