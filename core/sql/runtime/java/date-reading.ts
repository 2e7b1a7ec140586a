// Reading a date by a pattern. Spark fails, rather than give NULL, on text that only its older, looser parser reads.

import { MICROS_IN } from '../../types/data-type.js';
import { civilOf, daysOf, type Zone, zoneNamed } from './calendar.js';
import { type Field, hasEra, isField, MONTHS, type Piece, piecesOf, withoutSections } from './date-pattern.js';
import { zoneAbbreviated } from './zone-names.js';

/** A wall-clock time in microseconds, and its zone if the text names one. */
export interface Reading {
  local: bigint;
  zone: Zone | undefined;
}

interface Progress {
  at: number;
  /** The numbers that have been read, by their pattern letter. */
  numbers: Record<string, number>;
  zone?: Zone;
}

/** Reads one piece of the pattern and moves on through the text. Gives false if the text does not match. */
type Step = (text: string, progress: Progress) => boolean;

const RANGES: Record<string, [least: number, most: number]> = {
  ...{ y: [-290_000, 290_000], M: [1, 12], d: [1, 31], D: [1, 366] },
  ...{ H: [0, 23], k: [1, 24], K: [0, 11], h: [1, 12], m: [0, 59], s: [0, 59] },
};

function step(source: string, take: (found: string, progress: Progress) => boolean = () => true, flags = 'iy'): Step {
  const pattern = new RegExp(source, flags);
  return (text, progress) => {
    pattern.lastIndex = progress.at;
    const found = pattern.exec(text)?.[0];
    progress.at += found?.length ?? 0;
    return found !== undefined && take(found, progress);
  };
}

/** Makes the step that reads a number. A field that comes twice must have the same value both times. */
function numberStep(letter: string, source: string, read: (found: string) => number = Number): Step {
  const key = letter === 'L' ? 'M' : letter;
  return step(source, (found, { numbers }) => {
    const value = read(found);
    numbers[key] ??= value;
    return numbers[key] === value && !Number.isNaN(value);
  });
}

const escaped = (literal: string): string => literal.replace(/[^\w\s]/g, '\\$&');
const isNumber = (piece: Piece | undefined): piece is Field =>
  isField(piece) && (/[ydDHkKhmsS]/.test(piece.letter) || (/[ML]/.test(piece.letter) && piece.count < 3));

function nameStep(letter: string, names: string[], valueAt: (index: number) => number = Number): Step {
  const lowered = names.map((name) => name.toLowerCase());
  return numberStep(letter, names.join('|'), (found) => valueAt(lowered.indexOf(found.toLowerCase())));
}

function zoneStep(source: string, takesNames = false): Step {
  return step(source, (found, progress) => {
    const city = takesNames || /^(CET|EET|MET|WET)$/.test(found) ? zoneAbbreviated(found) : undefined;
    progress.zone = zoneNamed(city ?? found.replace(/^(z|gmt)\b/i, (word) => word.toUpperCase()));
    if (/^[A-Z]{3,5}$/.test(found) && !city && found !== 'UTC' && found !== 'GMT') {
      throw new Error(`the zone name "${found}" cannot be read here, as it may mean more than one zone`);
    }
    return progress.zone !== undefined;
  });
}

function offsetSource({ letter, count }: Field): string {
  if (letter === 'O' || (letter === 'Z' && count === 4)) return String.raw`GMT([+-]\d\d?(:\d\d){0,2})?`;
  const forms = [
    String.raw`(\d\d)?`,
    String.raw`\d\d`,
    String.raw`:\d\d`,
    String.raw`(\d\d){1,2}`,
    String.raw`(:\d\d){1,2}`,
  ];
  const takesZ = letter === 'X' || (letter === 'Z' && count === 5);
  return String.raw`${takesZ ? 'Z|' : ''}[+-]\d\d${forms[letter === 'Z' && count < 4 ? 1 : count - 1]}`;
}

function wordStep(field: Field, loose: boolean): Step {
  const { letter, count } = field;
  const short = MONTHS.map((name) => name.slice(0, 3));
  if (letter === 'M' || letter === 'L') {
    return nameStep(letter, loose ? [...MONTHS, ...short] : count > 3 ? MONTHS : short, (index) => (index % 12) + 1);
  }
  if (letter === 'a') return nameStep(letter, ['AM', 'PM']);
  if (letter === 'G') return nameStep(letter, count > 3 ? ['Before Christ', 'Anno Domini'] : ['BC', 'AD']);
  if (letter === 'V' || letter === 'z')
    return zoneStep(String.raw`([a-z][\w/]*(-[a-z]\w*)*)?([+-]\d\d?(:\d\d){0,2})?`, letter === 'z');
  return zoneStep(loose && letter === 'Z' ? String.raw`[+-]\d{4}|GMT([+-]\d\d?:\d\d)?|UTC` : offsetSource(field));
}

const fixedWidth = (piece: Piece | undefined): number =>
  isNumber(piece) && piece.letter !== 'S' && piece.count === (piece.letter === 'D' ? 3 : 2) ? piece.count : 0;

/**
 * Makes the step that reads a number as DateTimeFormatter does. One of no fixed width takes every digit but those of
 * the fixed-width numbers that follow at once.
 */
function strictNumberStep(field: Field, following: Piece[]): Step {
  const { letter, count } = field;
  if (letter === 'S') return numberStep(letter, `\\d{1,${count}}`, (found) => Number(found.padEnd(6, '0').slice(0, 6)));
  if (fixedWidth(field))
    return numberStep(letter, `\\d{${count}}`, (found) => Number(found) + (letter === 'y' ? 2000 : 0));
  let reserved = 0;
  for (let at = 0; fixedWidth(following[at]) > 0; at++) reserved += fixedWidth(following[at]);
  const digits =
    count < 4
      ? `-?\\d{${count},${letter === 'D' && count > 1 ? 3 : 19}}`
      : `\\d{${count}}|\\+\\d{${count + 1},}|-\\d{${count},}`;
  return numberStep(letter, `(${digits})(?=\\d{${reserved}}(?!\\d))`);
}

function strictStep(pieces: Piece[]): Step {
  const steps = pieces.map((piece, at): Step => {
    if (typeof piece === 'string') return step(escaped(piece));
    if (isNumber(piece)) return strictNumberStep(piece, pieces.slice(at + 1));
    if (!Array.isArray(piece)) return wordStep(piece, false);
    const section = strictStep(piece);
    return (text, progress) => {
      const attempt = { ...progress, numbers: { ...progress.numbers } };
      if (section(text, attempt)) Object.assign(progress, attempt);
      return true;
    };
  });
  return (text, progress) => steps.every((each) => each(text, progress));
}

/**
 * Makes the step that reads as Spark's older parser, SimpleDateFormat, does. That skips blanks before a field, takes
 * any number of digits, and ignores what follows the pattern.
 */
function looseStep(pieces: Piece[]): Step {
  const steps = withoutSections(pieces).flatMap((piece, at, all): Step[] => {
    if (typeof piece === 'string') return [step(escaped(piece), undefined, 'y')];
    if (!isNumber(piece)) return [step('[ \\t]*'), wordStep(piece, true)];
    const { letter, count } = piece;
    const digits = isNumber(all[at + 1]) ? `(?=.{${count}})\\d{1,${count}}` : '\\d+';
    const read = (found: string): number => {
      const value = Number(found) + (letter === 'y' && count < 3 && found.length === 2 ? 2000 : 0);
      return (letter === 'y' && value === 0) || (letter === 'S' && value > 999) ? Number.NaN : value;
    };
    return [step('[ \\t]*'), numberStep(letter, digits, read)];
  });
  return (text, progress) => steps.every((each) => each(text, progress));
}

function dayOf({ G, y, M, d, D }: Progress['numbers'], countsEras: boolean): number | undefined {
  const year = y === undefined || (countsEras && G === undefined) ? 1970 : G === 0 ? 1 - y : y;
  if (D === undefined) return daysOf({ year, month: M ?? 1, day: d ?? 1 });
  const days = (daysOf({ year, month: 1, day: 1 }) ?? 0) + D - 1;
  const date = civilOf(days);
  return date.year === year && date.month === (M ?? date.month) && date.day === (d ?? date.day) ? days : undefined;
}

function localOf(numbers: Progress['numbers'], countsEras: boolean): bigint | undefined {
  for (const [letter, value] of Object.entries(numbers)) {
    const [least, most] = RANGES[letter] ?? [value, value];
    if (value < least || value > most) return undefined;
  }
  const { H, k, K, h, a, m = 0, s = 0, S = 0 } = numbers;
  const hour = H ?? (k === undefined ? ((K ?? h ?? 0) % 12) + 12 * (a ?? 0) : k % 24);
  const days = dayOf(numbers, countsEras);
  if (days === undefined || (a !== undefined && a !== Number(hour > 11))) return undefined;
  return BigInt(days) * MICROS_IN.day + BigInt(((hour * 60 + m) * 60 + s) * 1e6 + S);
}

export function dateReader(pattern: string): (text: string) => Reading | undefined {
  const pieces = piecesOf(pattern, 'read');
  const [strict, countsEras] = [strictStep(pieces), hasEra(pieces)];
  const loose = pieces.length > 0 && !pieces.some(Array.isArray) ? looseStep(pieces) : undefined;
  return (text) => {
    const progress: Progress = { at: 0, numbers: {} };
    const isWhole = strict(text, progress) && progress.at === text.length;
    const local = isWhole ? localOf(progress.numbers, countsEras) : undefined;
    if (local !== undefined) return { local, zone: progress.zone };
    const retry: Progress = { at: 0, numbers: {} };
    if (loose?.(text, retry) && localOf(retry.numbers, countsEras) !== undefined) {
      throw new Error(
        `'${text}' does not quite fit the date pattern '${pattern}'. Spark 3 fails on it too, since Spark 2 read it`,
      );
    }
    return undefined;
  };
}
