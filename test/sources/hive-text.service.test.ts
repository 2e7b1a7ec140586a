import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serdeParameters } from '../../core/sources/hive-text.js';
import { scratchFolder } from '../support/scratch.js';
import { CASES, sorted, ZONE } from './declared-cases.js';
import { LOG, project, rawLine, syncFile, USERS } from './helpers.js';

async function readInSpark(tables) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'request.json'), JSON.stringify(tables));
  const script = resolve('test/sources/read_hive_text.py');
  const env = { ...process.env, TZ: ZONE, SPARK_LOCAL_IP: '127.0.0.1' };
  await promisify(execFile)(resolve('.tools/spark/bin/python'), [script, 'request.json', 'answer.json'], { cwd, env });
  return JSON.parse(readFileSync(join(cwd, 'answer.json'), 'utf8'));
}

test('Spark reads landed text as it lies, through the SerDe that the catalog names', async () => {
  const value = fc.option(fc.string({ unit: fc.constantFrom(...'|\\\n\rNnr "座😀\x01') }));
  const users = [
    ['\\N', null, '', '\\'],
    ...fc.sample(fc.tuple(value, value, value, value), { seed: 8, numRuns: 500 }),
  ];
  const objects = users.map(([uid, gender, age_range, zodiac]) => ({ uid, gender, age_range, zodiac }));
  const lines = [rawLine('a', '\x01 \\n | \t 座'), '\\N', rawLine()];
  const landed = [await syncFile(USERS, JSON.stringify(objects)), await syncFile(LOG, lines.join('\n'))];

  const tables = landed.map(({ source, types, paths }) => ({
    name: source.name,
    columns: types,
    properties: serdeParameters(source.storage),
    location: dirname(paths[0]),
  }));
  expect(await readInSpark(tables)).toEqual({ [USERS]: users, [LOG]: lines.map((line) => [line]) });
});

test('the recorded rows of the declared tables are those that Spark reads', async () => {
  const tables = Object.entries(CASES).map(([name, table]) => ({ ...table, name, location: project(table.files).dir }));
  const answers = Object.entries(await readInSpark(tables)).map(
    ([name, rows]) => `${JSON.stringify(name)}: ${JSON.stringify(sorted(rows))}`,
  );
  await expect(`{\n${answers.join(',\n')}\n}\n`).toMatchFileSnapshot('../fixtures/sources/declared.answers');
});
