// The part of docs/functions.md that comes from the compiler's table. Run this file to bring the page up to date.

import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Definition } from '../../core/sql/functions/definition.js';
import { FAMILIES } from '../../core/sql/functions/index.js';

export const PAGE = 'docs/functions.md';

const MARK = '<!-- All below is written by npm run docs:functions. -->';

const markOf = (slow: Definition['slow']): string => (slow ? `: **slow**${slow === true ? '' : ` ${slow}`}` : '');

export function withFunctionList(page: string): string {
  const sections = Object.entries(FAMILIES).map(([family, table]) => {
    const calls = Object.entries(table)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(
        ([name, { signature, slow }]) => `- \`${/^\w/.test(name) ? name : `${name} `}(${signature})\`${markOf(slow)}\n`,
      );
    return `\n### ${family}\n\n${calls.join('')}`;
  });
  return `${page.split(MARK)[0]}${MARK}\n${sections.join('')}`;
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  writeFileSync(PAGE, withFunctionList(readFileSync(PAGE, 'utf8')));
}
