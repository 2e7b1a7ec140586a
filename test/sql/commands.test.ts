import { expect, test } from 'vitest';
import { ADS, DWD, DWS, model, TestProject } from '../support/cli.js';

const TEST_FILE = `tests/${ADS}.yaml`;
const visits = (pv: string) => `
counts views:
  date: 20250101
  given:
    ${DWS}:
      - { uid: 007, device: ipad }
      - { uid: 007, device: iphone }
      - { uid: 007, dt: 20241231 }
      - { uid: null }
  expect:
    - { uid: 007, device: iphone, pv: ${pv} }
    - { uid: ~, pv: 1 }
`;

test('compile lists what each model reads, and shows the SQL of one', async () => {
  const project = TestProject.sample();
  expect((await project.ok('compile')).stdout).toMatch(new RegExp(`${ADS} +DuckDB +reads ${DWS} \\(bizdate\\)`));
  expect((await project.ok('compile', DWD, '--date', '20250223')).stdout).toMatch(/string_split.*= '20250223'/s);
  expect(await project.call('compile', 'dwd_log_info')).toMatchObject({ code: 2, stdout: '' });
});

test("test passes the sample's tests and a new one", async () => {
  const { stdout, stderr } = await TestProject.sample({ [TEST_FILE]: visits('2') }).ok('test');
  expect(stdout).toContain(`✓ ${ADS}  counts views`);
  expect(stderr).toBe('3 passed\n');
});

test('test shows the rows that differ, and exits 1', async () => {
  const { code, stdout } = await TestProject.sample({ [TEST_FILE]: visits('3') }).call('test', ADS);
  expect(code).toBe(1);
  expect(stdout.split('\n')).toEqual([
    `✗ ${ADS}  counts views  (${TEST_FILE}:2:1)`,
    '    missing     {"uid":"007","device":"iphone","pv":3}',
    '    unexpected  {"uid":"007","device":"iphone","pv":2}',
    '',
  ]);
});

test.each([
  [visits('many'), 1, 'line 11: "many" is no bigint.'],
  [visits('2, devise: x'), 2, `${TEST_FILE}:11:7  unknown column "devise". Did you mean "device"?`],
  [visits('2').replace(DWS, DWD), 2, `${TEST_FILE}:5:5  ${ADS} does not read ${DWD}.`],
])('test reports a wrong test file (%#)', async (text, expected, message) => {
  const { code, stdout, stderr } = await TestProject.sample({ [TEST_FILE]: text }).call('test', ADS);
  expect([code, stdout + stderr]).toEqual([expected, expect.stringContaining(message)]);
});

test('compile says when a model calls a slow function', async () => {
  const project = TestProject.sample(model('words', 'n INT', 'SELECT size(sentences(uid)) FROM ods_user_info_d_spark'));
  expect((await project.ok('compile')).stderr).toMatch(/^notice {2}words calls sentences for each row/m);
});
