import { parseTime } from '../../formats/times.js';
import { ZoneClock } from '../../formats/zone-clock.js';

/** Seconds, milliseconds, microseconds and nanoseconds since 1973 or so have 9-10, 12-13, 15-16 and 18-19 digits. */
const EPOCH = /^(\d{9,10})(?:\d{3}){0,3}(?:\.\d+)?$/;

/** Moves the times of a log to the project's zone. */
export class LogClock {
  private readonly clock: ZoneClock;
  /** A cache of converted times. A log has many lines for each second, though not always in order. */
  private readonly known = new Map<string, string | undefined>();

  constructor(zone: string) {
    this.clock = new ZoneClock(zone);
  }

  /**
   * Converts a logged time to the raw form, `2025022310:00:00`, or gives undefined if it cannot be read. A time with no
   * offset is taken to be in the project's zone already.
   */
  rawTime(logged: string): string | undefined {
    const known = this.known.get(logged);
    if (known !== undefined || logged.length > 60) return known;
    if (this.known.size === 500) this.known.clear();
    const raw = this.convert(logged);
    this.known.set(logged, raw);
    return raw;
  }

  private convert(logged: string): string | undefined {
    if (/^\d{10}:\d\d:\d\d$/.test(logged)) return logged;
    const seconds = EPOCH.exec(logged)?.[1];
    const time = seconds ? { wall: Number(seconds) * 1000, offset: 0, hasClock: true } : parseTime(logged, 'dmy');
    // 01/02/2025 could be either of two days.
    if (!time?.hasClock || /^\d\d?[-/]\d/.test(logged)) return undefined;
    const wall = time.offset === undefined ? time.wall : this.clock.wallTime(time.wall - time.offset);
    const iso = new Date(wall).toISOString();
    return iso.length === 24 ? iso.slice(0, 19).replace(/[-T]/g, '') : undefined;
  }
}
