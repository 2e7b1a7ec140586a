// Stored days over time: what retention removes, and what happens when a pointer or a file is damaged.
import { existsSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { daysBetween } from '../../core/base/days.js';
import { Lab } from '../support/lab.js';

const DAYS = daysBetween('20250401', '20250404');
const [D1, D2, D3, D4] = DAYS;
const MODELS = {
  'models/daily.sql':
    "CREATE TABLE daily (n INT) PARTITIONED BY (dt STRING) LIFECYCLE 2; INSERT OVERWRITE daily PARTITION (dt = '${bizdate}') SELECT ${dd}",
  'models/ledger.sql': 'INSERT INTO ledger SELECT ${dd} AS n',
  'models/whole.sql': 'INSERT OVERWRITE whole SELECT ${dd} AS n',
};
const bucket = (lab, path) => join(lab.dir, '.daybook/bucket', path);
const filesOf = (lab, table) =>
  readdirSync(bucket(lab, `tables/${table}`), { recursive: true })
    .filter((file) => file.endsWith('.parquet'))
    .sort();
const storedDays = (lab, table) => filesOf(lab, table).map((file) => file.slice(0, 8));

describe('retention', () => {
  test('removes old days and replaced files, and nothing that the newest state holds', async () => {
    const lab = Lab.of({ ...MODELS, 'daybook.yaml': 'keepDays: 2' });
    await lab.run(DAYS);
    expect(['daily', 'ledger', 'whole'].map((table) => storedDays(lab, table))).toEqual([[D3, D4], DAYS, [D2, D3, D4]]);
    expect(await lab.select('SELECT sum(n) FROM ledger')).toEqual([[10]]);
    expect((await lab.cells(DAYS))[`daily/${D1}`]).toBe('expired');
    await lab.ok('status', '--check');
    expect((await lab.ok('query', 'SELECT * FROM daily')).stderr).toContain(
      `what daily held for ${D1} to ${D2} has expired`,
    );
    expect(await lab.call('query', 'SELECT * FROM whole', '--as-of', D1)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('has expired'),
    });
    lab.write({ 'models/sum.sql': 'INSERT OVERWRITE sum SELECT sum(n) AS n FROM daily' });
    expect(await lab.run(D4, { select: ['sum'] })).toContain('has expired');
    expect((await lab.attempt(D1, { select: ['sum'] })).failures).toContain(`daily for ${D1} has expired`);
  });

  test('is off until asked for, and gc shows what would go before it goes', async () => {
    const lab = Lab.of({ ...MODELS, 'daybook.yaml': '{}' });
    await lab.run([D1, D2, D3]);
    rmSync(join(lab.dir, 'models/whole.sql'));
    const { stdout } = await lab.write({ 'daybook.yaml': 'lifecycle: true' }).ok('gc', '--dry-run');
    expect(stdout).toMatch(/^daily {2}1 file.*written on 20250401.*\nwhole {2}3 files.*left the project/);
    expect(storedDays(lab, 'daily')).toEqual([D1, D2, D3]);
    await lab.ok('gc');
    expect([storedDays(lab, 'daily'), storedDays(lab, 'ledger'), storedDays(lab, 'whole')]).toEqual([
      [D2, D3],
      [D1, D2, D3],
      [],
    ]);
    expect(existsSync(bucket(lab, `pointers/whole/${D1}.json`))).toBe(false);
  });
});

describe.each(['daily', 'ledger'])('a damaged day of %s is named, and never reads as empty', (table) => {
  const pointer = (lab) => bucket(lab, `pointers/${table}/${D1}.json`);
  const data = (lab) => bucket(lab, `tables/${table}/${filesOf(lab, table)[0]}`);
  test.each([
    ['a pointer that is cut short', pointer, (path) => truncateSync(path, 20)],
    ['a pointer that is gone', pointer, rmSync],
    ['a file that is cut short', data, (path) => truncateSync(path, 20)],
    ['a file that is gone', data, rmSync],
  ])('%s', async (_, pathOf, damage) => {
    const lab = Lab.of({ 'daybook.yaml': '{}', [`models/${table}.sql`]: MODELS[`models/${table}.sql`] });
    await lab.run([D1, D2]);
    const path = pathOf(lab);
    damage(path);
    const { message } = await lab.select(`SELECT sum(n) FROM ${table}`).catch((error) => error);
    expect(message).toContain(path);
    expect(message).toContain(`"daybook run --date ${D1} --select ${table} --resync"`);
    await lab.run(D1, { select: [table], resync: true });
    expect(await lab.select(`SELECT sum(n) FROM ${table}`)).toEqual([[3]]);
  });
});

test('a pointer of a later format is neither read nor replaced, and the index can go at any time', async () => {
  const lab = Lab.of({ ...MODELS, 'daybook.yaml': '{}' });
  await lab.run([D1, D2]);
  truncateSync(bucket(lab, 'pointers/ledger/_index.json'), 9);
  expect(await lab.select('SELECT sum(n) FROM ledger')).toEqual([[3]]);
  lab.write({ [`.daybook/bucket/pointers/ledger/${D1}.json`]: '{"formatVersion":99}' });
  await expect(lab.select('SELECT * FROM ledger')).rejects.toThrow('has format 99, from a newer Daybook');
  expect((await lab.attempt(D1)).failures).toContain('has format 99');
});
