// Parses a date pattern, as Spark does with Java's DateTimeFormatter. Dates are read and written by hand here because
// the results, and which patterns and texts are refused, must be exactly Spark's.

/** A run of one letter, such as `yyyy`. */
export interface Field {
  letter: string;
  count: number;
}

/** One piece of a pattern: a field, a string that stands for itself, or an array for an optional section. */
export type Piece = Field | string | Piece[];

export const isField = (piece: Piece | undefined): piece is Field => typeof piece === 'object' && 'letter' in piece;

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);

/** The runs that Spark allows. It has dropped the letters that count by weeks. */
const ALLOWED = /^(y{1,6}|[GMLEQq]{1,4}|[dhHkKms]{1,2}|D{1,3}|[aF]|S{1,9}|VV|z{1,4}|O|OOOO|[XxZ]{1,5})$/;
const ONLY_WRITTEN = 'EFQq';

/** Splits a pattern into its pieces. Throws, with the reason, if Spark would refuse it. */
export function piecesOf(pattern: string, use: 'read' | 'write'): Piece[] {
  const fault = (reason: string): Error => new Error(`the date pattern '${pattern}' ${reason}.`);
  const whole: Piece[] = [];
  const outer: Piece[][] = [];
  let section = whole;
  for (const [run, letter, quoted] of pattern.matchAll(/([a-zA-Z])\1*|'((?:[^']|'')*)'|./gs)) {
    if (letter) {
      if (!ALLOWED.test(run) || (use === 'read' && ONLY_WRITTEN.includes(letter))) {
        throw fault(`has "${run}", with which Spark 3 does not ${use} dates`);
      }
      section.push({ letter, count: run.length });
    } else if (quoted !== undefined) section.push(quoted.replaceAll("''", "'") || "'");
    else if (run === '[') {
      const inner: Piece[] = [];
      section.push(inner);
      outer.push(section);
      section = inner;
    } else if (run === ']' && outer.length > 0) section = outer.pop() ?? whole;
    else if ("]{}#'".includes(run)) throw fault(`has a stray ${run}`);
    else section.push(run);
  }
  return whole;
}

export function withoutSections(pieces: Piece[]): (Field | string)[] {
  return pieces.flatMap((piece) => (Array.isArray(piece) ? withoutSections(piece) : piece));
}

/** Whether the pattern has an era (`G`). Years then count from 1 in both directions. */
export const hasEra = (pieces: Piece[]): boolean =>
  withoutSections(pieces).some((piece) => isField(piece) && piece.letter === 'G');
