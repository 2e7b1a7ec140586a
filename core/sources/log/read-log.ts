import { isDay } from '../../base/days.js';
import { DataError } from '../../base/errors.js';
import { LF } from '../../text/chunks.js';
import type { TextPiece } from '../land-text.js';
import { readFiles } from '../read-files.js';
import type { Reading } from '../reading.js';
import { nameSetting } from '../source-plan.js';
import { SEPARATOR } from './log-line.js';
import { LogParser } from './log-parser.js';
import { runsTogether, withLineBreaks } from './run-together.js';
import type { Directives } from './w3c.js';

/** What has been noticed of a log so far. It is saved in the cursor when a sync pauses. */
export interface LogProfile {
  hasUser: boolean;
  /** About how many lines belong to each day. */
  days: Record<string, number>;
}

const SAMPLES_PER_BLOCK = 20;
const MOST_DAYS = 100;

/** Looks at every line of a small block, and at evenly spaced lines of a large one. */
function sampleDays({ bytes, rows }: TextPiece, { days }: LogProfile): void {
  const step = rows <= 10 * SAMPLES_PER_BLOCK ? 0 : Math.floor(bytes.length / SAMPLES_PER_BLOCK);
  const weight = step === 0 ? 1 : rows / SAMPLES_PER_BLOCK;
  for (let start = 0; start < bytes.length; start = bytes.indexOf(LF, start + step) + 1 || bytes.length) {
    const line = bytes.toString('latin1', start, Math.min(bytes.indexOf(LF, start), start + 400));
    const day = /^\d{8}/.exec(line.split(SEPARATOR, 3)[2] ?? '')?.[0];
    if (day && (day in days || Object.keys(days).length < MOST_DAYS)) days[day] = (days[day] ?? 0) + weight;
  }
}

function warningsOf({ hasUser, days }: LogProfile, { source, access }: Reading): string[] {
  const { [access.bizdate]: onDay = 0, ...others } = days;
  const all = Object.values(days).reduce((sum, lines) => sum + lines, 0);
  const [day, lines = 0] = Object.entries(others).sort((a, b) => b[1] - a[1])[0] ?? [];
  const warnings: string[] = [];
  if (onDay < all / 2 && day && isDay(day)) {
    const where = lines > all / 2 ? day : `other dates, such as ${day},`;
    warnings.push(`Most lines belong to ${where} and not to ${access.bizdate}. They are all kept.`);
  }
  if (all > 0 && !hasUser && source.config.anonymous === undefined) {
    warnings.push(`No line has a user. Give ${nameSetting('anonymous', 'address')} to tell visitors apart by address.`);
  }
  return warnings;
}

export async function* readLog(reading: Reading, profile: LogProfile): AsyncIterable<TextPiece> {
  const { source, access } = reading;
  const pieces = readFiles(reading, {
    findLayout(head, file): Directives & { runsTogether?: boolean } {
      if (/^\s*\[\s*\{/.test(head)) throw new DataError('is a JSON array. A JSON log has one object a line.', { file });
      return { runsTogether: runsTogether(head) };
    },
    parser(layout, file, line) {
      const parser = new LogParser(source.config, access.timezone, file, line, layout);
      return layout.runsTogether ? withLineBreaks(parser) : parser;
    },
  });
  for await (const { output } of pieces) {
    profile.hasUser ||= output.hasUser;
    sampleDays(output, profile);
    yield output;
  }
  if (!reading.position) for (const warning of warningsOf(profile, reading)) reading.warn(warning);
}
