import { expect, test } from 'vitest';
import { UsageError } from '../../core/base/errors.js';
import { nameFromFolder } from '../../core/plan/names.js';
import { loadProject } from '../../core/project/load.js';
import { ADS, configWith, DWD, model, TestProject } from '../support/cli.js';

const config = (more) => ({ 'daybook.yaml': configWith({ more }) });

test.each([
  [config('timezon: UTC'), 'daybook.yaml:7:1  unknown key "timezon". Did you mean "timezone"?'],
  [config('schedule:\n  pased: true'), 'daybook.yaml:8:3  unknown key "pased" under schedule. Did you mean "paused"?'],
  [
    config('  other:\n    form: x.csv'),
    'daybook.yaml:8:5  unknown key "form" under sources.other. Did you mean "from"?',
  ],
  [config('timezone: Mars/Olympus'), 'daybook.yaml:7:1  timezone: name an IANA time zone'],
  [config(`models:\n  ${ADS}: { engine: sprak }`), 'must be one of auto, duckdb, spark. Did you mean "spark"?'],
  [config('frozen: [ads_user_info]'), 'daybook.yaml:7:10  unknown table "ads_user_info"'],
  [config('timezon: UTC\nvariables:\n  a:\n  b:'), /^.*7:1 .*"timezon".*\n.*9:3 .*is blank.*\n.*10:3 .*is blank.*$/],
  [config('  other:\n    form: x.csv'), /Did you mean "from"\?$/],
  [{ 'checks.yaml': `${ADS}:\n  - check: uniq` }, /2:5 .* \(item 1\).check: must be one of .*Did you mean "unique"/],
  [config('aws: [\n'), 'daybook.yaml:8:1'],
  [{ 'checks.yaml': `${ADS}:\n  - check: unique\n    column: uidd` }, /checks.yaml:2:5 .*uidd.*Did you mean "uid"/],
  [
    { 'checks.yaml': `${DWD}: [{ check: references, column: uid, table: ${ADS} }]` },
    'a check reads a table that waits for the checked one',
  ],
  [
    { 'models/orders/order_total_sink.sql': Object.values(model('order_total_sink', 'n INT', 'SELECT 1'))[0] },
    'needs a column "count"',
  ],
])('%j is refused with its place', async (files, message) => {
  const loading = loadProject(TestProject.sample(files).dir);
  await expect(loading).rejects.toThrow(UsageError);
  await expect(loading).rejects.toThrow(message);
});

test('checks of a table that is gone give a notice', async () => {
  const { notices } = await loadProject(TestProject.sample({ 'checks.yaml': 'gone: [{ check: has_rows }]' }).dir);
  expect(notices).toEqual([expect.stringContaining('checks.yaml:1:1  there is no table "gone"')]);
});

test('folders whose names CloudFormation cannot take still get different names', () => {
  expect(nameFromFolder('/a/my shop')).toBe('my-shop');
  expect(nameFromFolder('/a/商店')).toMatch(/^project-[0-9a-f]{8}$/);
  expect(nameFromFolder('/a/商店')).not.toBe(nameFromFolder('/a/仓库'));
});
