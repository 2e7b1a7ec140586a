// Reads the few kinds of Java pattern that plain string functions can stand in for.

export type Piece =
  /** Any one of these texts. */
  | { kind: 'text'; options: string[] }
  /** A repeat of any character but the excluded ones. */
  | { kind: 'run'; excluded: string; mayBeEmpty: boolean; greedy: boolean; groups: number[] }
  | { kind: 'start' }
  | { kind: 'end' };

export const LINE_ENDS = '\n\r\u0085\u2028\u2029';
const SPACES = ' \t\n\v\f\r';
const MAX_OPTIONS = 16;

const CHARACTER = String.raw`\\[^\dA-Za-z]|\\[tnr]|[^\\[\]]`;
const TOKEN = new RegExp(
  String.raw`(\((?:\?:)?|[)|^$.]|\\S|\[\^?(?:${CHARACTER}|\\s)+\]|\\[^\dA-Za-z]|\\[tnr]|[^\\[\]{}*+?])([*+]\??|\?|\{1\})?`,
  'guy',
);

class TooRich extends Error {}

const unescaped = (written: string): string =>
  ({ '\\t': '\t', '\\n': '\n', '\\r': '\r', '\\s': SPACES })[written] ?? written.replace(/^\\/, '');

/** The characters between brackets, when there is no range or intersection among them. */
function members(inside: string): string {
  const written = inside.match(/\\.|./gsu) ?? [];
  if (written.slice(1, -1).includes('-') || inside.includes('&&')) throw new TooRich();
  return written.map(unescaped).join('');
}

function excludedBy(atom: string): string | undefined {
  if (atom.startsWith('[^')) return members(atom.slice(2, -1));
  return { '.': LINE_ENDS, '\\S': SPACES }[atom];
}

/** Every text that the pieces can match. */
export function textsOf(pieces: Piece[]): string[] | undefined {
  let texts = [''];
  for (const piece of pieces) {
    if (piece.kind !== 'text' || texts.length * piece.options.length > MAX_OPTIONS) return undefined;
    texts = texts.flatMap((head) => piece.options.map((option) => head + option));
  }
  return texts;
}

function textPiece(alternatives: Piece[][], quantifier: string | undefined): Piece {
  const options = alternatives.map(textsOf);
  if (options.includes(undefined) || (quantifier && quantifier !== '?')) throw new TooRich();
  return { kind: 'text', options: [...options.flatMap((texts) => texts ?? []), ...(quantifier ? [''] : [])] };
}

function atomPiece(atom: string, quantifier: string | undefined): Piece {
  const excluded = excludedBy(atom);
  if (excluded !== undefined) {
    if (!quantifier || quantifier === '?') throw new TooRich();
    return { kind: 'run', excluded, mayBeEmpty: quantifier[0] === '*', greedy: quantifier.length === 1, groups: [] };
  }
  if (atom === '^' || atom === '$') {
    if (quantifier) throw new TooRich();
    return { kind: atom === '^' ? 'start' : 'end' };
  }
  const options = [...(atom.startsWith('[') ? members(atom.slice(1, -1)) : unescaped(atom))];
  return textPiece([[{ kind: 'text', options }]], quantifier);
}

/** A group's number is kept only where the group is one run, give or take anchors. */
function groupPieces(alternatives: Piece[][], group: number | undefined, quantifier: string | undefined): Piece[] {
  const [pieces = [], another] = alternatives;
  if (another || quantifier) return [textPiece(alternatives, quantifier)];
  const [only, more] = pieces.filter(({ kind }) => kind === 'run' || kind === 'text');
  if (group !== undefined && only?.kind === 'run' && !more) only.groups.push(group);
  return pieces;
}

function alternativesOf(pattern: string): Piece[][] {
  const open: { alternatives: Piece[][]; group?: number }[] = [];
  let alternatives: Piece[][] = [[]];
  let [groups, length] = [0, 0];
  for (const [all, atom = '', written] of pattern.matchAll(TOKEN)) {
    const quantifier = written === '{1}' ? undefined : written;
    length += all.length;
    if (written && /^[(|]/.test(atom)) throw new TooRich();
    if (atom === '|') alternatives.push([]);
    else if (atom.startsWith('(')) {
      open.push({ alternatives, group: atom === '(' ? ++groups : undefined });
      alternatives = [[]];
    } else if (atom === ')') {
      const outer = open.pop();
      if (!outer) throw new TooRich();
      outer.alternatives.at(-1)?.push(...groupPieces(alternatives, outer.group, quantifier));
      alternatives = outer.alternatives;
    } else alternatives.at(-1)?.push(atomPiece(atom, quantifier));
  }
  if (length < pattern.length || open.length > 0) throw new TooRich();
  return alternatives;
}

/** The pieces of each alternative of the pattern, or nothing if it uses more than these. */
export function simplePattern(pattern: string): Piece[][] | undefined {
  try {
    return alternativesOf(pattern);
  } catch (error) {
    if (error instanceof TooRich) return undefined;
    throw error;
  }
}
