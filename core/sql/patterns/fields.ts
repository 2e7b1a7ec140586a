// Many patterns only pick a field from between separators: `^[^ ]+ (.*) [^ ]+$`, `^[^/]+://([^/]+)`. Splitting is
// several times faster than a regular expression that captures. It is used for each row whose fields fit the pattern
// in the one plain way, and any other row goes to the expression itself.

import { itemAt } from '../../base/lists.js';
import { and, not, or, type Sql, sql, text, typed } from '../ir/build.js';
import type { Expr } from '../ir/expr.js';
import { shortcut } from '../ir/shortcuts.js';
import { arrayOf, BIGINT, BOOLEAN, STRING } from '../types/data-type.js';
import { LINE_ENDS, type Piece, textsOf } from './simple-pattern.js';

type Run = Extract<Piece, { kind: 'run' }>;

/** What stands between two separators: one of `endings`, after the run if there is one. */
interface Segment {
  run?: Run;
  endings: string[];
}

export const test = (body: Sql): Expr => typed(BOOLEAN, body);
export const contains = (value: Expr, part: string): Expr => test(sql`contains(${value}, ${text(part)})`);
export const isAscii = (value: Expr): Expr => test(sql`strlen(${value}) = length(${value})`);

export function splitOn(value: Expr, separator: string): Expr {
  return typed(arrayOf(STRING), sql`string_split(${value}, ${text(separator)})`);
}

function segmentsOf(pieces: Piece[], separator: string): Segment[] | undefined {
  const parts: Piece[][] = [[]];
  for (const piece of pieces) {
    if (piece.kind === 'text' && piece.options.join('|') === separator) parts.push([]);
    else itemAt(parts, -1).push(piece);
  }
  const segments = parts.flatMap(([first, ...rest]): Segment | [] => {
    const run = first?.kind === 'run' ? first : undefined;
    const endings = textsOf(run || !first ? rest : [first, ...rest]);
    return endings && !endings.join('').includes(separator) ? { run, endings } : [];
  });
  return segments.length === parts.length ? segments : undefined;
}

/** Rare characters are looked for in the whole value, so that all patterns on it share the search. */
function lacks(value: Expr, field: Expr, characters: string[]): Expr[] {
  return characters.map((character) => {
    if (character > '\x7f') return isAscii(value);
    return not(contains(character < ' ' ? value : field, character));
  });
}

/** Tests that are enough for the whole field to match its segment. */
function fits(value: Expr, field: Expr, { run, endings }: Segment, separator: string): Expr[] {
  if (!run) return [test(sql`${field} IN (${endings.map(text)})`)];
  const shapes = endings.map((ending) => {
    const longEnough = run.mayBeEmpty ? [] : [test(sql`strlen(${field}) > ${Buffer.byteLength(ending)}`)];
    return and(...longEnough, ...(ending ? [test(sql`suffix(${field}, ${text(ending)})`)] : []));
  });
  return [
    ...(run.mayBeEmpty && endings.includes('') ? [] : [or(...shapes)]),
    ...lacks(
      value,
      field,
      [...run.excluded].filter((character) => character !== separator),
    ),
  ];
}

const isBare = ({ endings }: Segment): boolean => endings.length === 1 && endings[0] === '';
const matchesNothing = (segment: Segment): boolean => isBare(segment) && segment.run?.mayBeEmpty !== false;

function pickField(value: Expr, pieces: Piece[], group: number, separator: string, general: Expr): Expr | undefined {
  const [anchoredStart, anchoredEnd] = [pieces[0]?.kind === 'start', pieces.at(-1)?.kind === 'end'];
  const segments = segmentsOf(pieces.slice(Number(anchoredStart), anchoredEnd ? -1 : undefined), separator);
  const wanted = segments?.findIndex(({ run }) => run?.groups.includes(group)) ?? -1;
  const captured = segments?.[wanted];
  if (!segments || !captured || !isBare(captured)) return undefined;
  const last = segments.length - 1;
  if (wanted === last && !captured.run?.greedy) return undefined;

  // With more fields than segments, the capture is still settled if no run between it and one end can cross a
  // separator.
  const stopsAtSeparator = ({ run }: Segment): boolean => !run || run.excluded.includes(separator);
  const fromLeft = !anchoredEnd && segments.slice(0, wanted + 1).every(stopsAtSeparator);
  const fromRight = anchoredEnd && !anchoredStart && segments.slice(wanted).every(stopsAtSeparator);
  const fields = splitOn(value, separator);
  const count = typed(BIGINT, sql`len(${fields})`);
  const field = (at: number): Expr => typed(STRING, sql`${fields}[${fromRight ? at - last - 1 : at + 1}]`);
  const tests = segments.flatMap((segment, at) => {
    const isLoose = at !== wanted && ((at === 0 && !anchoredStart) || (at === last && !anchoredEnd));
    return isLoose && matchesNothing(segment) ? [] : fits(value, field(at), segment, separator);
  });
  const enough = test(sql`${count} ${fromLeft || fromRight ? '>=' : '='} ${segments.length}`);
  return shortcut(
    [
      [and(enough, ...new Map(tests.map((each) => [each.key, each])).values()), field(wanted)],
      [sql`${count} < ${segments.length}`, text('')],
    ],
    general,
  );
}

export function extractField(value: Expr, pieces: Piece[], group: number, general: Expr): Expr | undefined {
  const characters = pieces.flatMap((piece) =>
    piece.kind === 'text' && piece.options.length === 1 ? piece.options : [],
  );
  const excluded = pieces.flatMap((piece) => (piece.kind === 'run' ? [...piece.excluded] : []));
  // The best separator is one that the pattern both names and keeps out of a run.
  const candidates = [...characters.filter((each) => excluded.includes(each)), ...characters, ...excluded];
  for (const separator of new Set(candidates)) {
    const isUsable = separator.length === 1 && !LINE_ENDS.includes(separator);
    const picked = isUsable && pickField(value, pieces, group, separator, general);
    if (picked) return picked;
  }
  return undefined;
}
