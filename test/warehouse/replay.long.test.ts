// Random scripts run with reruns, rollbacks and faults, and must end as a plain replay of the days in memory does.
import { afterEach, expect, test, vi } from 'vitest';
import { addDays, daysBetween } from '../../core/base/days.js';
import { seeded } from '../../core/base/seeded.js';
import { sorted } from '../support/cli.js';
import { faultyTarget } from '../support/in-process.js';
import { Lab } from '../support/lab.js';

const DAYS = daysBetween('20250227', '20250302');
const ROUNDS = Number(process.env.DAYBOOK_ROUNDS ?? 6);

afterEach(() => vi.restoreAllMocks());

/** Every table has the columns id, v and p, and may have dt. `keys` are those that partition it. */
const ddl = ({ name, keys }) =>
  `CREATE TABLE IF NOT EXISTS ${name} (id INT, v BIGINT${keys.includes('p') ? '' : ', p STRING'})` +
  (keys.length > 0 ? ` PARTITIONED BY (${keys.map((key) => `${key} STRING`)})` : '');

/** A query that gives id, v and p with each id once, and the same as a function of the tables in memory. */
function drawInput(pick, tables) {
  const from = pick([undefined, undefined, ...tables]);
  if (!from) return { sql: "SELECT id, v, p FROM feed WHERE dt = '${bizdate}'", rows: (state, day) => state.feed[day] };
  const recent = from.keys.includes('dt') && pick([true, false]);
  return {
    sql: `SELECT id, sum(v) % 97 AS v, min(p) AS p FROM ${from.name} ${recent ? "WHERE dt >= '${bizdate-1}'" : ''} GROUP BY id`,
    rows(state, day) {
      const rows = state[from.name].filter(({ dt }) => !recent || dt >= addDays(day, -1));
      return [...new Set(rows.map(({ id }) => id))].map((id) => {
        const own = rows.filter((row) => row.id === id);
        return {
          id,
          v: own.reduce((sum, { v }) => sum + v, 0) % 97,
          p: own.flatMap(({ p }) => p ?? []).sort()[0] ?? null,
        };
      });
    },
  };
}

function drawInsert(pick, { name, keys }) {
  const [overwrite, offset] = [pick([true, false]), pick([0, 0, -1])];
  const partition = keys.map((key) => (key === 'dt' ? `dt = '\${bizdate${offset || ''}}'` : key));
  return {
    head: `INSERT ${overwrite ? 'OVERWRITE' : 'INTO'} TABLE ${name} ${keys.length > 0 ? `PARTITION (${partition})` : ''}`,
    apply(state, day, given) {
      const dt = keys.includes('dt') ? addDays(day, offset) : undefined;
      const isReplaced = (row) =>
        overwrite && row.dt === dt && (!keys.includes('p') || given.some(({ p }) => p === row.p));
      state[name] = [...state[name].filter((row) => !isReplaced(row)), ...given.map((row) => ({ ...row, dt }))];
    },
  };
}

/** Each kind of statement, as SQL and as what it does to the tables in memory. */
function drawStatement(pick, table, readable, side) {
  const { name, keys } = table;
  const [input, insert] = [drawInput(pick, readable), drawInsert(pick, table)];
  const keep = (test) => (state, day) => {
    state[name] = state[name].filter((row) => test(row, day));
  };
  const fill = (state, day) => insert.apply(state, day, input.rows(state, day));
  const daily = keys.includes('dt');
  const kinds = [
    [`${insert.head} ${input.sql}`, fill],
    [`${insert.head} ${input.sql}`, fill],
    [`CREATE TABLE tmp AS ${input.sql}; ${insert.head} SELECT * FROM tmp; DROP TABLE tmp`, fill],
    [`CREATE OR REPLACE TEMP VIEW given AS ${input.sql}; ${insert.head} SELECT * FROM given`, fill],
    [
      `FROM (${input.sql}) given INSERT INTO ${side.name} SELECT * WHERE v > 4 ${insert.head} SELECT *`,
      (state, day) => {
        state[side.name].push(...input.rows(state, day).filter(({ v }) => v > 4));
        fill(state, day);
      },
    ],
    [`TRUNCATE TABLE ${name}`, keep(() => false)],
    [`DELETE FROM ${name} WHERE v % 3 = 0`, keep(({ v }) => v % 3 !== 0)],
    [`DELETE FROM ${name} WHERE p = 'a'`, keep(({ p }) => p !== 'a')],
    [
      `UPDATE ${name} SET v = v + 1, p = IF(v % 2 = 0, 'b', p) WHERE id <> 2`,
      (state) => {
        state[name] = state[name].map((row) =>
          row.id === 2 ? row : { ...row, v: row.v + 1, p: row.v % 2 === 0 ? 'b' : row.p },
        );
      },
    ],
    [
      `MERGE INTO ${name} t USING (${input.sql}) s ON t.id = s.id WHEN MATCHED AND s.v % 4 = 0 THEN DELETE
       WHEN MATCHED THEN UPDATE SET v = t.v + s.v
       WHEN NOT MATCHED THEN INSERT (id, v, p${daily ? ', dt' : ''}) VALUES (s.id, s.v, s.p${daily ? ", '${bizdate}'" : ''})`,
      (state, day) => {
        const given = input.rows(state, day);
        const added = given.filter(({ id }) => !state[name].some((row) => row.id === id));
        const kept = state[name].flatMap((row) => {
          const match = given.find(({ id }) => id === row.id);
          return !match ? row : match.v % 4 === 0 ? [] : { ...row, v: row.v + match.v };
        });
        state[name] = [...kept, ...added.map((row) => ({ ...row, dt: daily ? day : undefined }))];
      },
    ],
    ...(daily
      ? [
          [
            `ALTER TABLE ${name} DROP IF EXISTS PARTITION (dt = '\${bizdate-2}')`,
            keep(({ dt }, day) => dt !== addDays(day, -2)),
          ],
        ]
      : []),
    ...(keys.includes('p') ? [[`TRUNCATE TABLE ${name} PARTITION (p = 'b')`, keep(({ p }) => p !== 'b')]] : []),
  ];
  const [sql, apply] = pick(kinds);
  return { sql, apply };
}

function drawWarehouse(random) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const tables = ['t0', 't1', 't2'].map((name) => ({ name, keys: pick([[], ['p'], ['dt'], ['dt', 'p']]) }));
  const side = { name: 'side', keys: [] };
  const files = {
    'daybook.yaml': "sources:\n  feed: { from: 'feed/${bizdate}.csv', columns: { id: int, v: bigint, p: string } }\n",
  };
  files['models/tables.sql'] = [...tables, side].map(ddl).join(';\n');
  const steps = [];
  for (const [at, table] of tables.entries()) {
    for (const script of pick([['a'], ['a'], ['a', 'b']])) {
      const statements = Array.from({ length: pick([1, 2, 3]) }, () =>
        drawStatement(pick, table, tables.slice(0, at + 1), side),
      );
      files[`models/${table.name}${script}.sql`] = statements.map(({ sql }) => sql).join(';\n');
      steps.push(...statements.map(({ apply }) => apply));
    }
  }
  files['models/whole.sql'] = 'DROP TABLE IF EXISTS whole; CREATE TABLE whole AS SELECT id, v, p FROM t2';

  const state = { feed: {}, side: [], t0: [], t1: [], t2: [] };
  for (const day of DAYS) {
    state.feed[day] = [1, 2, 3, 4]
      .filter((id) => id === 1 || random() < 0.6)
      .map((id) => ({ id, v: Math.floor(random() * 10), p: pick(['a', 'b', 'c/d', null]) }));
    files[`feed/${day}.csv`] = `id,v,p\n${state.feed[day].map(({ id, v, p }) => `${id},${v},${p ?? ''}\n`).join('')}`;
    for (const apply of steps) apply(state, day);
  }
  return { pick, files, state: { ...state, whole: state.t2 }, tables: [...tables, side, { name: 'whole', keys: [] }] };
}

test.each(Array.from({ length: ROUNDS }, (_, at) => at + 1))('the warehouse of seed %i', async (seed) => {
  const random = seeded(seed);
  const { pick, files, state, tables } = drawWarehouse(random);
  const lab = Lab.of(files);
  vi.spyOn(Math, 'random').mockReturnValue(0); // The retries' jitter then waits no time.
  for (const day of [...DAYS.filter(() => random() < 0.8), pick(DAYS)]) await lab.attempt(day);
  await lab.attempt(pick(DAYS), { rollback: true, select: [`${pick(tables).name}${pick(['', '+'])}`] });
  const { target } = faultyTarget(lab.dir, 1 + Math.floor(random() * 40), { takesEffect: random() < 0.5, lasts: true });
  await lab.attempt(pick(DAYS), {}, target);

  await lab.ok('backfill', '--from', DAYS[0], '--to', DAYS.at(-1), '--missing');
  for (const { name, keys } of tables) {
    const columns = ['id', 'v', 'p', ...keys.filter((key) => key === 'dt')];
    const expected = sorted(state[name].map((row) => columns.map((column) => row[column])));
    expect(await lab.select(`SELECT ${columns} FROM ${name}`), `${name} of ${JSON.stringify(files, null, 1)}`).toEqual(
      expected,
    );
  }
  expect(new Set(Object.values(await lab.cells(DAYS)))).toEqual(new Set(['published']));
});
