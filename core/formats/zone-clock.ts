// A time zone's offsets come from Intl, and are cached by day. The Temporal polyfill is not used: it takes many
// microseconds for each time, and a sync converts one for every row.
const DAY_MS = 86_400_000;

/** A cache of formats by zone. One is slow to make, and each file has a clock of its own. */
const FORMATS = new Map<string, Intl.DateTimeFormat>();

/**
 * Converts between instants and a time zone's wall clock. A wall time is held as the instant that would show it in
 * UTC.
 */
export class ZoneClock {
  /** The offset at the start of each UTC day, since asking Intl takes microseconds. */
  private readonly daily = new Map<number, number>();

  constructor(private readonly zone: string) {}

  wallTime(instant: number): number {
    return instant + this.offsetAt(instant);
  }

  /**
   * Gives a wall time's instant. As in Spark, a time that comes twice is the earlier, and a skipped one moves forward.
   */
  instant(wall: number): number {
    const before = this.offsetAt(wall - DAY_MS);
    if (this.offsetAt(wall - before) === before) return wall - before;
    const after = this.offsetAt(wall + DAY_MS);
    return wall - (this.offsetAt(wall - after) === after ? after : before);
  }

  /** The stretches of wall time within two instants that each have one offset, as `instant` reads them. */
  periods(from: number, until: number): { fromWall: number; offset: number }[] {
    if (this.zone === 'UTC') return [{ fromWall: from, offset: 0 }];
    // No zone has changed its offset twice within this time.
    const step = 4 * DAY_MS;
    let offset = this.lookUp(from - step);
    const periods = [{ fromWall: from - step, offset }];
    for (let late = from; late < until + step; late += step) {
      const next = this.lookUp(late);
      if (next === offset) continue;
      let [before, after] = [late - step, late];
      while (after - before > 1000) {
        const middle = before + Math.floor((after - before) / 2000) * 1000;
        if (this.lookUp(middle) === offset) before = middle;
        else after = middle;
      }
      periods.push({ fromWall: after + Math.max(offset, next), offset: next });
      offset = next;
    }
    return periods;
  }

  private offsetAt(instant: number): number {
    if (this.zone === 'UTC') return 0;
    const day = Math.floor(instant / DAY_MS);
    const offset = this.offsetOnDay(day);
    return offset === this.offsetOnDay(day + 1) ? offset : this.lookUp(instant);
  }

  private offsetOnDay(day: number): number {
    if (this.daily.size > 100_000) this.daily.clear();
    if (!this.daily.has(day)) this.daily.set(day, this.lookUp(day * DAY_MS));
    return this.daily.get(day) as number;
  }

  private lookUp(instant: number): number {
    const format =
      FORMATS.get(this.zone) ?? new Intl.DateTimeFormat('en-US', { timeZone: this.zone, timeZoneName: 'longOffset' });
    FORMATS.set(this.zone, format);
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([-+−])(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(instant)) ?? [];
    return (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }
}
