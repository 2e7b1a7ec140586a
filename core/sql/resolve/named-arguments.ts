// Calls such as `mask(card, digitChar => '#')`.

import { sameName } from '../../base/lists.js';
import { invalid } from '../faults.js';
import type * as ast from '../parse/ast.js';
import { literal } from '../parse/literals.js';
import { STRING } from '../types/data-type.js';

type Parameter = [name: string, usual?: string | null];

const generators = (names: string[], parameter: string): [string, Parameter[]][] =>
  names.flatMap((name) => [name, `${name}_outer`]).map((name) => [name, [[parameter]]]);

/** The functions whose parameters have names in Spark 3.5. */
const PARAMETERS = new Map<string, Parameter[]>([
  ['mask', [['str'], ['upperChar', 'X'], ['lowerChar', 'x'], ['digitChar', 'n'], ['otherChar', null]]],
  ...generators(['explode', 'posexplode'], 'collection'),
  ...generators(['inline'], 'input'),
]);

/** Gives the call's arguments in positional order, with defaults for those that are left out. */
export function positionalArguments({ at, name, args, named }: ast.Call): ast.Expression[] {
  if (!named) return args;
  const parameters = PARAMETERS.get(name);
  if (!parameters) throw invalid(`${name} takes no named arguments.`);
  const open = parameters.slice(args.length);
  for (const [index, argument] of named.entries()) {
    const isRepeated = named.slice(0, index).some((earlier) => sameName(earlier.name, argument.name));
    if (isRepeated || !open.some(([parameter]) => sameName(parameter, argument.name))) {
      throw invalid(`${name} has no parameter "${argument.name}" left to give.`, argument.value.at);
    }
  }
  const rest = open.map(([parameter, usual]) => {
    const given = named.find((argument) => sameName(argument.name, parameter));
    if (!given && usual === undefined) throw invalid(`${name} needs its argument "${parameter}".`);
    return given?.value ?? literal(at, STRING, usual ?? null);
  });
  return [...args, ...rest];
}
