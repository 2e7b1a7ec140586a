import { expect, test } from 'vitest';
import { UsageError } from '../../core/base/errors.js';
import { loadProject } from '../../core/project/load.js';
import { configWith, TestProject } from '../support/cli.js';
import { Shop } from './helpers.js';

const MYSQL = 'mysql://writer@127.0.0.1:9/bi/report';

test.each([
  [{ table: 'sale', to: 'a.csv' }, 'unknown table "sale". Did you mean "sales"?'],
  [{}, 'say where the rows go'],
  [{ to: 'out/' }, 'ends in .csv, .jsonl or .parquet'],
  [{ to: 'out/${day}.csv' }, 'unknown variable ${day}'],
  [{ to: 's3://.csv' }, 's3://bucket/key'],
  [{ to: 'ftp://127.0.0.1/a.csv' }, 'ftp:// cannot be written'],
  [{ to: 'mysql://writer:pw@127.0.0.1/bi/report' }, 'the address holds a password'],
  [{ to: 'mysql://writer@127.0.0.1/bi' }, 'mysql://user@host:port/database/table'],
  [{ to: 'postgres://writer@127.0.0.1/bi/report?sslmode=require' }, 'TLS is set with "tls"'],
  [{ to: `${MYSQL}_\${bizdate}` }, 'cannot name a day'],
  [{ to: MYSQL, key: ['shop'] }, '"key" only applies to a dynamodb:// address'],
  [{ to: 'a.jsonl', spreadsheet: true }, '"spreadsheet" only applies to a .csv file'],
  [{ to: 'dynamodb://Totals' }, 'needs "key"'],
  [{ to: 'dynamodb://Totals', key: ['shops'] }, 'unknown column "shops" of sales. Did you mean "shop"?'],
  [{ to: 'dynamodb://Totals', key: ['shop', 'SHOP'] }, 'names shop twice'],
  [{ to: 'orders://stream' }, 'orders://batch and orders://total'],
  [{ module: 'own.ts', parameters: { token: 'sesame' } }, 'looks like a secret'],
])('%j is refused with its line', async (entry, words) => {
  const error = await loadProject(Shop.with({ out: { table: 'sales', ...entry } }).dir).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toMatch(/^daybook.yaml:12:5 /);
  expect(error.message).toContain(words);
});

test.each([
  [{ Sales: { table: 'sales', to: 'a.csv' } }, 'Sales is a table'],
  [
    { a: { table: 'sales', to: MYSQL }, b: { table: 'raw', to: MYSQL } },
    'the export a writes to mysql://127.0.0.1:9/bi/report already',
  ],
  [{ a: { table: 'sales', to: 'out/a.csv' }, b: { table: 'raw', to: './out/a.csv' } }, 'the export a writes to'],
  [{ a: { table: 'sales', to: './data/${bizdate}.jsonl' } }, 'the source raw reads'],
  [{ a: { table: 'sales', to: '.daybook/a.csv' } }, 'holds the warehouse itself'],
])('%j clashes', async (exports, words) => {
  await expect(loadProject(Shop.with(exports).dir)).rejects.toThrow(words);
});

test('the released order sinks are default entries, which an entry with their address replaces', async () => {
  const more = 'exports:\n  spenders: { table: order_batch_sink, to: "orders://batch" }\n';
  const { plan } = await loadProject(TestProject.sample({ 'daybook.yaml': configWith({ more }) }).dir);
  const sinks = plan.steps.filter(({ kind }) => kind === 'sink').map(({ name, target }) => [name, target.table]);
  expect(Object.fromEntries(sinks)).toEqual({ spenders: 'OrderBatchSink', OrderTotalSink: 'OrderTotalSink' });
});
