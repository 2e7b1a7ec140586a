import { onBehalfOf } from '../ir/call-context.js';
import type { Expr } from '../ir/expr.js';
import { arithmeticOperators } from '../operators/arithmetic.js';
import { predicates } from '../operators/comparisons.js';
import { conditionals, conversions } from '../operators/conditionals.js';
import { generators } from '../operators/generators.js';
import { windowFunctions } from '../operators/windows.js';
import { aggregates } from './aggregates.js';
import { arrays } from './arrays.js';
import { ciphers } from './ciphers.js';
import { dateParts } from './date-parts.js';
import { dateText } from './date-text.js';
import { dates } from './dates.js';
import type { CallSite, Definition, FunctionTable } from './definition.js';
import { documents } from './documents.js';
import { encodings } from './encodings.js';
import { formatting } from './formatting.js';
import { hashes } from './hashes.js';
import { lambdas } from './lambdas.js';
import { maps } from './maps.js';
import { mathematics } from './mathematics.js';
import { miscellaneous } from './miscellaneous.js';
import { percentiles } from './percentiles.js';
import { regexes } from './regexes.js';
import { rounding } from './rounding.js';
import { statistics } from './statistics.js';
import { strings } from './strings.js';
import { urls } from './urls.js';

/** Every Spark function that runs on DuckDB, under the heading that the manual gives its family. */
export const FAMILIES: Record<string, FunctionTable> = {
  Arithmetic: arithmeticOperators,
  Predicates: predicates,
  Conditionals: conditionals,
  Conversions: conversions,
  Strings: strings,
  'Regular expressions': regexes,
  Encryption: ciphers,
  Formatting: formatting,
  'JSON and CSV': documents,
  URLs: urls,
  Hashes: hashes,
  Encodings: encodings,
  Miscellaneous: miscellaneous,
  Mathematics: mathematics,
  Rounding: rounding,
  'Dates and times': dates,
  'Parts of dates': dateParts,
  'Dates as text': dateText,
  Arrays: arrays,
  'Maps and structs': maps,
  Lambdas: lambdas,
  Aggregates: aggregates,
  Statistics: statistics,
  Percentiles: percentiles,
  'Window functions': windowFunctions,
  Generators: generators,
};

/** Wraps a definition so that the TypeScript calls that it builds record the name of its Spark function. */
function named(name: string, definition: Definition): Definition {
  const build = (args: Expr[], site: CallSite) => onBehalfOf(name, () => definition.build(args, site));
  return { ...definition, build } as Definition;
}

export const FUNCTIONS: ReadonlyMap<string, Definition> = new Map(
  Object.values(FAMILIES).flatMap((table) => Object.entries(table).map(([name, row]) => [name, named(name, row)])),
);
