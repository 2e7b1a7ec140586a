// The scalar functions that udfs/*.ts export: `{ args: ['string'], returns: 'int', run: (text) => … }`.
import { UsageError } from '../../base/errors.js';
import { importModule, type UserModule } from '../../base/user-modules.js';
import { cast } from '../casts/cast.js';
import { type Definition, scalar } from '../functions/definition.js';
import { scriptCall } from '../ir/build.js';
import { typeFromText } from '../parse/types.js';
import { arrayOf, type DataType, holdsType, STRING, typeName } from '../types/data-type.js';
import { displayType } from '../types/display.js';

/** Gives the type in which a value is passed to JavaScript. Decimals, like dates, are passed as text. */
function crossingType(type: DataType): DataType {
  if (type.kind === 'array') return arrayOf(crossingType(type.element));
  return type.kind === 'decimal' ? STRING : displayType(type);
}

function readType(written: unknown): DataType {
  const type = typeFromText(String(written));
  if (!holdsType(type, ({ kind }) => kind === 'map' || kind === 'struct')) return type;
  throw new UsageError(`${typeName(type)} cannot be passed; use JSON text.`);
}

function definitionOf(name: string, exported: unknown, module: UserModule): Definition {
  const { args, returns, run } = Object(exported);
  if (!Array.isArray(args) || typeof returns !== 'string' || typeof run !== 'function') {
    throw new UsageError("write it as { args: ['string'], returns: 'string', run: (text) => … }.");
  }
  const [parameters, result] = [args.map(readType), readType(returns)];
  return scalar(parameters.map((type) => typeName(type)).join(', '), (...values) => {
    const crossing = values.map((value) => cast(value, crossingType(value.type)));
    return cast(scriptCall({ name, module, returns: crossingType(result) }, crossing, true), result);
  });
}

export async function readScriptFunctions(
  modules: UserModule[],
  isTaken: (name: string) => boolean,
): Promise<Map<string, Definition>> {
  const functions = new Map<string, Definition>();
  for (const module of modules) {
    for (const [name, exported] of Object.entries(await importModule(module))) {
      const key = name.toLowerCase();
      try {
        if (name === 'default') throw new UsageError('export each function under its name.');
        if (isTaken(key) || functions.has(key)) throw new UsageError('another function has this name.');
        functions.set(key, definitionOf(name, exported, module));
      } catch (error) {
        throw error instanceof UsageError ? new UsageError(`${name}: ${error.reason}`, { file: module.file }) : error;
      }
    }
  }
  return functions;
}
