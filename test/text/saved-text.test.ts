import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { DataError, UsageError } from '../../core/base/errors.js';
import { readTextFile } from '../../core/text/read-text-file.js';
import { decodingWarnings, readSavedText } from '../../core/text/saved-text.js';
import { scratchFolder } from '../support/scratch.js';
import { chunked, SAVED_FORMS } from './saved-forms.js';

async function read(content, { sizes = undefined, encoding = undefined } = {}) {
  const saved = { file: 'in', decoding: { encoding, replaced: 0 }, nameEncoding: (name) => `Say ${name}.` };
  const blocks = [];
  for await (const { bytes } of readSavedText(chunked(content, sizes), saved)) blocks.push(bytes);
  const text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(Buffer.concat(blocks));
  return { text, ...saved.decoding, warnings: decodingWarnings(saved) };
}
const latin1 = (text) => Buffer.from(text, 'latin1');

test('gives back any text, however it is saved and wherever the chunks end', async () => {
  const line = fc.string({ unit: fc.oneof(fc.constantFrom(...'ab ,é座😀'), fc.constant('ASCII text ')), minLength: 1 });
  const forms = Object.entries(SAVED_FORMS).filter(([name]) => !/GBK|without a mark/.test(name));
  await fc.assert(
    fc.asyncProperty(
      fc.array(line, { minLength: 1 }),
      fc.constantFrom(...forms),
      fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 }),
      async (lines, [name, save], sizes) => {
        const text = `${lines.join('\n')}\n`;
        fc.pre(!name.includes('members') || text.slice(text.length >> 1).isWellFormed());
        const expected = name.includes('blank') ? save(text) : text;
        expect(await read(save(text), { sizes })).toMatchObject({ text: expected, replaced: 0 });
      },
    ),
    { seed: 1, numRuns: 400 },
  );
});

test('reads any mix of line ends, and lines that span blocks', async () => {
  const long = '座 é,'.repeat(300_000);
  const { text } = await read(`a\r\nb\rc\n\r\r\n${long}\r\n${long}\rd\r`, { sizes: [70_001] });
  expect(text === `a\nb\nc\n\n\n${long}\n${long}\nd\n`).toBe(true);
});

test('passes over zeros that pad a gzip file', async () => {
  const padded = Buffer.concat([gzipSync('a\n'), gzipSync(''), Buffer.alloc(9999)]);
  expect((await read(padded, { sizes: [7] })).text).toBe('a\n');
});

test('drops the marks of files that were joined end to end, and no other', async () => {
  expect((await read('\uFEFFa\n\uFEFFb\uFEFFc\n')).text).toBe('a\nb\uFEFFc\n');
});

describe('tells the encoding from the content', () => {
  test.each([
    ['gbk', 'u1|男\n'],
    ['gbk', 'u1|女\nu2|女\nu3|女\nu4|女\nu5|女\nu6|男\n'],
    ['gbk', 'u1|女|20-30岁|白羊座\n'],
    ['gbk', 'GET /搜索?q=星座 HTTP/1.1\n'],
    ['gbk', '用户甲,o6,5.005\n'],
    ['gbk', '王鑫,北京市朝阳区，建国路（东）\n陳大文,香港\n'],
    ['windows-1252', 'José\n'],
    ['windows-1252', 'Müller;Straße;Größe\n'],
    ['windows-1252', 'u1|Bélier|Gémeaux|Écrevisse|à\n'],
    ['windows-1252', 'AÇÃO,informações\n'],
    ['windows-1252', 'It’s “5 €” – or £4 at 20 °C\n'],
    ['windows-1252', 'Zoë,Ångström,Øre,¿qué?\n'],
  ])('%s: %j', async (encoding, text) => {
    const found = await read(iconv.encode(text, encoding));
    expect(found).toMatchObject({ text, encoding, replaced: 0 });
    expect(found.warnings).toEqual([`in is not UTF-8, and was read as ${encoding}. Say ${encoding}.`]);
  });

  test.each([
    ['windows-1251', 'u1,Иван Петров\nu2,Москва\n'],
    ['shift_jis', 'u1,東京都セジア\n'],
    ['euc-kr', 'u1,서울 특별시\n'],
    ['big5', 'u1,台北市中正區\n'],
  ])('asks before it reads %s', async (encoding, text) => {
    const bytes = iconv.encode(text, encoding);
    await expect(read(bytes)).rejects.toThrow(`its encoding is unclear. Say ${encoding}.`);
    expect(await read(bytes, { encoding })).toMatchObject({ text, warnings: [] });
  });

  test('waits for the first byte that is not ASCII, however late', async () => {
    const text = `${'plain text\n'.repeat(300_000)}白羊座\n`;
    expect((await read(iconv.encode(text, 'gbk'))).text.slice(-15)).toBe(text.slice(-15));
  });

  test('keeps the UTF-8 lines of a file that is otherwise in a code page', async () => {
    const mixed = Buffer.concat([iconv.encode('白羊座\n金牛座\n双子座\n', 'gbk'), Buffer.from('星座\n')]);
    expect((await read(mixed)).text).toBe('白羊座\n金牛座\n双子座\n星座\n');
  });

  test.each([
    ['agent \xff here\n', 'agent \uFFFD here\n', 1],
    ['Mozilla\xff\xfe/5.0\n', 'Mozilla\uFFFD\uFFFD/5.0\n', 2],
    ['a\xc3(b\n', 'a\uFFFD(b\n', 1],
    ['a\x80\x81\x82b\n', 'a\uFFFD\uFFFD\uFFFDb\n', 3],
    ['cut \xe4\xb8\n', 'cut \uFFFD\n', 1],
    ['Ren\xc3\xa9e Andr\xe9\n', 'Renée Andr\uFFFD\n', 1],
    ['\xe5\xa5\xb3|\xef\xbf\xbd|caf\xe9\n', '女|\uFFFD|caf\uFFFD\n', 1],
  ])('replaces and counts stray bytes in %j', async (bytes, text, replaced) => {
    const found = await read(latin1(bytes));
    expect(found).toMatchObject({ text, replaced, encoding: 'utf-8' });
    expect(found.warnings[0]).toContain(`${replaced} invalid byte`);
  });
});

describe('refuses', () => {
  const packed = gzipSync('some text\n'.repeat(100));
  test.each([
    ['a gzip file without its end', packed.subarray(0, -4), 'cut short'],
    ['a second member without its end', Buffer.concat([packed, packed.subarray(0, 20)]), 'cut short'],
    ['a gzip file with a wrong checksum', Buffer.concat([packed.subarray(0, -8), Buffer.alloc(8)]), 'damaged'],
    ['a gap between two members', Buffer.concat([packed, Buffer.alloc(1 << 17), packed]), 'gap of zeros'],
    ['binary data', gzipSync(String([...Array(9000).keys()].map(Math.sin))).subarray(10), 'binary data'],
    ['an old workbook', latin1('\xd0\xcf\x11\xe0rest'), 'Save it as .xlsx'],
    ['xz', latin1('\xfd7zXZ\0rest'), 'Only gzip'],
    ['a bomb', Buffer.concat(Array(500).fill(gzipSync(Buffer.alloc(8 << 20, '\n')))), '600 times'],
  ])('%s', async (_, content, message) => {
    const error = await read(content, { sizes: [1 << 16] }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DataError);
    expect(error.message).toContain(message);
  });
});

describe('a project file', () => {
  const readSaved = (content) => {
    const path = join(scratchFolder(), 'model.sql');
    writeFileSync(path, content);
    return readTextFile(path, 'model.sql');
  };
  const sql = "-- 用户的星座\nSELECT '白羊座'\n";

  test.each(Object.entries(SAVED_FORMS))('is read %s', async (_, save) => {
    expect((await readSaved(save(sql))).trimEnd()).toBe(sql.trimEnd());
  });

  test('may have a stray byte in a comment, but not in a value', async () => {
    expect(await readSaved(latin1('SELECT 1 -- \xff\n'))).toBe('SELECT 1 -- \uFFFD\n');
    const error = await readSaved(latin1("SELECT\n'-- \xff'\n")).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toMatch(/^model.sql:2 .*Save the file as UTF-8/);
  });
});
