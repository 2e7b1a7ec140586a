// Random histories of a shop, its stream and reconciles, interleaved call by call in an order that the seed decides.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readWindows } from '../../core/orders/board.js';
import { reconcile } from '../../core/orders/reconcile.js';
import { settle } from '../../core/orders/settle.js';
import { changesOf } from '../../core/orders/stream-records.js';
import { badOrders, Crash, ignoreCrash, intercept, order, plain, T0, textRows } from './helpers.js';

const KEYS = [
  ['a', '1'],
  ['a', '2'],
  ['b', '1'],
  ['c', '1'],
];

const key = fc.nat(KEYS.length - 1);
const step = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({
      kind: fc.constant('put'),
      key,
      cents: fc.constantFrom(-1999, 0, 10, 20, 1999),
      offset: fc.constantFrom(0, 29_999, 30_000, -3 * 86_400_000),
      bad: fc.constantFrom(false, false, false, true),
    }),
  },
  { weight: 3, arbitrary: fc.record({ kind: fc.constantFrom('delete', 'delete', 'expire'), key }) },
  // A shard takes any of the records so far, in any order, whether or not it has had them before.
  {
    weight: 5,
    arbitrary: fc.record({
      kind: fc.constant('deliver'),
      picks: fc.array(fc.nat(7), { minLength: 1, maxLength: 5 }),
      crashAtCall: fc.nat(14),
    }),
  },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('reconcile'), keepMissing: fc.boolean() }) },
  { weight: 6, arbitrary: fc.record({ kind: fc.constant('advance'), calls: fc.array(fc.nat(3), { maxLength: 8 }) }) },
);

/** Holds each call to the tables until `advance` picks it. */
function turnstile() {
  const waiting = [];
  const workers = [];
  let running = 0;
  const advance = async (pick) => {
    await new Promise(setImmediate);
    await waiting.splice(pick % Math.max(1, waiting.length), 1)[0]?.();
  };
  return {
    advance,
    hold: (call) => new Promise((resolve, reject) => waiting.push(() => call().then(resolve, reject))),
    start(work) {
      running++;
      workers.push(work.finally(() => running--));
    },
    async finish() {
      const all = Promise.all(workers);
      all.catch(() => undefined);
      while (running > 0) await advance(waiting.length - 1);
      await all;
    },
  };
}

function shopOf(tables) {
  const [present, counted, records] = [new Map(), new Map(), []];
  const change = async ({ kind, key: at, cents, offset, bad }) => {
    const [user, id] = KEYS[at];
    const OldImage = present.get(at);
    if (kind !== 'put' && !OldImage) return;
    const NewImage = kind === 'put' ? order(user, id, cents / 100, T0 + offset) : undefined;
    if (bad) NewImage.price = { S: 'free' };
    await tables.write([{ table: 'OrderSource', ...(NewImage ? { put: NewImage } : { remove: KEYS[at] }) }]);
    present.set(at, NewImage);
    if (kind !== 'expire') counted.set(at, NewImage && !bad ? { cents, offset } : undefined);
    // They pass 38 digits, and gain a digit on the way.
    const SequenceNumber = `${10n ** 39n - 4n + BigInt(records.length)}`;
    records.push({
      eventName: NewImage ? (OldImage ? 'MODIFY' : 'INSERT') : 'REMOVE',
      userIdentity: kind === 'expire' ? { type: 'Service', principalId: 'dynamodb.amazonaws.com' } : undefined,
      dynamodb: { Keys: { UserId: { S: user }, OrderId: { S: id } }, OldImage, NewImage, SequenceNumber },
    });
  };
  return { present, counted, records, change };
}

function expectedWindows(counted) {
  const text = (offset) => new Date(T0 + offset).toISOString().replace('T', ' ').slice(0, 19);
  const orders = [...counted.values()].filter(Boolean);
  return [-3 * 86_400_000, 0, 30_000].flatMap((begin) => {
    const inside = orders.filter(({ offset }) => offset >= begin && offset < begin + 30_000);
    const cents = inside.reduce((sum, each) => sum + each.cents, 0);
    return inside.length > 0 ? [[text(begin), text(begin + 30_000), `${inside.length}`, `${cents / 100}`]] : [];
  });
}

async function play(tables, steps) {
  const gate = turnstile();
  const shop = shopOf(tables);
  const acknowledged = new Set();
  // Small transactions, so that a batch takes several and can crash between them.
  const worker = (crashAtCall) => {
    let calls = 0;
    const around = async (_, call) => {
      const answer = await gate.hold(call);
      if (++calls === crashAtCall) throw new Crash();
      return answer;
    };
    return intercept(tables, around, { maxActions: 7 });
  };
  const deliver = async (batch, crashAtCall) => {
    await settle(worker(crashAtCall), batch.flatMap(changesOf));
    for (const record of batch) acknowledged.add(record);
  };
  for (const each of steps) {
    if (each.kind === 'advance') {
      for (const pick of each.calls) await gate.advance(pick);
    } else if (each.kind === 'deliver') {
      const batch = each.picks.flatMap((back) => shop.records.at(-1 - back) ?? []);
      gate.start(deliver(batch, each.crashAtCall).catch(ignoreCrash));
    } else if (each.kind === 'reconcile') {
      gate.start(reconcile(worker(), { keepMissing: each.keepMissing }));
    } else {
      await shop.change(each);
    }
  }
  // Two shards get only what was never acknowledged, newest first, while the earlier workers are still under way.
  const owed = shop.records.filter((record) => !acknowledged.has(record)).reverse();
  for (const shard of [0, 1]) gate.start(deliver(owed.filter((_, at) => at % 2 === shard)));
  await gate.finish();
  return shop;
}

/** `fresh` gives empty tables. */
export function historiesProperty(fresh, numRuns) {
  it('keeps the windows equal to a recount through any history', async () => {
    const property = fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 60, size: 'max' }), async (steps) => {
      const tables = await fresh();
      const { present, counted } = await play(tables, steps);
      const expected = expectedWindows(counted);
      expect(await textRows(tables, 'OrderStreamSink')).toEqual(expected);
      const { rows } = await readWindows(tables, { from: '2025-01-01' });
      expect(plain(rows).map((row) => Object.values(row).map(String))).toEqual(expected);
      const bad = KEYS.filter((_, at) => present.get(at)?.price.S);
      expect((await badOrders(tables)).map((row) => row.slice(0, 2))).toEqual(bad);
    });
    await fc.assert(property, { numRuns, seed: 20_250_223 });
  });
}
