// Fast forms. Each gives the exact form's answer for the values that people have, and leaves the rest to that form:
//
//   upper(s)   →   CASE WHEN s is ASCII THEN DuckDB's upper(s) WHEN s IS NOT NULL THEN TypeScript's END
//
// scripts/sql/fast-forms.ts compares the two forms of each.
import { BOOLEAN } from '../types/data-type.js';
import { and, choose, isPresent, type Sql, sql, text, typed } from './build.js';
import { takesShortcuts } from './call-context.js';
import { type Expr, node, subexpressions, type Traits } from './expr.js';

/** Marks a CASE or COALESCE as one whose last operand only unusual rows reach. */
export function endingRarely(choice: Expr): Expr {
  if (choice.kind !== 'sql') return choice;
  return node({ ...choice, traits: { ...choice.traits, rare: true } }, choice.type, choice.args);
}

type Branch = [guard: Sql, fast: Expr];

/**
 * Builds a CASE that gives the first fast form whose guard holds, and otherwise the exact form. The first branch should
 * take most rows.
 */
export function shortcut([usual, ...others]: Branch[], exact: Expr): Expr {
  if (!usual || !takesShortcuts()) return exact;
  return endingRarely(choose([usual], others.length > 0 ? choose(others, exact) : exact));
}

/** As `shortcut`, where the result is NULL if one of the operands is. Such rows skip the exact form too. */
export function shortcutOf(operands: Expr[], branches: Branch[], exact: Expr): Expr {
  if (!takesShortcuts()) return exact;
  return shortcut(branches, choose([[and(...operands.map(isPresent)), exact]]));
}

/** Gives `fast`, or the exact form for the rows where `fast` is NULL. A NULL operand gives NULL. */
export function unlessNull(operands: Expr[], fast: Expr | undefined, exact: Expr, traits: Traits = {}): Expr {
  if (!fast || !takesShortcuts()) return exact;
  const rest = choose([[and(...operands.map(isPresent)), exact]]);
  return endingRarely(
    typed(exact.type, sql`coalesce(${fast}, ${rest})`, { ...traits, op: 'fast-or-exact', lazy: true }),
  );
}

/** The operands that `unlessNull` was given, if there were several. */
export function guardedOperands({ args: [, rest] }: Expr): Expr[] {
  return rest?.args[0]?.args.flatMap((isThere) => isThere.args) ?? [];
}

/** Gives `fast` if there is one, and otherwise `exact`. There is no guard, so `fast` must be right for every row. */
export function preferring(fast: Expr | undefined, exact: Expr): Expr {
  return fast && takesShortcuts() ? fast : exact;
}

/**
 * Gives `plain`, marked with a function that may later find a faster form by looking inside its operands. That must
 * wait until the query is resolved, since `GROUP BY a * b` finds its key in `(a * b) * 2` only while that operand is
 * whole. rewrite/refine.ts then calls `refine` with the plain form.
 */
export function refining(plain: Expr, refine: (plain: Expr) => Expr | undefined): Expr {
  if (plain.kind !== 'sql' || !takesShortcuts()) return plain;
  return node({ ...plain, traits: { ...plain.traits, refine } }, plain.type, plain.args);
}

/** Beyond this many parts in its operands, an operator does without a guard. */
const MAX_PARTS = 150;

/**
 * Whether the operands are small enough to be given a guard. Each guard in a chain such as `a + b + …` nests the query
 * deeper, and DuckDB limits how deep it goes.
 */
export function areShort(operands: Expr[]): boolean {
  let parts = 0;
  subexpressions(operands, () => ++parts < MAX_PARTS);
  return parts < MAX_PARTS;
}

/** Whether an RE2 pattern matches the whole value. */
export const matches = (value: Sql, pattern: string): Expr =>
  typed(BOOLEAN, sql`regexp_full_match(${value}, ${text(pattern)})`);

/**
 * Whether an RE2 pattern matches anywhere in the value. It is several times faster if the pattern starts with a fixed
 * character.
 */
export const holds = (value: Sql, pattern: string): Expr =>
  typed(BOOLEAN, sql`regexp_matches(${value}, ${text(pattern)})`);

/** An RE2 pattern for exactly this text. */
export const verbatim = (written: string): string => written.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
