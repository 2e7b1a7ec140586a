import type { SqlScope } from '../compiled.js';
import type { Definition } from '../functions/definition.js';
import { FUNCTIONS } from '../functions/index.js';
import type { Token } from '../parse/lexer.js';
import { macroExpander } from './expand.js';
import { readMacros } from './macros.js';
import { regionFunctions } from './regions.js';
import { readScriptFunctions } from './script-functions.js';

export interface UserFunctions {
  /** Spark's functions, and the TypeScript ones: those for regions, and the project's. */
  functions: ReadonlyMap<string, Definition>;
  /** The names of the TypeScript functions, which only DuckDB can run. */
  duckdbOnly: ReadonlySet<string>;
  /** The names of the project's SQL functions. */
  macros: ReadonlySet<string>;
  /** Puts the bodies of the project's SQL functions in place of their calls. */
  expand(statement: Token[]): Token[];
}

export async function loadUserFunctions({
  functions,
  variables,
}: Pick<SqlScope, 'functions' | 'variables'>): Promise<UserFunctions> {
  const { sql, modules, projectDir } = functions;
  const macros = readMacros(sql, (name) => FUNCTIONS.has(name), variables);
  const own = await readScriptFunctions(modules, (name) => FUNCTIONS.has(name) || macros.has(name));
  const scripts = new Map([...regionFunctions(projectDir), ...own]);
  return {
    functions: new Map([...FUNCTIONS, ...scripts]),
    duckdbOnly: new Set(scripts.keys()),
    macros: new Set(macros.keys()),
    expand: macroExpander(macros),
  };
}
