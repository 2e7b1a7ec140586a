// Numbers follow the browser's locale. Times are in the project's zone, whatever the screen's.

const whole = new Intl.NumberFormat();
const money = new Intl.NumberFormat(undefined, { minimumFractionDigits: 2, maximumFractionDigits: 4 });
const compact = new Intl.NumberFormat(undefined, { notation: 'compact', maximumFractionDigits: 1 });
const percent = new Intl.NumberFormat(undefined, { style: 'percent', maximumFractionDigits: 1 });

/** Stands for a figure that is not there, as opposed to zero. */
export const ABSENT = '–';

export const formatCount = (count?: number | null): string => (count == null ? ABSENT : whole.format(count));
export const formatMoney = (amount?: number): string => (amount === undefined ? ABSENT : money.format(amount));
export const formatCompact = (value: number): string => compact.format(value);
export const formatShare = (share: number): string => (Number.isFinite(share) ? percent.format(share) : ABSENT);
export const plural = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export function formatSeconds(seconds: number): string {
  const rounded = Math.round(seconds);
  return rounded < 60
    ? `${seconds.toFixed(seconds < 10 ? 2 : 0)}\u00a0s`
    : `${Math.floor(rounded / 60)} min ${rounded % 60} s`;
}

const STYLES = {
  minute: { hour: '2-digit', minute: '2-digit' },
  second: { hour: '2-digit', minute: '2-digit', second: '2-digit' },
  moment: { day: 'numeric', month: 'short', year: 'numeric', hour: '2-digit', minute: '2-digit' },
  date: { weekday: 'short', day: 'numeric', month: 'short', year: 'numeric' },
  day: { day: 'numeric', month: 'short' },
} as const;

const timeFormats = new Map<string, Intl.DateTimeFormat>();

export function formatTime(instant: number | string, style: keyof typeof STYLES, timeZone?: string): string {
  const key = `${style} ${timeZone}`;
  const format = timeFormats.get(key) ?? new Intl.DateTimeFormat('en-GB', { ...STYLES[style], timeZone });
  timeFormats.set(key, format);
  return format.format(new Date(instant));
}

/** A `dt`. One that was typed wrongly into the address stays as it is. */
export function formatDay(dt: string, style: 'date' | 'day' = 'date'): string {
  const instant = Date.parse(dt.replace(/^(\d{4})(\d\d)(\d\d)$|.*/, '$1-$2-$3T00:00:00Z'));
  return Number.isNaN(instant) ? dt : formatTime(instant, style, 'UTC');
}
