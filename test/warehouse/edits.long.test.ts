// Whatever is edited, skipped or run again: once status finds every day in order, each table equals a fresh build.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { daysBetween } from '../../core/base/days.js';
import { seeded } from '../../core/base/seeded.js';
import { Lab } from '../support/lab.js';

const DAYS = daysBetween('20250401', '20250403');
const ROUNDS = Number(process.env.DAYBOOK_ROUNDS ?? 3);
const TABLES = ['trips', 'legs', 'odometer', 'week', 'ledger'];

const CHOICES = {
  folder: ['a', 'b'],
  kmType: ['int', 'string', 'double'],
  timezone: ['UTC', 'America/Lima'],
  factor: [1, 2],
  leg: ['km / 5', 'CAST(km AS INT) div 2', 'scaled(km)', 'hour(at)', 'length(CAST(km AS STRING))'],
  scale: [3, 4],
  totalType: ['BIGINT', 'DECIMAL(10,1)'],
  window: [1, 6],
  kept: ['n > 0', 'n > 2'],
  verb: ['INTO', 'OVERWRITE'],
};

function filesOf({ folder, kmType, timezone, factor, leg, scale, totalType, window, kept, verb }) {
  const daily = (name) => `INSERT OVERWRITE ${name} PARTITION (dt = '\${bizdate}')`;
  return {
    'daybook.yaml': `timezone: ${timezone}\nvariables: { factor: ${factor} }
sources:\n  trips: { from: '${folder}/\${bizdate}.csv', columns: { km: ${kmType}, at: timestamp } }\n`,
    'udfs/scaled.sql': `CREATE FUNCTION scaled(x DOUBLE) RETURNS DOUBLE RETURN x * ${scale}`,
    'models/legs.sql': `${daily('legs')} SELECT (${leg}) * \${factor} AS n FROM trips WHERE dt = '\${bizdate}'`,
    'models/kept.sql': `CREATE VIEW kept AS SELECT * FROM legs WHERE ${kept}`,
    'models/odometer.sql': `CREATE TABLE odometer (n ${totalType}) PARTITIONED BY (dt STRING); ${daily('odometer')} SELECT sum(n) FROM
      (SELECT n FROM odometer WHERE dt = '\${bizdate-1}' UNION ALL SELECT n FROM legs WHERE dt = '\${bizdate}')`,
    'models/week.sql': `${daily('week')} SELECT max(n) AS n, count(*) AS c FROM kept WHERE dt >= '\${bizdate-${window}}'`,
    'models/ledger.sql': `CREATE TABLE ledger (n DOUBLE); INSERT ${verb} ledger SELECT n FROM odometer WHERE dt = '\${bizdate}'`,
  };
}

test.each(Array.from({ length: ROUNDS }, (_, at) => at + 1))('the edits of seed %i', async (seed) => {
  const random = seeded(seed * 7);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const choice = Object.fromEntries(Object.entries(CHOICES).map(([key, values]) => [key, pick(values)]));
  const trip = () => `km,at\n${1 + Math.floor(random() * 40)},2025-04-01 02:00:00\n`;
  const data = Object.fromEntries(
    DAYS.flatMap((day) => CHOICES.folder.map((folder) => [`${folder}/${day}.csv`, trip()])),
  );
  const lab = Lab.of({ ...data, ...filesOf(choice) });
  const contents = (each) => Promise.all(TABLES.map((table) => each.select(`SELECT * FROM ${table}`)));
  const isInOrder = async () => Object.values(await lab.cells(DAYS)).every((state) => state === 'published');
  const expectFresh = async (when) => {
    const fresh = Lab.of({ ...data, ...filesOf(choice) });
    await fresh.run(DAYS);
    expect(await contents(lab), `${when}, with ${JSON.stringify(choice)}`).toEqual(await contents(fresh));
    rmSync(join(fresh.dir, '.daybook'), { recursive: true });
  };

  for (const day of DAYS.filter(() => random() < 0.8)) await lab.attempt(day);
  for (let round = 0; round < 2; round++) {
    for (let edits = pick([1, 2]); edits > 0; edits--) {
      const key = pick(Object.keys(CHOICES));
      choice[key] = pick(CHOICES[key].filter((value) => value !== choice[key]));
      lab.write(filesOf(choice));
      if (await isInOrder()) await expectFresh(`after a change of ${key}`);
    }
    // A file that is fixed is read by the next run of its day, which leaves the later days stale.
    const day = pick(DAYS);
    if (random() < 0.5) lab.write(Object.assign(data, { [`${choice.folder}/${day}.csv`]: trip() }));
    await lab.attempt(day);
    if (await isInOrder()) await expectFresh(`after a run of ${day}`);
    await lab.ok('backfill', '--from', DAYS[0], '--to', DAYS.at(-1), '--missing');
    expect(await isInOrder()).toBe(true);
    await expectFresh('after the backfill');
  }
});
