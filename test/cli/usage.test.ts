import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startDaybook, succeeded, TestProject } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const project = TestProject.sample();

test.each([
  [['rnu'], /Did you mean run/],
  [['run', '--resinc'], /Did you mean --resync/],
  [['run', '20250301'], /too many arguments.*\nAdd --help/],
  [['run', '--date', '20250230'], /real day/],
  [['run', '--select', 'dwd_log_info_di_sprak'], /Did you mean "dwd_log_info_di_spark"/],
  [['backfill', '--from', '20250302', '--to', '20250301'], /before it starts/],
  [['backfill', '--from', '20000101', '--to', '20250301'], /at most 1830 days/],
  [['destroy', '--yes', '--stack', 'Other'], /your own CDK app/],
  [['query', 'DROP TABLE ads_user_info_1d_spark'], /query:1:1/],
])('%j exits 2 with a plain message', async (args, message) => {
  const { code, stdout, stderr } = await project.call(...args);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("every command's help has an example", async () => {
  const check = async (path) => {
    const { stdout } = await succeeded(startDaybook([...path, '--help']).ended);
    expect(stdout, path.join(' ')).toMatch(/Examples?:\n +daybook /);
    const commands = [...(stdout.split('Commands:')[1]?.split('\n\n')[0] ?? '').matchAll(/^ {2}(?!help)(\w+)/gm)];
    for (const [, name] of commands) await check([...path, name]);
    return commands.length;
  };
  expect(await check([])).toBeGreaterThan(10);
});

test('init writes a project that runs with no warning, and never overwrites one', async () => {
  const fresh = new TestProject(join(scratchFolder(), '新 shop'));
  await succeeded(startDaybook(['init', fresh.dir]).ended);
  expect(JSON.parse(fresh.read('daybook.schema.json')).properties).toHaveProperty('timezone');
  expect(existsSync(join(fresh.dir, '.daybook'))).toBe(false);
  const { stdout, stderr } = await fresh.ok('run');
  expect(stderr).toBe('');
  expect(stdout).not.toContain('\x1b');
  expect(await startDaybook(['init', fresh.dir]).ended).toMatchObject({ code: 2 });
});

test('CSV keeps formulas as text, and leaves numbers alone', async () => {
  const sql = `SELECT '=1+1' a, '@x' b, -5 c, '-5' d, '' e, NULL f, 'x,"y"' g, '+a' \`=h\``;
  expect((await project.ok('query', sql, '--format', 'csv')).stdout).toBe(
    `a,b,c,d,e,f,g,'=h\n'=1+1,'@x,-5,-5,"",,"x,""y""",'+a\n`,
  );
});

test('JSON keeps every digit, and a table spells out control characters', async () => {
  const { stdout } = await project.ok(
    'query',
    'SELECT 9007199254740993 n, 12345678901234567890.1234 d',
    '--format',
    'json',
  );
  expect(stdout).toContain('{"n":9007199254740993,"d":12345678901234567890.1234}');
  expect((await project.ok('query', "-- a comment\nSELECT '\\u001b[2J' s")).stdout).toContain('\\x1b[2J');
});
