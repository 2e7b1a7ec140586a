// When two expressions of a grouped SELECT are the same key. Here they are when they compile to the same thing,
// and in Spark when they are "semantically equal". This file closes the gap from both sides.
import { sql, typed } from '../ir/build.js';
import { type Expr, node } from '../ir/expr.js';
import { isIntegral, sameType } from '../types/data-type.js';
import { isConversion } from './column-names.js';

/** Gives the expression that stands for a call or a cast, from its name, its operands and what it compiled to. */
export type Speller = (name: string, operands: Expr[], compiled: Expr) => Expr;

const ASSOCIATIVE = ['+', '*', '&', '|', '^', 'and', 'or', 'greatest', 'least'];
const SYMMETRIC = [...ASSOCIATIVE, '=', '<=>'];
const MIRRORED = new Map([
  ['>', '<'],
  ['>=', '<='],
]);

/** These functions can compile to the same expression as CASE or CAST, though Spark tells them apart. */
const LOOKALIKES = ['if', 'try_cast'];

/** Spark's parser itself turns BETWEEN and CASE into these, so one within them is the same as one that was written. */
const TESTS = ['=', '<=>', '<', '<=', '>', '>=', 'and', 'or', 'not', 'in', 'cast'];

/** The function that Spark puts in place of this one. */
function asSparkNames(name: string): string {
  if (name === 'nvl2' || name === 'nullif') return 'if';
  return isConversion(name) || name === 'to_date' || name === 'to_timestamp' ? 'cast' : name;
}

const sorted = (keys: string[]): string[] => [...keys].sort();

/**
 * The first spelling that is met stands for all that differ only in the order of their operands:
 *
 *   SELECT qty * price … GROUP BY price * qty        SELECT 100 < v … GROUP BY v > 100
 *
 * Grouping sets blank their keys one by one, so with `hasSets` what Spark tells apart must stay apart, though the
 * values are equal: `city` and `CAST(city AS STRING)`, or `if` and `CASE`.
 */
export function speller(hasSets: boolean): Speller {
  const firstSpellings = new Map<string, Expr>();
  /** By key: an operator, then its operands' keys in a settled order. */
  const meanings = new Map<string, string[]>();

  const meaningOf = (name: string, operands: Expr[], { type }: Expr): string[] | undefined => {
    const keys = operands.map((operand) => operand.key);
    const mirrored = MIRRORED.get(name);
    if (mirrored) return [mirrored, ...keys.reverse()];
    if (name === '<' || name === '<=') return [name, ...keys];
    const [comparator, ...sides] = name === 'not' ? (meanings.get(keys[0] ?? '') ?? []) : [];
    if (comparator === '<' || comparator === '<=') return [comparator === '<' ? '<=' : '<', ...sides.reverse()];
    if (name === 'in') return [name, ...keys.slice(0, 1), ...sorted(keys.slice(1))];
    if (!SYMMETRIC.includes(name)) return undefined;
    // Parentheses do not matter in `a + (b + c)`, unless the sum is rounded or cast on the way.
    const regroups = ASSOCIATIVE.includes(name) && (isIntegral(type) || type.kind === 'boolean');
    const links = operands.flatMap((operand) => {
      const [inner, ...rest] = meanings.get(operand.key) ?? [];
      return regroups && inner === name && sameType(operand.type, type) ? rest : [operand.key];
    });
    return [name, ...sorted(links)];
  };

  const marked = (expr: Expr, mark: string): Expr =>
    expr.kind === 'sql' ? node({ ...expr, parts: [...expr.parts, ` /* ${mark} */`] }, expr.type, expr.args) : expr;

  return (name, operands, plain) => {
    if (plain.constant || plain.volatile) return plain;
    const sparkName = asSparkNames(name);
    const changesNothing = operands.some(({ key }) => key === plain.key);
    if (changesNothing) return hasSets ? typed(plain.type, sql`${plain} /* ${sparkName} */`) : plain;
    if (hasSets && LOOKALIKES.includes(sparkName)) return marked(plain, sparkName);
    // The key `v % 2` must not be found within what `pmod(v, 2)` compiles to, so a call that was written gets a mark.
    const compiled = hasSets && !TESTS.includes(sparkName) ? marked(plain, 'written') : plain;
    const meaning = meaningOf(name, operands, compiled);
    if (!meaning) return compiled;
    const known = firstSpellings.get(meaning.join('\n'));
    if (known) return sameType(known.type, compiled.type) ? known : compiled;
    firstSpellings.set(meaning.join('\n'), compiled);
    meanings.set(compiled.key, meaning);
    return compiled;
  };
}
