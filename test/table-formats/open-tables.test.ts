// What needs no outside reader: the choice of a format, and what is kept and removed. The service tests read the rows.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { tablesOf } from '../../core/plan/graph.js';
import { loadProject } from '../../core/project/load.js';
import { columnOf } from '../../core/sql/columns.js';
import { FolderStore } from '../../core/store/folder-store.js';
import { binaryRow, partitionFolder } from '../../core/table-formats/paimon/partitions.js';
import { STATE_FILES } from '../../core/table-formats/places.js';
import { Lab } from '../support/lab.js';
import { bucketOf, icebergMetadata, runUntil, snapshotsOf } from './readers.js';

const [D1, D2, D3] = ['20250228', '20250301', '20250302'];
const daily = (name, values = '1 AS n') => ({
  [`models/${name}.sql`]: `INSERT OVERWRITE ${name} PARTITION (dt = '\${bizdate}') SELECT ${values}`,
});
const filesUnder = (lab, prefix) =>
  readdirSync(join(bucketOf(lab), prefix), { recursive: true }).filter((name) =>
    statSync(join(bucketOf(lab), prefix, name)).isFile(),
  );

test("a model's setting comes before its CREATE TABLE, and that before tableFormat", async () => {
  const declarations = {
    plain: '',
    using: "USING iceberg TBLPROPERTIES ('format' = 'parquet')",
    athena: "TBLPROPERTIES ('table_type' = 'ICEBERG')",
    overruled: 'USING paimon',
    exempt: 'USING iceberg',
  };
  const lab = Lab.of({
    'daybook.yaml': 'tableFormat: paimon\nmodels: { overruled: { format: iceberg }, exempt: { format: parquet } }',
    'models/all.sql': Object.entries(declarations)
      .map(([name, how]) => `CREATE TABLE t_${name} (n INT) ${how}; INSERT OVERWRITE t_${name} SELECT 1;`)
      .join('\n'),
  });
  lab.write({ 'daybook.yaml': lab.read('daybook.yaml').replace(/overruled|exempt/g, 't_$&') });
  const { plan, notices } = await loadProject(lab.dir);
  expect(Object.fromEntries(tablesOf(plan).flatMap(({ name, format }) => (format ? [[name, format]] : [])))).toEqual({
    t_plain: 'paimon',
    t_using: 'iceberg',
    t_athena: 'iceberg',
    t_overruled: 'iceberg',
  });
  expect(notices).toEqual([]);
});

test('Iceberg copies no data, a run that changes nothing makes no snapshot, and old metadata does not pile up', async () => {
  const lab = Lab.of({ 'daybook.yaml': 'tableFormat: iceberg', ...daily('t') });
  await lab.run([D1, D2]);
  await lab.run(D2, { missing: true });
  expect(icebergMetadata(lab, 't').snapshots.map(({ summary }) => summary['total-records'])).toEqual(['1', '2']);

  await lab.write({ 'daybook.yaml': 'tableFormat: iceberg\nkeepReplacedDays: 0' }).run(D2);
  const kinds = filesUnder(lab, 'iceberg/t').map((name) => /-m\.avro|snap-\d|v\d|hint|parquet/.exec(name)[0]);
  // There is a manifest for each month, and the one that this snapshot replaced goes when it expires itself.
  expect(kinds.sort()).toEqual(['-m.avro', '-m.avro', '-m.avro', 'hint', 'snap-3', 'v3']);
});

test("open tables go with their format or with gc, and retention removes Paimon's copies", async () => {
  const lab = Lab.of({
    'daybook.yaml': 'models: { t: { format: iceberg } }',
    'models/t.sql': `CREATE TABLE shop.t (n INT) PARTITIONED BY (dt STRING); ${daily('t')['models/t.sql']}`,
  });
  await lab.run([D1, D2]);
  await lab.write({ 'daybook.yaml': 'models: { t: { format: paimon, keepDays: 2 } }' }).run(D3);
  expect(filesUnder(lab, 'iceberg')).toEqual([]);
  const copies = filesUnder(lab, 'paimon/shop.db/t').filter((name) => name.endsWith('.parquet'));
  expect(copies.map((name) => name.slice(0, 11)).sort()).toEqual([`dt=${D2}`, `dt=${D3}`]);

  await lab.write({ 'daybook.yaml': '{}', 'models/t.sql': '' }).run(D3);
  expect(existsSync(join(bucketOf(lab), 'paimon/shop.db/t/snapshot/LATEST'))).toBe(true);
  await lab.ok('gc');
  expect(filesUnder(lab, 'paimon')).toEqual([]);
});

test('while some day cannot be read, a run warns, the table keeps its rows, and the sweep keeps their files', async () => {
  const lab = Lab.of({ 'daybook.yaml': 'tableFormat: iceberg\nkeepReplacedDays: 0', ...daily('t', 'array(1) AS n') });
  await lab.run([D1, D2]);
  const [{ key }] = lab.pointer('t', D1).current.files;
  expect(await lab.write(daily('t')).run(D1)).toMatch(/keeps its earlier rows: .*t\.n is stored as array<int>/);
  expect(snapshotsOf(lab, 'iceberg', 't')).toEqual([2]);
  expect(existsSync(join(bucketOf(lab), key))).toBe(true);
  expect(await lab.run(D2)).toBe('');
  expect(icebergMetadata(lab, 't').schemas).toMatchObject([{ fields: [{ type: 'int' }, { name: 'dt' }] }]);
});

test.each([
  ['iceberg', 'Iceberg', /-m\.avro/],
  ['paimon', 'Paimon', /LATEST/],
])('%s metadata that is behind makes one day stale, and none of its descendants', async (format, title, key) => {
  const lab = Lab.of({ 'daybook.yaml': '{}', ...daily('t'), ...daily('u', "n FROM t WHERE dt = '${bizdate}'") });
  const amiss = async () => Object.entries(await lab.cells([D1, D2])).filter(([, state]) => state !== 'published');
  const behind = `stale: its ${title} table is behind`;
  await lab.run([D1, D2]);
  lab.write({ 'daybook.yaml': `models: { t: { format: ${format} } }` });
  expect(await amiss()).toEqual([[`t/${D2}`, behind]]);
  await lab.run(D2, { missing: true });
  expect(await amiss()).toEqual([]);

  await runUntil(lab, D1, key);
  expect(await amiss()).toContainEqual([`t/${D1}`, behind]);
  await lab.run(D1, { missing: true });
  expect([await amiss(), snapshotsOf(lab, format, 't')]).toEqual([[], [1, 2]]);

  // On AWS the dashboard may read only these of the format's files.
  const read = vi.spyOn(FolderStore.prototype, 'read');
  await amiss();
  const keys = read.mock.calls.map(([key]) => key).filter((key) => key.startsWith(`${format}/`));
  read.mockRestore();
  const isGranted = (key) => STATE_FILES.some((pattern) => new RegExp(`^${pattern.replace('*', '.*')}`).test(key));
  expect(keys.map(isGranted)).toEqual([true, true]);
});

test('a day that was rewritten with a cast is rewritten again when the time zone changes', async () => {
  const settings = (timezone) => ({ 'daybook.yaml': `tableFormat: iceberg\ntimezone: ${timezone}` });
  const lab = Lab.of({ ...settings('UTC'), ...daily('t', "'2025-03-01 10:00:00' AS at") });
  await lab.run(D1);
  await lab.write(daily('t', 'current_timestamp() AS at')).run(D2);
  await lab.write(settings('Asia/Shanghai')).run(D2);
  const rewritten = await withDuckDb({ scratch: lab.dir, timezone: 'UTC' }, (connection) =>
    connection.runAndReadAll(`SELECT hour("at")::INT FROM '${bucketOf(lab)}/iceberg/t/data/*.parquet' ORDER BY 1`),
  );
  // The earlier snapshot's file stays. Ten o'clock in Shanghai is two in UTC.
  expect(rewritten.getRows()).toEqual([[2], [10]]);
});

test("Paimon's spelling of a partition", () => {
  const [text, number] = [columnOf('shop', 'string'), columnOf('n', 'int')];
  const words = (...args) =>
    binaryRow(...args)
      .toString('hex')
      .replace(/^.{8}|.{16}/g, '$& ')
      .trim();
  expect(words([text], ['20250301'])).toBe('00000001 0000000000000000 0800000010000000 3230323530333031');
  expect(words([text, number, text], [null, '-1', 'ab'])).toBe(
    '00000003 0001000000000000 0000000000000000 ffffffff00000000 6162000000000082',
  );
  const folders = ['杭州 a/b', '../..', ' ', null].map((shop) => partitionFolder([text], { shop }));
  expect(folders).toEqual(
    ['杭州 a%2Fb', '..%2F..', '__DEFAULT_PARTITION__', '__DEFAULT_PARTITION__'].map((name) => `shop=${name}/`),
  );
});
