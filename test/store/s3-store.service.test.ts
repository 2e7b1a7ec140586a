import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { S3Store } from '../../core/store/s3-store.js';
import { startEmulator } from '../support/emulator.js';
import { objectStoreContract } from './contract.js';

let emulator: Awaited<ReturnType<typeof startEmulator>>;

beforeAll(async () => {
  emulator = await startEmulator();
  Object.assign(process.env, emulator.env);
  await new S3Client().send(new CreateBucketCommand({ Bucket: 'contract' }));
});
afterAll(() => emulator?.stop());

objectStoreContract(() => new S3Store('contract'));

/** A store whose calls go through `change`, for answers that AWS gives and the emulator does not. */
function altered(change) {
  const client = new S3Client();
  client.middlewareStack.add((next) => (call) => change(() => next(call)), { step: 'initialize' });
  return new S3Store('contract', client);
}

test('a delete that fails for some keys is a failure', async () => {
  const store = altered(async (send) => ({
    ...(await send()),
    output: { $metadata: {}, Errors: [{ Key: 'b', Code: 'InternalError' }] },
  }));
  await expect(store.remove(['a', 'b'])).rejects.toThrow('b: InternalError');
});

test('a swap that met another write is sent again', async () => {
  let calls = 0;
  const store = altered((send) =>
    ++calls === 1 ? Promise.reject(Object.assign(new Error(), { name: 'ConditionalRequestConflict' })) : send(),
  );
  expect(await store.swap('met', 'x', undefined)).toBe(true);
});
