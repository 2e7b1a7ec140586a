// Clean lines go straight to DuckDB. Whatever a file holds, it must land as if every line had been parsed.
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { SKIMMING } from '../../core/formats/skimmer.js';
import { ZoneClock } from '../../core/formats/zone-clock.js';
import { StagedParts } from '../../core/sources/table/staged-parts.js';
import { declarationOf } from './declared-cases.js';
import { project } from './helpers.js';

const { fromBytes } = SKIMMING;
afterEach(() => {
  SKIMMING.fromBytes = fromBytes;
  vi.restoreAllMocks();
});

/** More are tried with DAYBOOK_CLEAN_RUNS, and others with DAYBOOK_CLEAN_SEED. */
const RUNS = {
  seed: Number(process.env.DAYBOOK_CLEAN_SEED ?? 16),
  numRuns: Number(process.env.DAYBOOK_CLEAN_RUNS ?? 5),
};

const like = (pattern) => fc.stringMatching(pattern);
const ODD_NUMBERS = [
  '-0',
  '-0.0',
  '007',
  '+5',
  '1.',
  '.5',
  '1e3',
  '1.5E-7',
  '2.50',
  '1,5',
  ' 7',
  'NaN',
  'n/a',
  '1e400',
];
const TIMES = [
  '2025-03-30 02:30:00',
  '2025-10-26 02:30:00',
  '2025-10-26T03:00:00.5',
  '2024-02-29',
  '1969-12-31 23:59:59',
];

/** For each type, its usual values and its odd ones. */
const VALUES = {
  string: [
    fc.string({ unit: fc.constantFrom(...'ab1 é座😀,;"'), maxLength: 5 }),
    fc.oneof(
      fc.string({ unit: fc.constantFrom(...'a \t\n"\\/|\0\x01\x7f\u00a0\u3000\u2028\uFEFF\'') }),
      fc.constantFrom(
        'Total',
        'c0',
        'c1',
        '\\N',
        'NULL',
        '1.50',
        '0.00001',
        '1.0',
        '12345678901234567890',
        'true',
        '-0',
      ),
    ),
  ],
  tinyint: [like(/^-?[1-9][0-9]?$/), fc.constantFrom('127', '128', '-128', '2.0', ...ODD_NUMBERS)],
  bigint: [like(/^-?[1-9][0-9]{0,11}$/), fc.oneof(like(/^-?[1-9][0-9]{12,19}$/), fc.constantFrom(...ODD_NUMBERS))],
  'decimal(20,4)': [
    like(/^-?(0|[1-9][0-9]{0,11})(\.[0-9]{1,4})?$/),
    fc.oneof(like(/^[1-9][0-9]{10,16}\.[0-9]{1,6}$/), fc.constantFrom(...ODD_NUMBERS)),
  ],
  double: [
    like(/^-?(0|[1-9][0-9]{0,3})\.[0-9]{1,13}$/),
    fc.oneof(fc.double().map(String), fc.constantFrom(...ODD_NUMBERS)),
  ],
  float: [like(/^-?(0|[1-9][0-9]{0,5})\.[0-9]{1,9}$/), fc.constantFrom('16777217', '1e39', ...ODD_NUMBERS)],
  boolean: [fc.constantFrom('true', 'false'), fc.constantFrom('TRUE', 'yes', '1', 'x')],
  date: [like(/^20[0-9]{2}-0[1-9]-[12][0-8]$/), like(/^(1900|2000|2024|0001|0000)-(02|04|13)-(29|30|31)$/)],
  timestamp: [
    like(/^(19[7-9]|20[0-4])[0-9]-(03|10)-2[0-8] 0[0-3]:[0-5][0-9]:[0-5][0-9](\.[0-9]{1,6})?$/),
    fc.oneof(like(/^2025-02-23T(10|24):00:00(\.[0-9]{1,9})?(Z|[-+](00|05|19):[03]0)?$/), fc.constantFrom(...TIMES)),
  ],
};
VALUES.timestamp_ntz = VALUES.timestamp;

const NESTED = {
  'array<struct<a:bigint,b:decimal(6,2),c:string>>': [
    fc.constantFrom('[]', '[{"a":1,"b":2.5,"c":"x"},null]', '[{"b": "1.25"}, {}]', '[{"c":7}]'),
    fc.constantFrom(
      '[{"b":1.255}]',
      '[{"c":"x","a":1}]',
      '[{"a":1,"a":2}]',
      '[{"A":1}]',
      '[1]',
      '{}',
      '[{"a":1,}]',
      '[{},]',
    ),
  ],
  'map<string,int>': [fc.constant('null'), fc.constantFrom('{"a":1}', '{"a":1,"a":2}')],
};
const AS_TEXT = fc.oneof(
  fc.jsonValue({ maxDepth: 5 }).map((value) => JSON.stringify(value)),
  fc.constantFrom(
    '{"a": [1.5, "\\u00e9\\/"], "a": {}}',
    '[1.10,1e2,-0]',
    '"\\ud800"',
    '"\\ud83d\\ude00"',
    '[0.00001,2.0,"\\n"]',
  ),
);

const mostly = (usual, odd) => fc.oneof({ weight: 24, arbitrary: usual }, odd, fc.constant(null));
const rowsOf = (row) => fc.array(row, { minLength: 60, maxLength: 120 });
const typesOf = (known) => fc.array(fc.constantFrom(...Object.keys(known)), { minLength: 1, maxLength: 5 });
const damage = fc.nat(40);

const csvFile = fc
  .record({
    types: typesOf(VALUES),
    separator: fc.constantFrom(',', ';', '\t'),
    escape: fc.constantFrom('"', '"', '\\'),
    nullValue: fc.constantFrom('', '', 'NULL'),
    trim: fc.boolean(),
    hasComma: fc.boolean(),
    quotesAll: fc.boolean(),
  })
  .chain(({ types, hasComma, quotesAll, ...config }) =>
    rowsOf(fc.tuple(damage, ...types.map((type) => mostly(...VALUES[type])))).map((rows) => {
      const { separator, escape: mark, nullValue } = config;
      const header = types.map((_, at) => `c${at}`).join(separator);
      const lines = rows.map(([fault, ...values]) => {
        const fields = values.map((value, at) => {
          const isComma = hasComma && separator === ';' && /^(decimal|double|float)/.test(types[at]);
          const text = (isComma ? value?.replace('.', ',') : value) ?? nullValue;
          const escaped = text.replace(mark === '"' ? /"/g : /["\\]/g, (each) => mark + each);
          return fault !== 1 && (quotesAll || /[,;\t\n"]/.test(text)) ? `"${escaped}"` : text;
        });
        return (
          { 2: header, 3: separator, 4: `${fields.join(separator)}${separator}x`, 5: '' }[fault] ??
          fields.join(separator)
        );
      });
      return {
        types,
        config: { ...config, format: 'csv', header: true, skipLines: 0 },
        text: [header, ...lines].join('\n'),
      };
    }),
  );

const jsonFile = fc
  .record({
    types: typesOf({ ...VALUES, ...NESTED }),
    space: fc.constantFrom('', ' '),
    repeated: fc.constantFrom(0, 0, 0, 1),
  })
  .chain(({ types, space, repeated }) => {
    const written = (type) => {
      if (NESTED[type]) return mostly(...NESTED[type]);
      const spell = (value) => (/^(string|date|time)/.test(type) ? JSON.stringify(value) : value);
      const [usual, odd] = VALUES[type];
      const quoted = fc.oneof(usual, odd).map((value) => JSON.stringify(value));
      return mostly(usual.map(spell), fc.oneof(odd, quoted, quoted, AS_TEXT));
    };
    return rowsOf(fc.tuple(damage, AS_TEXT, ...types.map(written))).map((rows) => {
      const lines = rows.map(([fault, other, ...values]) => {
        const members = values.map((value, at) => `"${fault === 1 ? 'C' : 'c'}${at}":${space}${value}`);
        const changed = {
          2: members.toReversed(),
          3: members.slice(1),
          4: [...members, ...members.slice(0, repeated)],
          5: [`"other":${other}`],
          6: [...members, ''],
        }[fault];
        return `{${(changed ?? (fault > 25 ? [...members, `"other":${other}`] : members)).join(`,${space}`)}}`;
      });
      return { types, config: { format: 'jsonl' }, text: ['{"c0":null}', ...lines].join('\n') };
    });
  });

const hiveFile = fc
  .record({
    types: typesOf(VALUES),
    table: fc.constantFrom(
      { properties: { 'field.delim': '\x01' } },
      { properties: { 'field.delim': '|', 'escape.delim': '\\' } },
      { properties: { 'field.delim': '\t', 'serialization.null.format': '' } },
      { serde: 'OpenCSVSerde' },
    ),
  })
  .chain(({ types, table }) =>
    rowsOf(fc.tuple(damage, ...types.map((type) => mostly(...VALUES[type])))).map((rows) => {
      const lines = rows.map(([fault, ...values]) =>
        values
          .slice(fault === 1 ? 1 : 0)
          .map((value) => (table.serde && fault > 20 ? `"${value}"` : (value ?? '\\N')))
          .join(table.properties?.['field.delim'] ?? ','),
      );
      return { types, table, config: {}, text: lines.join('\n') };
    }),
  );

async function outcome({ types, table, config, text }, { infers, timezone, mode }, skims) {
  SKIMMING.fromBytes = skims ? 0 : Infinity;
  const columns = { ...Object.fromEntries(types.map((type, at) => [`c${at}`, type])), hr: 'int' };
  const shop = project({ 'in/hr=7/part': text }, { timezone, declared: table && declarationOf({ ...table, columns }) });
  const settings = { ...config, from: 'in', mode, maxMalformed: 1, columns: table || infers ? undefined : columns };
  try {
    const landed = await shop.sync('t', { ...settings, encoding: 'utf-8' });
    const { rows, warnings, source } = landed;
    return {
      rows,
      warnings,
      known: source.remembered,
      values: (await landed.values()).map((row) => JSON.stringify(row)),
      aside: landed.aside(),
    };
  } catch (error) {
    if (error.name !== 'DataError') throw error;
    return { error: error.message };
  }
}

test.each([
  ['CSV', csvFile],
  ['JSON Lines', jsonFile],
  ["Hive's text", hiveFile],
])('%s gives the same rows, malformed records and lines either way', { timeout: 3_600_000 }, async (_, file) => {
  const settings = fc.record({
    infers: fc.boolean(),
    timezone: fc.constantFrom('UTC', 'Europe/Berlin'),
    mode: fc.constantFrom('PERMISSIVE', 'DROPMALFORMED'),
  });
  const use = vi.spyOn(StagedParts.prototype, 'use');
  let skimmed = 0;
  await fc.assert(
    fc.asyncProperty(file, settings, async (content, chosen) => {
      const expected = await outcome(content, chosen, false);
      expect(use).not.toHaveBeenCalled();
      expect(await outcome(content, chosen, true)).toEqual(expected);
      if (use.mock.calls.length > 0) skimmed++;
      use.mockClear();
    }),
    { ...RUNS, endOnFailure: true },
  );
  expect(skimmed).toBeGreaterThan(RUNS.numRuns / 4);
});

test('a large file keeps its order and its line numbers across blocks and parts', async () => {
  const lines = Array.from({ length: 40_000 }, (_, at) => `${at === 39_000 ? 'x' : at},${'y'.repeat(900)}\n`);
  const landed = await project({ in: `n,text\n${lines.join('')}` }).sync('t', { from: 'in', columns: { n: 'int' } });
  expect(landed.files).toHaveLength(2);
  expect(landed.aside()).toMatchObject([{ line: 39_002 }]);
  expect((await landed.values()).flat()).toEqual(lines.map((_, at) => (at === 39_000 ? null : at)));
});

test.each([
  ['tabs', (values) => values.join('\t'), ''],
  ['JSON', (values) => JSON.stringify({ ...values }), 'a'],
  ['nested JSON', (values) => JSON.stringify({ ...values }), { a: [1] }],
])('a wide table in %s may have lines that are odd at their very end', async (form, lineOf, value) => {
  SKIMMING.fromBytes = 0;
  const names = Array.from({ length: 300 }, (_, at) => at);
  const row = (last) => lineOf([...names.slice(1).map(() => value), last]);
  const lines = [...(form === 'tabs' ? [lineOf(names)] : []), row(1), row(2), row('3.0'), row(4)];
  const columns = Object.fromEntries(names.map((name) => [name, name === 299 ? 'int' : 'string']));
  const landed = await project({ in: lines.join('\n') }).sync('t', { from: 'in', columns });
  expect((await landed.values()).map((values) => values.at(-1))).toEqual([1, 2, 3, 4]);
});

test('inference hears of a long number among clean lines', async () => {
  const content = `n\n1000000000000000\n${'1\n'.repeat(40_000)}123456789012345678\n`;
  expect((await project({ in: content }).plan('t', { from: 'in' })).remembered[0].seen.long).toBe(true);
});

test('a small number in a string column keeps its digits among clean lines', async () => {
  const content = '{"s":0.00001}\n'.repeat(10_000);
  const landed = await project({ in: content }).sync('t', { from: 'in', columns: { s: 'string' } });
  expect(new Set((await landed.values()).flat())).toEqual(new Set(['0.00001']));
});

test('a decimal comma late in a block puts the points before it in doubt', async () => {
  const content = `a;b\nx;0.5\n${'x;1.234\n'.repeat(20_000)}x;0,5\n`;
  await expect(project({ in: content }).sync('t', { from: 'in' })).rejects.toThrow(/^in:3 .*decimal mark/);
});

test.each(['America/New_York', 'Australia/Lord_Howe', 'Africa/Casablanca'])(
  'the periods of %s agree with its clock',
  (zone) => {
    const clock = new ZoneClock(zone);
    const periods = clock.periods(Date.UTC(2010, 0), Date.UTC(2030, 0));
    expect(periods.length).toBeGreaterThan(30);
    for (const [at, { fromWall, offset }] of periods.slice(1).entries()) {
      expect(clock.instant(fromWall)).toBe(fromWall - offset);
      expect(clock.instant(fromWall - 1000)).toBe(fromWall - 1000 - periods[at].offset);
    }
  },
);
