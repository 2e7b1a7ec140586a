// What every ObjectStore must do.
import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pMap from 'p-map';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.js';

const MIB = 1 << 20;

export function objectStoreContract(open) {
  const fresh = () => ({ store: open(), at: `${randomUUID()}/` });
  const bytesAt = async (store, key) => readFileSync(await store.localPath(key, scratchFolder()));

  test('reads what was written, and nothing for an absent key', async () => {
    const { store, at } = fresh();
    expect(await store.read(`${at}a`)).toBeUndefined();
    await store.write(`${at}用户 a+b`, '值');
    expect((await store.read(`${at}用户 a+b`)).body.toString()).toBe('值');
    await store.write(`${at}empty`, '');
    expect(await bytesAt(store, `${at}empty`)).toHaveLength(0);
  });

  test('reads a range of bytes', async () => {
    const { store, at } = fresh();
    await store.write(`${at}a`, '0123456789');
    expect((await store.readRange(`${at}a`, 6, 4)).toString()).toBe('6789');
    expect((await store.readRange(`${at}a`, 0, 1)).toString()).toBe('0');
  });

  test('swaps only from the version that was seen', async () => {
    const { store, at } = fresh();
    expect(await store.swap(`${at}a`, 'one', undefined)).toBe(true);
    expect(await store.swap(`${at}a`, 'two', undefined)).toBe(false);
    const { etag } = await store.read(`${at}a`);
    expect(await store.swap(`${at}absent`, 'two', etag)).toBe(false);
    expect(await store.swap(`${at}a`, 'two', etag)).toBe(true);
    expect(await store.swap(`${at}a`, 'three', etag)).toBe(false);
    expect((await store.read(`${at}a`)).body.toString()).toBe('two');
  });

  test('lets one of twenty racers win', async () => {
    const { store, at } = fresh();
    const won = await Promise.all(
      Array.from({ length: 20 }, (_, racer) => store.swap(`${at}a`, `${racer}`, undefined)),
    );
    expect(won.filter(Boolean)).toHaveLength(1);
    expect((await store.read(`${at}a`)).body.toString()).toBe(`${won.indexOf(true)}`);
  });

  test.each([1, 20])('keeps the old object when a stream fails after %i MiB', async (size) => {
    const { store, at } = fresh();
    await store.write(`${at}a`, 'old');
    const failure = new Error('cut short');
    async function* broken() {
      for (let done = 0; done < size; done++) yield Buffer.alloc(MIB);
      throw failure;
    }
    await expect(store.upload(`${at}a`, broken())).rejects.toBe(failure);
    expect((await store.read(`${at}a`)).body.toString()).toBe('old');
  });

  test('moves in a file of several parts, and gives it back', async () => {
    const { store, at } = fresh();
    const [bytes, path] = [randomBytes(35 * MIB + 1), join(scratchFolder(), 'file')];
    writeFileSync(path, bytes);
    await store.moveIn(`${at}a`, path);
    expect(existsSync(path)).toBe(false);
    expect((await bytesAt(store, `${at}a`)).equals(bytes)).toBe(true);
  });

  test.each([[[]], [[3]], [[3, 0, 4]], [[5 * MIB, 6 * MIB, 1]]])('composes objects of %j bytes', async (sizes) => {
    const { store, at } = fresh();
    const parts = sizes.map((size) => randomBytes(size));
    const keys = parts.map((_, index) => `${at}部分 ${index}`);
    await Promise.all(parts.map((part, index) => store.write(keys[index], part)));
    for (let again = 0; again < 2; again++) await store.compose(keys, `${at}whole`);
    await store.remove(keys);
    expect((await bytesAt(store, `${at}whole`)).equals(Buffer.concat(parts))).toBe(true);
  });

  test('lists and removes more than a page, within the prefix only', async () => {
    const { store, at } = fresh();
    const keys = Array.from({ length: 1005 }, (_, index) => `${at}a/${index % 3}/${index}`).sort();
    await pMap([...keys, `${at}ab/other`], (key) => store.write(key, 'xy'), { concurrency: 8 });
    const listed = await store.list(`${at}a/`);
    expect(listed.map(({ key }) => key)).toEqual(keys);
    expect(listed[0].bytes).toBe(2);
    await store.remove([...keys, `${at}absent`]);
    expect((await store.list(at)).map(({ key }) => key)).toEqual([`${at}ab/other`]);
  });
}
