// A synthetic day of app events, as JSON Lines and as CSV. The same size always gives the same bytes.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { seeded } from '../core/base/seeded.js';
import { writeLines } from './workload.js';

export const EVENT_COLUMNS = {
  id: 'bigint',
  uid: 'string',
  ms: 'bigint',
  seen: 'string',
  url: 'string',
  phone: 'string',
  price: 'string',
  tags: 'string',
  payload: 'string',
};

type Event = Record<keyof typeof EVENT_COLUMNS, string | number>;

const MIDNIGHT = Date.parse('2025-02-23T00:00:00Z');

function* events(rows: number): Iterable<Event> {
  const random = seeded(3);
  const upTo = (limit: number, skew = 1): number => Math.floor(random() ** skew * limit);
  const oneOf = (choices: string): string | undefined => choices.split('|')[upTo(choices.split('|').length)];
  const some = <T>(count: number, make: () => T): T[] => Array.from({ length: count }, make);
  for (let id = 0; id < rows; id++) {
    const ms = MIDNIGHT + Math.floor((id * 86_400_000) / rows);
    const payload = JSON.stringify({
      app: { os: oneOf('iOS 17.2|Android 14|Android 12|Harmony 4'), channel: oneOf('web|store|小程序') },
      view: { page: oneOf('home|search|item|cart|pay'), stay: upTo(30_000), item: `${upTo(50_000, 3)}` },
      taps: some(upTo(4), () => ({ kind: oneOf('like|add|share'), at: ms + upTo(9000) })),
    });
    yield {
      id,
      uid: `u${upTo(rows / 10, 3)}`,
      ms,
      seen: new Date(ms).toISOString().replace(/T(.{8}).*/, ' $1'),
      url: `https://m${upTo(20, 3)}.shop.example/item/${upTo(50_000, 3)}?from=${oneOf('mail|ad|feed')}&q=%E8%8C%B6${upTo(999)}`,
      phone: `${13_000_000_000 + upTo(6e9)}`,
      price: (upTo(1e6) / 100).toFixed(2),
      tags: [...new Set(some(1 + upTo(4), () => upTo(9)))].map((key) => `k${key}:${upTo(99)}`).join(),
      // One payload in a thousand was cut off on its way.
      payload: upTo(1000) === 0 ? payload.slice(0, 7) : payload,
    };
  }
}

function* jsonLines(rows: number): Iterable<string> {
  for (const event of events(rows)) yield JSON.stringify(event);
}

function* csvLines(rows: number): Iterable<string> {
  const field = (value: string | number): string =>
    /[",]/.test(String(value)) ? `"${String(value).replaceAll('"', '""')}"` : String(value);
  yield Object.keys(EVENT_COLUMNS).join();
  for (const event of events(rows)) yield Object.values(event).map(field).join();
}

/** The paths of both files. */
export async function eventFiles(home: string, rows: number): Promise<{ json: string; csv: string }> {
  const folder = join(home, `events-${rows}`);
  const files = { json: join(folder, 'events.jsonl'), csv: join(folder, 'events.csv') };
  mkdirSync(folder, { recursive: true });
  await writeLines(files.json, jsonLines(rows));
  await writeLines(files.csv, csvLines(rows));
  return files;
}
