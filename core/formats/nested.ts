import { isJson, membersOf, valueOfJson } from './json.js';
import type { Value } from './record.js';

/** How arrays, maps and structs are written. A method gives undefined for text that is not of its kind. */
export interface Nesting {
  isNull(text: string): boolean;
  scalar(text: string): Value;
  /** `level` is 1 for the value of a column. */
  items(text: string, level: number): string[] | undefined;
  fields(text: string, level: number, names: string[]): (string | undefined)[] | undefined;
  entries(text: string, level: number): [key: Value, value: string | undefined][] | undefined;
  /** Which entry stays when a map has a key twice. */
  keeps: 'first' | 'last';
}

function partsOf(text: string, level: number, opening: string): ReturnType<typeof membersOf> | undefined {
  // Only the outermost value is checked, since the values within valid JSON are valid too.
  if (!text.trimStart().startsWith(opening) || (level === 1 && !isJson(text))) return undefined;
  return membersOf(text, { file: 'a nested value' }, false);
}

export const JSON_NESTING: Nesting = {
  isNull: (text) => text === 'null',
  scalar: valueOfJson,
  items: (text, level) => partsOf(text, level, '[')?.written,
  fields(text, level, wanted) {
    const parts = partsOf(text, level, '{');
    if (!parts) return undefined;
    const names = parts.names.map((name) => valueOfJson(name) as string);
    return wanted.map((name) => {
      const exact = names.lastIndexOf(name);
      return parts.written[
        exact >= 0 ? exact : names.findLastIndex((each) => each.toLowerCase() === name.toLowerCase())
      ];
    });
  },
  entries(text, level) {
    const parts = partsOf(text, level, '{');
    return parts?.names.map((name, at) => [valueOfJson(name), parts.written[at]]);
  },
  keeps: 'last',
};
