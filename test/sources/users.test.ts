import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SAVED_FORMS } from '../text/saved-forms.js';
import { fixture, syncFile, USERS } from './helpers.js';

test.each(Object.entries(SAVED_FORMS))('users land the same when saved %s', async (_, save) => {
  const landed = await syncFile(USERS, save(fixture('users.txt')));
  expect(landed.text()).toBe(fixture('users.txt'));
  expect(landed).toMatchObject({ rows: 9, malformed: undefined });
});

test('a file is read as Hive reads it, backslashes and quotes included', async () => {
  const landed = await syncFile(USERS, 'a|\\N||x|extra\n\nb|y\n"c|C:\\new\\| z |\\\\N\n\\N|\\Nx|x\\N|\\N\n');
  expect(await landed.table()).toEqual([
    ['a', null, '', 'x'],
    ['b', 'y', null, null],
    ['"c', 'C:\\new\\', ' z ', '\\\\N'],
    [null, '\\Nx', 'x\\N', null],
  ]);
});

test.each([
  ['a header', 'uid|gender|age_range|zodiac\n007|女||\\N\n7|男|20-30岁|白羊座\n'],
  ['a title and another order', 'Users, February\n\nZodiac|Age Range|GENDER|UID\n\\N||女|007\n白羊座|20-30岁|男|7\n'],
  ['commas', 'uid,gender,age_range,zodiac,note\n007,女,,\\N,"a, b"\n"7",男,20-30岁,白羊座,\n'],
  ['semicolons and no header', '007;女;;\\N\n7;男;20-30岁;白羊座\n'],
  ['quotes throughout', '"007"|"女"|""|"\\N"\n"7"|"男"|"20-30岁"|"白羊座"\n'],
  [
    'JSON',
    '{"uid":"007","gender":"女","age_range":""}\n{"uid":7,"gender":"男","ageRange":"20-30岁","zodiac":"白羊座"}',
  ],
])('users may come with %s', async (_, content) => {
  expect(await (await syncFile(USERS, content)).table()).toEqual([
    ['007', '女', '', null],
    ['7', '男', '20-30岁', '白羊座'],
  ]);
});

test.each([
  ['<html><body>a|b</body></html>', 'HTML'],
  ['Service unavailable', 'has no line with a "|"'],
  ['{"error":"denied"}', 'it has no key "uid"'],
  ['uid,gender,age,zodiac\n1,2,3,4', 'has no column "age_range"'],
])('%j is not a user table', async (content, message) => {
  await expect(syncFile(USERS, content)).rejects.toThrow(message);
});

test('a list of bare ids is users with no other fields', async () => {
  expect((await syncFile(USERS, 'u1\nu2')).text()).toBe('u1\nu2\n');
});

test('any value comes back whole, and shifts nothing', async () => {
  const value = fc.option(fc.string({ unit: fc.constantFrom(...'|\\\n\rNnrbs "座😀\0') }));
  const rows = fc.sample(fc.tuple(value, value, value, value), { seed: 4, numRuns: 3000 });
  const json = rows.map(([uid, gender, age_range, zodiac]) => ({ uid, gender, age_range, zodiac }));
  const landed = await syncFile(USERS, JSON.stringify(json));
  expect(landed.text()).not.toContain('\r');
  expect(await landed.table()).toEqual(rows);
});
