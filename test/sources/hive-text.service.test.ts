import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serdeParameters } from '../../core/sources/hive-text.js';
import { scratchFolder } from '../support/scratch.js';
import { LOG, rawLine, syncFile, USERS } from './helpers.js';

test('Spark reads landed text as it lies, through the SerDe that the catalog names', async () => {
  const value = fc.option(fc.string({ unit: fc.constantFrom(...'|\\\n\rNnr "座😀\x01') }));
  const users = [
    ['\\N', null, '', '\\'],
    ...fc.sample(fc.tuple(value, value, value, value), { seed: 8, numRuns: 500 }),
  ];
  const objects = users.map(([uid, gender, age_range, zodiac]) => ({ uid, gender, age_range, zodiac }));
  const lines = [rawLine('a', '\x01 \\n | \t 座'), '\\N', rawLine()];
  const landed = [await syncFile(USERS, JSON.stringify(objects)), await syncFile(LOG, lines.join('\n'))];

  const cwd = scratchFolder();
  const tables = landed.map(({ source, types, paths }) => ({
    name: source.name,
    columns: Object.keys(types),
    parameters: serdeParameters(source.storage),
    location: dirname(paths[0]),
  }));
  writeFileSync(join(cwd, 'request.json'), JSON.stringify(tables));
  const script = resolve('test/sources/read_hive_text.py');
  await promisify(execFile)(resolve('.tools/spark/bin/python'), [script, 'request.json', 'answer.json'], { cwd });
  expect(JSON.parse(readFileSync(join(cwd, 'answer.json'), 'utf8'))).toEqual({
    [USERS]: users,
    [LOG]: lines.map((line) => [line]),
  });
});
