// Runs a source's query in the project's zone, so that DATE() and NOW() agree with ${bizdate}.
import { DataError } from '../../base/errors.js';
import { ZoneClock } from '../../formats/zone-clock.js';
import type { Reading } from '../reading.js';
import type { MySqlConnection } from './connection.js';

const DAY_MS = 86_400_000;

/** How the session shows a TIMESTAMP: at a fixed offset such as `+08:00`, or, with none, by the zone's own rules. */
export interface SessionZone {
  offset?: string;
  /** Is called with each instant that was read through a named zone. */
  see?(column: string, instant: number): void;
}

function offsetText(ms: number): string {
  return `${ms < 0 ? '-' : '+'}${new Date(Math.abs(ms)).toISOString().slice(11, 16)}`;
}

/**
 * Makes a function that warns of times in the hour that comes twice. MySQL, unlike MariaDB, converts a query's
 * TIMESTAMP through the wall clock, and so gives them all as the first.
 */
function repeatedHourWatcher(clock: ZoneClock, { warn }: Reading): SessionZone['see'] {
  return (column, instant) => {
    const setBack = clock.wallTime(instant) + DAY_MS - clock.wallTime(instant + DAY_MS);
    if (setBack <= 0 || clock.wallTime(instant + setBack) !== clock.wallTime(instant)) return;
    warn(
      `${column} has times in the hour that came twice, and MySQL gives them all as the first. ` +
        `To tell them apart, select UNIX_TIMESTAMP(${column}).`,
    );
  };
}

/** Sets the session's time zone to the project's. If the server does not know it by name, the day's offset is used. */
export async function enterProjectZone(connection: MySqlConnection, reading: Reading): Promise<SessionZone> {
  const { timezone, bizdate } = reading.access;
  const clock = new ZoneClock(timezone);
  const offsetAt = (instant: number): string => offsetText(clock.wallTime(instant) - instant);
  try {
    if (timezone !== 'UTC') {
      await connection.rows(`SET time_zone = '${timezone}'`);
      const version = String(await connection.rows('SELECT VERSION()'));
      return version.includes('MariaDB') ? {} : { see: repeatedHourWatcher(clock, reading) };
    }
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
  }
  const midnight = clock.instant(Date.parse(bizdate.replace(/(....)(..)(..)/, '$1-$2-$3')));
  const offset = offsetAt(midnight);
  await connection.rows(`SET time_zone = '${offset}'`);
  if ([-270, -180, -90, 1].some((days) => offsetAt(midnight + days * DAY_MS) !== offset)) {
    reading.warn(
      `The server does not know ${timezone}, so the query ran at ${offset}, which is not that zone's offset all year. ` +
        "Load the server's time zone tables.",
    );
  }
  return { offset };
}
