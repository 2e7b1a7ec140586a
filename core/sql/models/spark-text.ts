// A statement as Spark gets it, and what can be told of it from its tokens alone.

import { itemAt } from '../../base/lists.js';
import { suggest } from '../../base/suggest.js';
import { attempt, invalid } from '../faults.js';
import { nodesOf } from '../parse/ast.js';
import { Cursor } from '../parse/cursor.js';
import { seesBareAlias } from '../parse/keywords.js';
import { isName, nameOf, spells, type Token, textOf } from '../parse/lexer.js';
import { parseQuery } from '../parse/statements.js';
import { refOf, type TableRef } from '../parse/table-name.js';
import { type Entry, lookUp, type Namespace, namespaceOfView } from '../resolve/namespace.js';
import { quotedName } from '../spark-quote.js';

export interface Reference {
  ref: TableRef;
  entry: Entry;
  /** The name's tokens, with the database if there is one. */
  tokens: Token[];
}

/** Finds the names of a query's tables and CTEs. If the query cannot be parsed, it searches for the known tables. */
function namesIn(query: Token[], namespace: Namespace): { tables: Token[][]; ctes: string[] } {
  const tree = attempt(() => parseQuery(query));
  if (tree) {
    const nodes = [...nodesOf(tree)];
    const tables = nodes.flatMap((node) => {
      const start = node.kind === 'table' ? query.indexOf(node.at) : -1;
      return node.kind === 'table' && start >= 0 ? [query.slice(start, start + 2 * node.parts.length - 1)] : [];
    });
    const ctes = nodes.flatMap((node) => (node.kind === 'with' ? node.definitions : []));
    return { tables, ctes: ctes.map(({ name }) => name.toLowerCase()) };
  }
  const isKnown = (name: string): boolean =>
    namespace.stored.has(name) || namespace.local.some((each) => each.name === name);
  const tables = query.flatMap((token, at) => {
    if (!isName(token) || !isKnown(nameOf(token).toLowerCase()) || spells(query[at + 1], '.')) return [];
    let start = at;
    while (spells(query[start - 1], '.') && isName(query[start - 2])) start -= 2;
    return ['FROM', 'JOIN', 'TABLE', ',', '('].some((word) => spells(query[start - 1], word))
      ? [query.slice(start, at + 1)]
      : [];
  });
  return { tables, ctes: [] };
}

/** Finds the tables and views that a query names. `resolved` tells a table from a CTE of the same name. */
function referencesIn(query: Token[], namespace: Namespace, resolved?: Map<Token, Entry>): Reference[] {
  const { tables, ctes } = namesIn(query, namespace);
  return tables.flatMap((tokens) => {
    const at = itemAt(tokens, 0);
    const ref = refOf(tokens.filter(isName).map(nameOf), { at });
    const mayBeCte = !ref.database && ctes.includes(ref.name);
    const entry = resolved?.get(at) ?? (mayBeCte && resolved ? undefined : lookUp(namespace, ref));
    if (entry || mayBeCte) return entry ? [{ ref, entry, tokens }] : [];
    throw invalid(`unknown table "${ref.name}".${suggest(ref.name, [...namespace.stored.keys()])}`, at);
  });
}

/**
 * On Spark each table is a temporary view, named by its id, so databases are dropped: from tables, and from their
 * columns. A table whose id is not its name keeps the name as an alias.
 */
function textFor(query: Token[], references: Reference[]): string {
  const replaced = new Map<Token, string>();
  for (const { ref, entry, tokens } of references) {
    const [start, end] = [query.indexOf(itemAt(tokens, 0)), query.indexOf(itemAt(tokens, -1))];
    const isHidden = query.some(
      (token, at) =>
        isName(token) &&
        nameOf(token).toLowerCase() === ref.name &&
        spells(query[at + 1], 'AS') &&
        spells(query[at + 2], '('),
    );
    // The driver gives each table a second name, which no CTE can hide.
    const id = ref.database && isHidden && 'schema' in entry ? `${entry.id} table` : entry.id;
    for (const token of tokens.slice(1)) replaced.set(token, '');
    const after = new Cursor(query.slice(end + 1));
    const named = id === ref.name || spells(query[start - 1], 'TABLE') || after.sees('AS') || seesBareAlias(after);
    const written = id === ref.name ? itemAt(tokens, -1).raw : quotedName(id);
    replaced.set(ref.at, named ? written : `${written} ${quotedName(ref.name)}`);
  }
  for (const [at, token] of query.entries()) {
    const [dot, table, nextDot] = query.slice(at + 1, at + 4);
    if (!dot || !isName(token) || !spells(dot, '.') || !isName(table) || !spells(nextDot, '.') || replaced.has(token))
      continue;
    const [database, name] = [nameOf(token).toLowerCase(), nameOf(table).toLowerCase()];
    if (references.some(({ ref, entry }) => ref.name === name && [ref.database, entry.database].includes(database)))
      replaced.set(token, '').set(dot, '');
  }
  const kept = query.filter(({ kind }) => kind !== 'end');
  return textOf(kept.map((token) => ({ ...token, raw: replaced.get(token) ?? token.raw })));
}

export interface SparkText {
  /** A CREATE VIEW for each view that it uses, after those that the view uses. */
  views: string[];
  query: string;
  /** In the query and in those views. */
  references: Reference[];
}

export function sparkText(query: Token[], namespace: Namespace, resolved?: Map<Token, Entry>): SparkText {
  const [views, references, met] = [[] as string[], [] as Reference[], new Set<Entry>()];
  const write = (tokens: Token[], space: Namespace): string => {
    const own = referencesIn(tokens, space, resolved);
    references.push(...own);
    for (const { entry } of own) {
      if (!('view' in entry) || met.has(entry)) continue;
      met.add(entry);
      const columns = entry.view.columns ? ` (${entry.view.columns.map(quotedName).join(', ')})` : '';
      const text = write(entry.view.query, namespaceOfView(space, entry));
      views.push(`CREATE TEMPORARY VIEW ${quotedName(entry.id)}${columns} AS ${text}`);
    }
    return textFor(tokens, own);
  };
  return { query: write(query, namespace), views, references };
}
