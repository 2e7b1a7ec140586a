import type { SqlScope } from '../compiled.js';
import type { Definition } from '../functions/definition.js';
import { FUNCTIONS } from '../functions/index.js';
import type { Token } from '../parse/lexer.js';
import { macroExpander } from './expand.js';
import { readMacros } from './macros.js';
import { readScriptFunctions } from './script-functions.js';

export interface UserFunctions {
  /** Spark's functions, and the project's TypeScript ones. */
  functions: ReadonlyMap<string, Definition>;
  /** The names of the TypeScript ones. */
  duckdbOnly: ReadonlySet<string>;
  /** Puts the bodies of the project's SQL functions in place of their calls. */
  expand(statement: Token[]): Token[];
}

export async function loadUserFunctions({ sql, modules }: SqlScope['functions']): Promise<UserFunctions> {
  const macros = readMacros(sql, (name) => FUNCTIONS.has(name));
  const scripts = await readScriptFunctions(modules, (name) => FUNCTIONS.has(name) || macros.has(name));
  return {
    functions: scripts.size > 0 ? new Map([...FUNCTIONS, ...scripts]) : FUNCTIONS,
    duckdbOnly: new Set(scripts.keys()),
    expand: macroExpander(macros),
  };
}
