// What every implementation of OrderTables must do. `open` gives a fresh, empty set of tables.
import { describe, expect, it } from 'vitest';
import { queryAll, scanRound, scanStart } from '../../core/orders/tables.js';
import { collect, itemsOf, order, putAll, T0 } from './helpers.js';

const row = (pk, sk, stamp = 's') => ({ pk: { S: pk }, sk: { S: sk }, stamp: { S: stamp } });
const put = (item, ifStamp) => ({ table: 'OrderLedger', put: item, ifStamp });
const sortKeys = (items) => items.map(({ sk }) => sk.S);

export function tablesContract(open) {
  describe('the order tables', () => {
    it('give back items in the order of their keys, with every digit and character', async () => {
      const tables = await open();
      const users = ['007', '7', '用户甲😀', 'a\0b', 'a\x01', 'a', 'a\x020', 'it\'s "x"\\\n', 'k'.repeat(2048)];
      const items = users.map((user) => order(user, user.slice(0, 9), '123456789012345678901234.5678', T0));
      await putAll(tables, 'OrderSource', items);
      const keys = users.map((user) => [user, user.slice(0, 9)]);
      expect(await tables.get('OrderSource', [['nobody', 'x'], ...keys])).toEqual([undefined, ...items]);
      expect(await tables.get('OrderSource', [])).toEqual([]);
    });

    it('write, read and remove more items than one call to DynamoDB takes', async () => {
      const tables = await open();
      const items = Array.from({ length: 230 }, (_, n) => ({ count: { N: `${n}` }, totalPrice: { N: '1.5' } }));
      const keys = items.map(({ count }) => [count.N]);
      await putAll(tables, 'OrderTotalSink', items);
      expect(await tables.get('OrderTotalSink', keys)).toEqual(items);
      await tables.write([...keys.slice(1), ['999']].map((remove) => ({ table: 'OrderTotalSink', remove })));
      expect(await itemsOf(tables, 'OrderTotalSink')).toEqual([items[0]]);
    });

    it('scan and query a partition of several pages, each item once', async () => {
      const tables = await open();
      // A page ends at 1 MB on DynamoDB, and at 5,000 items in the embedded tables.
      const [count, padding] = tables.streamed ? [40, 'x'.repeat(100_000)] : [11_000, ''];
      const keys = Array.from({ length: count }, (_, n) => `${n}`.padStart(5, '0'));
      const rows = keys.map((sk) => ({ ...row('p', sk), padding: { S: padding } }));
      await putAll(tables, 'OrderLedger', rows);
      expect((await scanRound(tables, 'OrderLedger', scanStart(tables))).open).not.toEqual([]);
      expect(sortKeys(await itemsOf(tables, 'OrderLedger')).sort()).toEqual(keys);
      expect(sortKeys(await collect(queryAll(tables, 'p', count / 2)))).toEqual(keys);
    });

    it.each([
      [{}, 'abcd'],
      [{ from: 'b' }, 'bcd'],
      [{ to: 'b' }, 'ab'],
      [{ from: 'b', to: 'c' }, 'bc'],
      [{ descending: true, limit: 2 }, 'dc'],
      [{ from: 'e' }, ''],
    ])('query %j within one partition', async (range, expected) => {
      const tables = await open();
      await putAll(tables, 'OrderLedger', [...[...'cadb'].map((sk) => row('p', sk)), row('o', 'b'), row('pp', 'b')]);
      expect(sortKeys(await tables.query({ partition: 'p', limit: 9, ...range })).join('')).toBe(expected);
    });

    it.each([
      ['another stamp', put(row('p', 'held', 'new'), 'other')],
      ['an item that should be absent', put(row('p', 'held', 'new'), null)],
      ['an item that should be there', { table: 'OrderLedger', remove: ['p', 'absent'], ifStamp: 'old' }],
    ])('write nothing of a transaction that meets %s', async (_, action) => {
      const tables = await open();
      await putAll(tables, 'OrderLedger', [row('p', 'held', 'old')]);
      expect(await tables.transact([{ table: 'OrderSource', put: order('u', 'o', 1, T0) }, action])).toBe(false);
      expect(await itemsOf(tables, 'OrderSource')).toEqual([]);
      expect(await itemsOf(tables, 'OrderLedger')).toEqual([row('p', 'held', 'old')]);
    });

    it('write all of a full transaction whose stamps hold', async () => {
      const tables = await open();
      await putAll(tables, 'OrderLedger', [row('p', 'held', 'old')]);
      const puts = Array.from({ length: tables.maxActions - 1 }, (_, n) => put(row('p', `${n}`), null));
      const removal = { table: 'OrderLedger', remove: ['p', 'held'], ifStamp: 'old' };
      expect(await tables.transact([...puts, removal])).toBe(true);
      expect(await itemsOf(tables, 'OrderLedger')).toHaveLength(puts.length);
    });

    it('let one of many racing transactions win', async () => {
      const tables = await open();
      const racers = [...'abcdefgh'];
      const won = await Promise.all(racers.map((stamp) => tables.transact([put(row('p', 'prize', stamp), null)])));
      const winners = racers.filter((_, at) => won[at]);
      expect(winners).toHaveLength(1);
      expect(await itemsOf(tables, 'OrderLedger')).toEqual([row('p', 'prize', winners[0])]);
    });
  });
}
