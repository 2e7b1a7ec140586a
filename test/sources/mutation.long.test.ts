// Damaged input must give a result or a DataError. Any other error would be retried, and shown as a bug.
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DataError } from '../../core/base/errors.js';
import { readOrderFile } from '../../core/sources/order-file.js';
import { fixture, LOG, project, USERS } from './helpers.js';

// A sync mostly waits for the disk, so the tests run side by side.
const RUNS = Number(process.env.DAYBOOK_MUTATIONS ?? 1);
const combined = '192.0.2.1 - u1 [23/Feb/2025:10:00:00 +0000] "GET / HTTP/1.1" 200 5 "-" "curl/8 \\"x\\""\n'.repeat(4);
const object =
  '{"UserId":"座","OrderId":"o","price":1.5,"time":"2025-02-23T10:00:00Z","timestamp":1,"url":"/","a":{"b":["c"]}}';
const [jsonLines, jsonArray] = [`${object}\n`.repeat(4), `[${object},\n${object}]`];
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

const piece = fc.oneof(
  fc.uint8Array({ maxLength: 4 }),
  fc
    .constantFrom(...'"\\\r\n,;|{}[]:-.e9\0\uFEFF', '##@@', '\\u', '9'.repeat(50), 'e999', '__proto__')
    .map((text) => Buffer.from(text)),
);
const mutated = (samples) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.noBias(fc.nat(9999)), fc.nat(30), piece), { minLength: 1, maxLength: 5 }),
    )
    .map(([sample, edits]) =>
      edits.reduce((bytes, [place, cut, put]) => {
        const at = place % (bytes.length + 1);
        return Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + (cut > 25 ? cut ** 2 : cut % 3))]);
      }, Buffer.from(sample)),
    );

function survives(samples, runs, read) {
  const shop = project();
  return fc.assert(
    fc.asyncProperty(mutated(samples), async (bytes) => {
      shop.write('in', bytes);
      await read(shop).catch((error) => (error instanceof DataError ? undefined : Promise.reject(error)));
    }),
    { seed: 7, numRuns: runs * RUNS, endOnFailure: true },
  );
}

test.concurrent.each([
  [LOG, [fixture('user_log.txt'), combined, jsonLines, gzipSync(combined), utf16(combined)]],
  [
    USERS,
    [fixture('users.txt'), 'uid,gender,age_range,zodiac\n"1",2,3,4\n', '{"uid":"a|b"}\n', utf16(fixture('users.txt'))],
  ],
])('damaged input to %s lands as sound text, or is refused', (name, samples) =>
  survives(samples, 250, async (shop) => {
    const { paths, rows } = await shop.sync(name, { from: 'in', maxMalformed: 1 });
    const bytes = readFileSync(paths[0]);
    expect(isUtf8(bytes)).toBe(true);
    expect(bytes.toString()).not.toMatch(/\r|(^|\n)[ \t]*\n|[^\n]$/);
    expect(bytes.toString().split('\n').length - 1).toBe(rows);
  }),
);

test.concurrent('a damaged table lands with the types that were inferred from it, or is refused', () => {
  let count = 0;
  return survives(
    [fixture('orders.csv'), 'a;b;c\n1,5;01.02.2025;true\n2;2025-02-23 10:00;"false"\n', jsonLines, jsonArray],
    50,
    async (shop) => {
      const landed = await shop.sync(`t${count++}`, { from: 'in', maxMalformed: 1 }).catch((error) => {
        expect(error.message).not.toContain('does not fit');
        throw error;
      });
      if (landed.files.length > 0) expect(await landed.table()).toHaveLength(landed.rows);
    },
  );
});

test.concurrent('a damaged order file gives records, or is refused', () =>
  survives([fixture('orders.csv'), jsonLines, jsonArray], 400, async (shop) => {
    for await (const batch of readOrderFile(join(shop.dir, 'in'), { timezone: 'Europe/Berlin' })) {
      expect(batch.every(({ line }) => line > 0)).toBe(true);
    }
  }));
