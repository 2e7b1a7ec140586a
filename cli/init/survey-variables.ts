// Finds the variables that scripts use and nothing defines. It reads tokens, since such a script does not parse yet.
import type { Place } from '../../core/base/errors.js';
import { NO_VARIABLES, replaceVariables } from '../../core/base/variables.js';
import { attempt, placeOf, type Token, tokenize } from '../../core/sql/compiler.js';
import type { SqlFile } from '../../core/sql/schema.js';

export interface WantedVariable {
  name: string;
  /** Its first use. */
  place: Place;
  /** Whether it is, or is part of, the name of a database or table. */
  isName: boolean;
  /** Whether it only starts strings that may as well be text, as in `currency = '$USD'`. */
  mayBeText: boolean;
}

const BRACED = /\$\{(?:(?:hivevar|hiveconf|sparkconf|spark):)?([A-Za-z_][\w.]*)\}/g;
const BARE = /\$([A-Za-z_]\w*)/g;
const SETTING = /^set\s+(?:hivevar:|hiveconf:)?([\w.]+)\s*=/i;
const BEFORE_NAME = /([\w.`]|\b(from|join|table|into|use|exists|database|schema|view|update)\s+)$/i;

/** The functions that take a string for a date, as part of a regular expression. */
export const DATE_FUNCTIONS = 'date_add|date_sub|datediff|date_format|add_months|last_day|next_day|trunc|year|month';
const NAMES_A_TIME = /date|day|month|year|time|(^|_)d[st]$/i;
const PARTITION_LIST = /\bpartition(?:ed by)?\s?\(((?:[^()]|\([^()]*\))*)\)/gi;
/** How many tokens before a string are looked at, to tell what it is compared with. */
const CONTEXT_TOKENS = 40;

/** Matches the text before a string where `'$name'` makes no sense as text: a partition's value, or a date. */
function beforeValue(texts: string[]): RegExp {
  const lists = texts.flatMap((text) => [...text.matchAll(PARTITION_LIST)].map(([, list = '']) => list));
  const keys = lists.flatMap((list) => [...list.matchAll(/(?:^|,)\s?`?([a-z_]\w*)/gi)].map(([, key]) => key));
  const comparison = String.raw`[=<>!]+|(?:not )?(?:like|between(?: \S+ and)?|in\s?\((?:[^(),]+,)*)`;
  const compared = String.raw`(?:${[...new Set(['dt', ...keys])].join('|')})\x60?\s?(?:${comparison})`;
  return new RegExp(String.raw`\b(?:${compared}|(?:${DATE_FUNCTIONS}|to_date)\s?\(|date|timestamp)$`, 'i');
}

function isBuiltIn(name: string): boolean {
  try {
    replaceVariables(`\${${name}}`, NO_VARIABLES, { unknown: () => new RangeError() });
    return true;
  } catch {
    return false;
  }
}

/** Without comments, where `-- run with $HOME` names no variable. */
export const plainText = (tokens: Token[]): string => tokens.map(({ lead, raw }) => (lead ? ' ' : '') + raw).join('');

/** A file that cannot be cut into tokens has none, and its mistake is reported with the others. */
export const tokensOf = (file: SqlFile): Token[] => attempt(() => tokenize(file)) ?? [];

function usesIn(tokens: Token[], needsValue: RegExp): WantedVariable[] {
  const defined = new Set<string>();
  const uses: WantedVariable[] = [];
  let start = 0;
  for (const [at, token] of tokens.entries()) {
    const isText = token.kind === 'string';
    const text = token.raw === '$' ? plainText(tokens.slice(at, at + 2)) : token.raw;
    // In a string, `$name` is taken for a variable only at the start: 'costs $USD' is text.
    const bare = [...text.matchAll(BARE)]
      .filter(({ index }) => !isText || index === 1)
      .filter(([, name]) => name !== 'bizdate');
    const braced = [...text.matchAll(BRACED)].filter(([, name = '']) => !defined.has(name) && !isBuiltIn(name));
    for (const [written, name = ''] of [...braced, ...bare]) {
      const after = plainText(tokens.slice(at + (token.raw === '$' ? 2 : 1), at + 3));
      const isName =
        !isText &&
        (BEFORE_NAME.test(plainText(tokens.slice(Math.max(0, at - 1), at)) + (token.lead && ' ')) ||
          /^[\w.]/.test(after) ||
          token.kind === 'quoted');
      const mayBeText =
        isText &&
        !written.includes('{') &&
        !NAMES_A_TIME.test(name) &&
        !needsValue.test(plainText(tokens.slice(Math.max(0, at - CONTEXT_TOKENS), at)));
      uses.push({ name, place: placeOf(token), isName, mayBeText });
    }
    if (token.raw !== ';') continue;
    defined.add(SETTING.exec(plainText(tokens.slice(start, at)).trim())?.[1] ?? '');
    start = at + 1;
  }
  return uses;
}

export function undefinedVariables(files: SqlFile[]): WantedVariable[] {
  const found = new Map<string, WantedVariable>();
  const scripts = files.map(tokensOf);
  const needsValue = beforeValue(scripts.map(plainText));
  for (const use of scripts.flatMap((tokens) => usesIn(tokens, needsValue))) {
    const first = found.get(use.name) ?? use;
    found.set(use.name, { ...first, isName: first.isName || use.isName, mayBeText: first.mayBeText && use.mayBeText });
  }
  return [...found.values()];
}
