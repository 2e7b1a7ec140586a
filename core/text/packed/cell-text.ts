// A workbook holds dates and times as numbers, and only a cell's format says so: 45700 under `m/d/yy` is 2025-02-12.
// The ssf library is not used, as it lacks East Asia's built-in formats, and takes `0.00 USD` for a date.

/** The formats that a workbook names by number alone, those of East Asia among them. */
function builtInFormat(id: number): string {
  if (id === 46) return '[h]:mm:ss';
  if ([18, 19, 20, 21, 32, 33, 45, 47].includes(id)) return 'h:mm:ss';
  if (id === 22) return 'm/d/yy h:mm';
  return (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'm/d/yy' : 'General';
}

const DAY_MS = 86_400_000;
const LAST_DAY = 2_958_465;

/** Excel shows 15 digits, and beyond them a fraction has only the noise of its binary form. */
const numberText = (value: number): string => String(Number.isInteger(value) ? value : Number(value.toPrecision(15)));

function clockText(ms: number): string {
  const hours = String(Math.floor(ms / 3_600_000)).padStart(2, '0');
  return hours + new Date(ms % 3_600_000).toISOString().slice(13, ms % 1000 === 0 ? 19 : 23);
}

/** Gives the function that writes the numbers of one cell format as text, or undefined if they are plain numbers. */
export function formatterFor(
  id: number,
  code: string | undefined,
  from1904: boolean,
): ((value: number) => string | undefined) | undefined {
  const [format = ''] = (code ?? builtInFormat(id)).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, '').split(';');
  // Postcodes and the like are kept as numbers, and shown with their zeros.
  if (/^00+$/.test(format)) {
    return (value) => (Number.isInteger(value) && value >= 0 ? String(value).padStart(format.length, '0') : undefined);
  }
  const hasClock = /[hs]/i.test(format);
  const hasDate = /[dy]/i.test(format) || (/m/i.test(format) && !hasClock);
  // Places for digits show that letters are a unit, as in `0.00 USD`. A time has them only for parts of a second.
  const isNumber = /standard|general|[#?0]/i.test(format.replace(/s\]?[.,]0+/i, ''));
  if ((!hasDate && !hasClock) || isNumber) return undefined;
  return (value) => {
    if (value < 0 || value > LAST_DAY) return undefined;
    const ms = Math.round(value * DAY_MS);
    if (!hasDate && (value < 1 || format.includes('['))) return clockText(ms);
    // Excel counts a 29 February 1900, which did not exist.
    const zero = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, value < 60 ? 31 : 30);
    const date = new Date(zero + ms).toISOString().slice(0, 10);
    return hasClock || ms % DAY_MS > 0 ? `${date} ${clockText(ms % DAY_MS)}` : date;
  };
}

export function plainNumber(written: string, decimal = '.'): string {
  const value = Number(written);
  // A program may write more digits of a whole number than Excel would keep.
  return /^-?\d+$/.test(written) || !Number.isFinite(value) ? written : numberText(value).replace('.', decimal);
}
