import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addDays, daysBetween } from '../../core/base/days.js';
import { filterOn, mayPass } from '../../core/sql/partitioning.js';
import { compile, run } from './support.js';

const WEEKS = daysBetween('20250215', '20250305');
const TODAY = ['20250223'];
const ALL = WEEKS;

const passing = (filters, days: string[]) =>
  days.filter((dt) => filters.some((filter) => mayPass({ dt }, filterOn(filter, '20250223'))));

/** Those of some weeks' days that the run of 20250223 opens. */
async function daysOf(text: string) {
  return Object.fromEntries((await compile(text)).reads.map(({ table, filters }) => [table, passing(filters, WEEKS)]));
}

test.each([
  ["dt = '${bizdate}' AND bytes > 0", TODAY],
  ['dt = ${bizdate}', TODAY],
  ["dt BETWEEN '${bizdate-6}' AND '${bizdate}'", daysBetween('20250217', '20250223')],
  ["'${bizdate}' > dt", daysBetween('20250215', '20250222')],
  ["dt > '20250228' AND dt <= 20250303", daysBetween('20250301', '20250303')],
  ["dt IN ('${bizdate}', '20250301')", [...TODAY, '20250301']],
  ["dt = '${bizdate}' OR (dt = '${bizdate-7}' AND uid = 'a')", ['20250216', ...TODAY]],
  [
    "dt >= date_format(date_sub(to_date('${bizdate}', 'yyyyMMdd'), 6), 'yyyyMMdd')",
    daysBetween('20250217', '20250305'),
  ],
  ["dt = replace(date_add(from_unixtime(unix_timestamp('${bizdate-1}', 'yyyyMMdd')), -1), '-', '')", ['20250221']],
  ["substr(dt, 1, 6) = '${yyyymm}'", daysBetween('20250215', '20250228')],
  ["to_date(dt, 'yyyyMMdd') = date_sub('{{ ds }}', 1)", ['20250222']],
  ["dt >= '202503'", daysBetween('20250301', '20250305')],
  ["dt = '${bizdate}' OR uid = 'a'", ALL],
  ["dt <> '${bizdate}'", ALL],
  ["uid = '${bizdate}'", ALL],
])('reads the days that %s allows', async (condition, days) => {
  expect(await daysOf(`SELECT * FROM hits WHERE ${condition}`)).toEqual({ hits: days });
});

test.each([
  ["SELECT * FROM (SELECT dt AS day, count(*) FROM hits GROUP BY dt) WHERE day = '${bizdate}'", { hits: TODAY }],
  [
    "SELECT * FROM (SELECT dt FROM hits UNION SELECT dt FROM users) WHERE dt = '${bizdate}'",
    { hits: TODAY, users: TODAY },
  ],
  ["SELECT * FROM (SELECT * FROM hits LIMIT 1) WHERE dt = '${bizdate}'", { hits: ALL }],
  ["SELECT * FROM (SELECT dt, lag(uid) OVER (ORDER BY dt) FROM hits) WHERE dt = '${bizdate}'", { hits: ALL }],
  ["SELECT * FROM (SELECT dt, count(*) OVER (PARTITION BY dt) FROM hits) WHERE dt = '${bizdate}'", { hits: TODAY }],
  ["SELECT * FROM hits h LEFT JOIN users u ON h.dt = u.dt WHERE h.dt = '${bizdate}'", { hits: TODAY, users: TODAY }],
  [
    "SELECT * FROM hits h LEFT JOIN users u ON h.dt = '${bizdate}' AND u.dt = '${bizdate}'",
    { hits: ALL, users: TODAY },
  ],
  ["SELECT * FROM hits h FULL JOIN users u ON h.dt = '${bizdate}' AND u.dt = '${bizdate}'", { hits: ALL, users: ALL }],
  ["SELECT * FROM hits h ANTI JOIN users u ON h.dt = u.dt AND u.dt = '${bizdate}'", { hits: ALL, users: TODAY }],
  ["SELECT * FROM hits WHERE uid IN (SELECT uid FROM users WHERE dt = '${bizdate}')", { hits: ALL, users: TODAY }],
  ["SELECT * FROM hits WHERE dt = '${bizdate}' AND bytes > (SELECT avg(bytes) FROM hits)", { hits: ALL }],
])('follows dt through %s', async (text, days) => expect(await daysOf(text)).toEqual(days));

test('never leaves out a day that changes the result', async () => {
  const day = fc.constantFrom("'${bizdate}'", "'${bizdate-1}'", "'20250222'", '20250223');
  const comparison = (column: fc.Arbitrary<string>) =>
    fc.tuple(column, fc.constantFrom('=', '<', '>=', '<>'), fc.oneof(day, column)).map((parts) => parts.join(' '));
  const condition = (...columns: string[]) => {
    const one = comparison(fc.constantFrom(...columns));
    return fc.tuple(one, fc.constantFrom('AND', 'AND', 'OR'), one).map((parts) => parts.join(' '));
  };
  const join = fc.constantFrom('', 'LEFT', 'RIGHT', 'FULL');
  const inner = fc.constantFrom(
    'hits',
    "(SELECT * FROM hits WHERE dt = '${bizdate}')",
    '(SELECT dt FROM hits GROUP BY ROLLUP (dt))',
  );
  const query = fc
    .tuple(inner, join, condition('h.dt', 'u.dt'), condition('h.dt', 'u.dt'))
    .map(
      ([left, type, on, where]) =>
        `SELECT h.dt, u.dt FROM ${left} h ${type} JOIN users u ON ${on} WHERE ${where} ORDER BY 1, 2`,
    );
  const days = [-2, -1, 0, 1].map((offset) => addDays('20250223', offset));
  const view = (table: string, kept: string[]) =>
    `CREATE TEMP VIEW ${table} AS SELECT explode(CAST(array(${kept.map((each) => `'${each}'`)}) AS array<string>)) AS dt;`;

  await fc.assert(
    fc.asyncProperty(query, async (text) => {
      const { reads } = await compile(text);
      const pruned = reads.map(({ table, filters }) => view(table, passing(filters, days)));
      expect(await run(pruned.join('') + text)).toEqual(await run(view('hits', days) + view('users', days) + text));
    }),
    { seed: 1, numRuns: 40 },
  );
});
