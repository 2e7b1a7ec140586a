import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { environmentSecrets } from '../../core/base/secrets.js';
import { peekSource } from '../../core/sources/peek.js';
import { startDaybook, succeeded } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { DAY, project } from './helpers.js';

const saved = (name) => readFileSync(new URL(`../fixtures/sources/files/${name}`, import.meta.url));

function peek(content, config = {}) {
  const context = { timezone: 'UTC', bizdate: DAY, secrets: environmentSecrets, scratch: scratchFolder(), limit: 2 };
  return peekSource({ from: 'in', ...config }, { ...context, projectDir: project({ in: content }).dir });
}

test('the command shows how a file is read, gives lines that read it, and changes nothing', async () => {
  const text = 'Bericht\nArtikel;Preis\nGrüner Tee;4,50\nTasse\nKäse;n/a\nMüsli;2,00\n';
  const shop = project({ 'Preis Liste-20250223.gz': gzipSync(Buffer.from(text, 'latin1')) });
  const args = ['peek', 'Preis Liste-${bizdate}.gz', '--date', DAY, '--set', 'nullValue=n/a'];
  const { stdout } = await succeeded(startDaybook(args, { cwd: shop.dir }).ended);
  for (const line of [/^Packed +gzip$/, /^Encoding +windows-1252$/, /^Separator +";"$/, /^Header +line 2$/]) {
    expect(stdout).toMatch(new RegExp(line, 'm'));
  }
  expect(stdout).toMatch(/preis +decimal\(18,4\).*Grüner Tee +4\.5000.* 4 +expected 2 fields, found 1 +Tasse/s);
  expect(readdirSync(shop.dir)).toHaveLength(1);
  const { sources } = parse(stdout.slice(stdout.indexOf('sources:')));
  expect((await (await shop.sync('t', sources.preis_liste)).values()).at(-1)).toEqual(['Müsli', '2.0000']);
});

test('the command names a setting that does not exist', async () => {
  const { code, stderr } = await startDaybook(['peek', 'a', '--set', 'seperator=|']).ended;
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining('Did you mean "separator"') });
});

test('a web log is known as one, and shown by its fields', async () => {
  const line = '192.0.2.1 - bob [23/Feb/2025:10:00:00 +0100] "GET / HTTP/1.1" 200 5 "-" "curl/8"\n';
  expect(await peek(`${line}${line}oops\n`)).toMatchObject({
    config: { format: 'log' },
    found: { form: 'web log (combined or common)' },
    rows: Array(2).fill(['192.0.2.1', 'bob', '2025022309:00:00', 'GET / HTTP/1.1', '200', '5', '-', 'curl/8']),
    malformed: { count: 1, first: [{ line: 3, text: 'oops' }] },
  });
});

test.each([
  ['Parquet', () => saved('control-parquet/paid.parquet')],
  ['workbook', () => saved('file-xlsx/goods.xlsx')],
  ['JSON Lines', () => '{"id":1}\n'],
])('%s is known by its content', async (form, content) => {
  const found = await peek(content());
  expect([found.found.form, found.columns[0].name, found.rows[0][0], found.isCut]).toEqual([form, 'id', '1', false]);
});

test('only the start of a large file is read', async () => {
  const found = await peek(`n,text\n${`1,${'x'.repeat(997)}\n`.repeat(9000)}`);
  expect(found.isCut).toBe(true);
  expect(found.count).toBeLessThan(6000);
});

test('what a run would refuse is refused', async () => {
  await expect(peek('day,n\n01/02/2025,1\n')).rejects.toThrow('dateOrder');
});
