import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadProject } from '../../core/project/load.js';
import { ADS, DAY, DWD, DWS, edgeFile, RAW, USERS } from '../support/cli.js';
import { Lab } from '../support/lab.js';

const LOG = 'from: log.txt, kind: log, copyTo: ods_raw_log_d/log';
const TEXT = 'from: users.txt, kind: text, columns: { uid: string, gender: string, age_range: string, zodiac: string }';

const labOf = (...sources) =>
  Lab.of({
    'daybook.yaml': `sources:\n${sources.map((line) => `  ${line}\n`).join('')}`,
    'log.txt': edgeFile('user_log.txt'),
    'users.txt': edgeFile('users.txt'),
    'pets.txt': '007|cat\n8|\\N\n',
  });
const sourcesOf = async (lab) => (await loadProject(lab.dir)).plan.steps.filter(({ source }) => source);

test('tables of any name do by settings what the released names do', async () => {
  const lab = labOf(
    `${RAW}: { from: log.txt }`,
    `${USERS}: { from: users.txt }`,
    'hits: { from: log.txt, kind: log, copyTo: web/hit }',
    `people: { ${TEXT}, copyTo: crm/person }`,
    'pets: { from: pets.txt, kind: text, columns: { id: string, pet: string } }',
  );
  await lab.run([DAY]);
  expect(await lab.select('SELECT id, pet FROM pets')).toEqual([
    ['007', 'cat'],
    ['8', null],
  ]);
  expect(lab.read(`.daybook/bucket/text/pets/rows_${DAY}/rows_${DAY}.txt`)).toBe('007|cat\n8|\\N\n');
  const copy = (folder, stem) => lab.read(`.daybook/bucket/${folder}/${stem}_${DAY}/${stem}_${DAY}.txt`);
  expect([copy('web', 'hit'), copy('crm', 'person')]).toEqual([
    copy('ods_raw_log_d', 'log'),
    copy('ods_user_info_d', 'user'),
  ]);
});

test('writing out what a released name stands for leaves its days current, and another kind replaces it', async () => {
  const facts = async (...sources) =>
    (await sourcesOf(labOf(...sources))).map(({ hash, storage, columns }) => ({ hash, storage, columns }));
  expect(await facts(`${RAW}: { ${LOG} }`, `${USERS}: { ${TEXT} }`)).toEqual(
    await facts(`${RAW}: { from: log.txt }`, `${USERS}: { from: users.txt }`),
  );
  expect(await facts(`${USERS}: { from: users.txt, kind: table, columns: { id: int } }`)).toMatchObject([
    { storage: { format: 'parquet' }, columns: [{ name: 'id', type: 'int' }] },
  ]);
});

test.each([
  [['a: { from: x, kind: text }'], 'needs "columns"'],
  [['a: { from: x, kind: text, columns: { n: int } }'], 'each of the type string'],
  [['a: { from: x, kind: table, format: combined }'], 'the format of a log'],
  [['a: { from: x, copyTo: raw/a }'], '"copyTo" only applies'],
  [['a: { from: x, kind: log, copyTo: pointers/a }'], "Daybook's own"],
  [['a: { from: x, kind: log, copyTo: ../a }'], 'FOLDER/STEM'],
  [[`a: { ${LOG} }`, `${RAW}: { from: x }`], 'a is copied to the same place'],
])('%j is refused', async (sources, words) => {
  await expect(sourcesOf(labOf(...sources))).rejects.toThrow(new RegExp(`^daybook.yaml:\\d+:\\d+ .*${words}`));
});

test("no other source file of the product names one of the sample's tables", () => {
  const names = new RegExp([RAW, USERS, DWD, DWS, ADS, 'order_batch_sink', 'order_total_sink'].join('|'));
  const naming = ['core', 'dashboard', 'functions', 'infra', 'statemachine']
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((file) => join(folder, file)))
    .filter((file) => /\.tsx?$/.test(file) && names.test(readFileSync(file, 'utf8')));
  expect(naming).toEqual([join('core', 'plan', 'released-names.ts')]);
});
