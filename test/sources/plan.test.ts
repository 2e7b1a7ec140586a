import { expect, test } from 'vitest';
import { UsageError } from '../../core/base/errors.js';
import { LOG, project, USERS } from './helpers.js';

test.each([
  [USERS, { from: 'mysql://me:hunter2@db/shop/users' }, 'holds a password'],
  [USERS, { from: 'mysql://me:12/hunter2@db/shop/users' }, 'mysql://'],
  [LOG, { from: 'https://me:hunter2@logs.example/a' }, 'holds a password'],
  [LOG, { from: 'https://logs.example/a', headers: { Authorization: 'hunter2' } }, 'looks like a secret'],
  [LOG, { from: 'ftp://logs.example/a' }, 'ftp:// cannot be read'],
  [LOG, { from: 'http://' }, 'not a valid http://'],
  [LOG, { from: 'logs/${date}.txt' }, 'Only ${bizdate}'],
  [LOG, { from: 'a', encoding: 'klingon' }, 'unknown encoding'],
  [LOG, { from: 'a', logFormat: '$remote_addr $request' }, 'no variable for the time'],
  [LOG, { from: 'a', fields: { tme: 'at' } }, 'Did you mean "time"?'],
  [LOG, { from: 'a', separator: ',' }, 'only applies to separated text'],
  [USERS, { from: 'mysql://me@db/shop' }, 'database/table'],
  [USERS, { from: 'mysql://me@db/shop/users', tls: { ca: 'absent.pem' } }, 'absent.pem'],
  ['t', { from: 'a', columns: { n: 'integr' } }, 'the column n'],
  ['t', { from: 'a', columns: { dt: 'string' } }, 'partition column'],
  ['t', { from: 'a', columns: { waits: 'array<interval day>' } }, 'no source can fill'],
  ['newer', { from: 'a' }, 'newer Daybook'],
])('%s refuses %j', async (name, config, message) => {
  const shop = project({ 'schemas/newer.json': '{"version": 2}' });
  const error = await shop.plan(name, config).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toContain(message);
  expect(error.message).not.toContain('hunter2');
});

test('the fixed sources land at their fixed keys, whether or not their files exist', async () => {
  const { plan } = project();
  expect(await plan(LOG, { from: 'absent-${bizdate}' })).toMatchObject({
    dated: true,
    storage: { fixedKey: 'ods_raw_log_d/log_${bizdate}/log_${bizdate}.txt' },
  });
  expect(await plan(USERS, { from: 'absent' })).toMatchObject({
    dated: false,
    storage: { separator: '|', fixedKey: 'ods_user_info_d/user_${bizdate}/user_${bizdate}.txt' },
  });
});

test.each([
  [{ from: 'logs/${bizdate}.txt' }, { localFiles: ['logs/20250222.txt', 'logs/20250223.txt'] }],
  [{ from: 's3://logs/web/${bizdate}/{a,b}-?.gz' }, { s3Objects: ['logs/web/*/*-*.gz'] }],
  [{ from: 's3://logs/web/' }, { s3Objects: ['logs/web/*'] }],
  [{ from: 'https://logs.example/a', headers: { Accept: 'a', Key: { secret: 'k' } } }, { secrets: [{ secret: 'k' }] }],
  [
    { from: 'mysql://me@db/shop/users', password: { secret: 'p' } },
    { network: 'database', secrets: [{ secret: 'p' }] },
  ],
])('%j needs %j', async (config, needs) => {
  const shop = project({ 'logs/20250222.txt': '', 'logs/20250223.txt': '', 'logs/notes.txt': '' });
  const none = { network: 'public', localFiles: [], s3Objects: [], secrets: [] };
  expect((await shop.plan(USERS, config)).needs).toEqual({ ...none, ...needs });
});
