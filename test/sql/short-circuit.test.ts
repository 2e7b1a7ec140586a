import { expect, test } from 'vitest';
import { compileQuestion, withOwnEngine } from '../../scripts/sql/ask-duckdb.js';

// element_at fails on the index 0, so each operand after the one that settles the result would fail the query.
const operands = (count) =>
  Array.from({ length: count }, (_, at) => `element_at(array(7), if(n < ${at}, 0, n - ${at} + 1))`);
const CHAINS = {
  coalesce: [(count) => `coalesce(${operands(count)})`, '7'],
  OR: [
    (count) =>
      operands(count)
        .map((each) => `${each} = 7`)
        .join(' OR '),
    true,
  ],
  AND: [
    (count) =>
      operands(count)
        .map((each) => `${each} <> 7`)
        .join(' AND '),
    false,
  ],
};

test.each(Object.keys(CHAINS))(
  'a long %s stops at the operand that settles it, and its SQL grows in step',
  async (name) => {
    const [chain, result] = CHAINS[name];
    const question = (count) => ({
      timezone: 'UTC',
      setup: [],
      query: `SELECT ${chain(count)} FROM VALUES (0), (5), (39) t(n)`,
    });
    const [short, long] = await Promise.all([6, 12].map((count) => compileQuestion(question(count))));
    expect(long.sql.length).toBeLessThan(3 * short.sql.length);
    expect(await withOwnEngine((ask) => ask(question(40)))).toMatchObject({ rows: [[result], [result], [result]] });
  },
);
