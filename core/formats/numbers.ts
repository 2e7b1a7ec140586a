// Numbers as people and spreadsheets write them, turned into plain decimals without passing through a float.

export type DecimalMark = '.' | ',';

const PLAIN = /^-?\d+(\.\d+)?$/;
/** Matches a number such as `1,234`, which is over a thousand in one country and a little over one in another. */
const EITHER_WAY = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const WRITTEN: Record<DecimalMark, RegExp> = {
  '.': /^([-+]?)(\d*|[1-9]\d{0,2}(?:[, '’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i,
  ',': /^([-+]?)(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d*))?(?:e([-+]?\d{1,3}))?$/i,
};

/** Normalises full-width digits, no-break spaces, and the other ways to write a minus: `−5`, `(5)` and `5-`. */
function tidy(text: string): string {
  return text
    .replace(/[\uFF08-\uFF19\u00A0\u202F\u2009]/g, (character) => character.normalize('NFKC'))
    .trim()
    .replace('\u2212', '-')
    .replace(/^\(([\d.][^()]*)\)$|^([\d.,]+)-$/, '-$1$2');
}

/** Gives the number as a plain decimal such as `-123.45`, or undefined if it is not a number with this decimal mark. */
export function plainDecimal(text: string, mark: DecimalMark): string | undefined {
  if (mark === '.' && PLAIN.test(text)) return text;
  const [, sign, grouped = '', fraction = '', exponent = '0'] = WRITTEN[mark].exec(tidy(text)) ?? [];
  const whole = grouped.replace(/\D/g, '');
  if (whole + fraction === '') return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const [before, after] = [digits.slice(0, Math.max(0, point)), digits.slice(Math.max(0, point))];
  return `${sign === '-' ? '-' : ''}${before.replace(/^0+/, '') || '0'}${after && `.${after}`}`;
}

/** Reads the numbers of one file, and learns its decimal mark from those that can be read in one way only. */
export class NumberReader {
  private readonly seen = new Set<DecimalMark>();

  /** Between semicolons a decimal comma is as likely as a point, so there `1.234` is not taken on trust either. */
  constructor(
    private readonly given: DecimalMark | undefined,
    private readonly separator: string | undefined,
    /** A sheet's numeric cells are written with a point, even if its texts have commas. */
    private readonly isSheet = false,
  ) {}

  learn(text: string): void {
    if (this.given || !(this.seen.has('.') ? /,|\..*\./ : /[.,]/).test(text)) return;
    const [point, comma] = [plainDecimal(text, '.'), plainDecimal(text, ',')];
    if ((point === undefined) !== (comma === undefined)) this.seen.add(point === undefined ? ',' : '.');
  }

  /** The mark that is given, or the only one that has been seen. */
  get mark(): DecimalMark | undefined {
    return this.given ?? (this.seen.size === 1 ? [...this.seen][0] : undefined);
  }

  isAmbiguous(text: string): boolean {
    const isSettled = this.seen.size === 1 && !(this.isSheet && this.seen.has(',') && text.includes('.'));
    if (this.given || isSettled || /^\d*$/.test(text) || !EITHER_WAY.test(tidy(text))) return false;
    return this.seen.size > 0 || this.separator === ';' || text.includes(',');
  }

  /** Gives the number as a plain decimal. Call `isAmbiguous` first, since this would guess. */
  read(text: string): string | undefined {
    if (this.given) return plainDecimal(text, this.given);
    if (this.seen.has(',')) return plainDecimal(text, ',') ?? plainDecimal(text, '.');
    return plainDecimal(text, '.') ?? plainDecimal(text, ',');
  }
}

/** The exact product of two plain decimals. */
export function multiply(left: string, right: string): string {
  const scale = (left.split('.')[1]?.length ?? 0) + (right.split('.')[1]?.length ?? 0);
  const product = BigInt(left.replace('.', '')) * BigInt(right.replace('.', ''));
  return plainDecimal(`${product}e-${scale}`, '.') as string;
}

/** The digits that count before and after the point of a plain decimal. */
export function digitsOf(plain: string): { whole: number; scale: number } {
  const [whole = '', fraction = ''] = plain.split('.');
  let scale = fraction.length;
  while (fraction[scale - 1] === '0') scale--;
  return { whole: whole.replace(/^-?0*/, '').length, scale };
}
