// What the emulator would take, and AWS would not.
import { expect, test } from 'vitest';
import { bytesOf, measureTemplate } from '../../infra/limits.js';
import { Lab } from '../support/lab.js';

test("a role's inline policies count together, with references at the length that they will have", () => {
  const policy = {
    Type: 'AWS::IAM::Policy',
    Properties: {
      Roles: [{ Ref: 'R' }],
      PolicyDocument: { a: { 'Fn::Join': ['-', ['b', { Ref: 'AWS::AccountId' }]] } },
    },
  };
  const measured = measureTemplate(
    JSON.stringify({ Resources: { R: { Type: 'AWS::IAM::Role' }, A: policy, B: policy } }),
  );
  expect(measured.find(({ what }) => what.includes('inline')).size).toBe(2 * '{"a":"b-123456789012"}'.length);
});

test("a function's ARN counts at its full length, and a bucket's at its own", () => {
  const longest = `arn:aws:lambda:ap-southeast-2:123456789012:function:${'f'.repeat(64)}`;
  expect(bytesOf({ 'Fn::GetAtt': ['Model', 'Arn'] })).toBeGreaterThanOrEqual(longest.length);
  expect(bytesOf({ 'Fn::GetAtt': ['DaybookBucket', 'Arn'] })).toBe(`arn:aws:s3:::${'b'.repeat(63)}`.length);
});

test('synth fails past a limit, and names what to change', async () => {
  const sources = Array.from(
    { length: 80 },
    (_, at) => `  t${at}: { from: 's3://b/${'k'.repeat(900)}${at}', columns: { a: int } }`,
  );
  const { code, stderr } = await Lab.of({ 'daybook.yaml': `sources:\n${sources.join('\n')}` }).call('synth');
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(/managed policies .*SyncFiles.*AWS allows 10\. .*"sources"/),
  ]);
});

test('a key beyond Latin-1, a zone in lower case and a secret with only a variable', async () => {
  const { stdout, stderr } = await Lab.of({
    'daybook.yaml': `timezone: asia/shanghai\nsources:
      goods: { from: 's3://exports/shop/商品/\${bizdate}.csv', columns: { a: int } }
      users: { from: 'mysql://reader@db.example/shop/users', columns: { a: int }, password: { env: SHOP_PASSWORD } }`,
  }).ok('synth');
  const resources = Object.values(JSON.parse(stdout).Resources);
  const policies = JSON.stringify(resources.filter(({ Type }) => Type.startsWith('AWS::IAM')));
  expect(policies).toContain(':s3:::exports/shop/*/*.csv');
  expect(policies).toMatch(/^[ -\xff]*$/);
  expect(resources.find(({ Type }) => Type === 'AWS::Scheduler::Schedule').Properties.ScheduleExpressionTimezone).toBe(
    'Asia/Shanghai',
  );
  expect(stderr.match(/^warning.*/gm)).toEqual([
    expect.stringContaining('users will fail on AWS, where SHOP_PASSWORD is not set'),
  ]);
});

test('two tables cannot have one name in Glue', async () => {
  const script = ['dwd.s', 'dws.s', 'dwd__s'].map((table) => `INSERT OVERWRITE ${table} SELECT 1 AS n;`).join('');
  const { code, stderr } = await Lab.of({ 'daybook.yaml': '{}', 'models/all.sql': script }).call('synth');
  expect([code, stderr]).toEqual([2, expect.stringContaining('would both be dwd__s in Glue')]);
});
