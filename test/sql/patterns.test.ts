// The reference is JavaScript's own engine, with `.`, `\S` and `$` spelled out as Java means them.
import { tmpdir } from 'node:os';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withDuckDb } from '../../core/duckdb/duckdb.js';
import { literal } from '../../core/duckdb/quote.js';
import { expressionSql } from '../../core/sql/emit/expressions.js';
import { type Expr, node } from '../../core/sql/ir/expr.js';
import { fastExtract, fastRlike, fastSplit } from '../../core/sql/patterns/fast-paths.js';
import { STRING } from '../../core/sql/types/data-type.js';
import { compile } from './support.js';

const [VALUE, GENERAL] = ['s', 'general'].map((name) => node({ kind: 'column', name }, STRING));

function reference(java: string): RegExp {
  const meanings = {
    '.': '[^\\n\\r\\u0085\\u2028\\u2029]',
    '\\S': '[^ \\t-\\r]',
    $: '(?=(?:\\r\\n|[\\n\\r\\u0085\\u2028\\u2029])?$)',
  };
  const source = java.replace('(?i)', '').replace(/\[.*?\]|\\.|[.$]/g, (token) => meanings[token] ?? token);
  return new RegExp(source, java.startsWith('(?i)') ? 'i' : '');
}

const word = fc.constantFrom('a', 'ab', 'B', 'a:', '', 'é', 'K', 'k', 'b\n', '\r', '\t', '\u2028', '|', '.');
const values = fc.sample(
  fc
    .tuple(fc.array(word, { maxLength: 5 }), fc.constantFrom(' ', ' ', '/', ''))
    .map(([words, mark]) => words.join(mark)),
  { seed: 1, numRuns: 400 },
);

/** Checks each pattern's fast form on every value, with the reference's answer standing in for the general form. */
async function check(
  patterns: fc.Arbitrary<string>,
  fast: (pattern: string) => Expr,
  expected: (pattern: RegExp, value: string) => unknown,
): Promise<number> {
  let rewritten = 0;
  await withDuckDb({ scratch: tmpdir(), timezone: 'UTC' }, async (connection) => {
    for (const pattern of new Set(fc.sample(patterns, { seed: 1, numRuns: 300 }))) {
      const form = fast(pattern);
      if (form === GENERAL) continue;
      rewritten++;
      const answers = values.map((value) => expected(reference(pattern), value));
      const rows = `SELECT unnest(CAST(CAST($1 AS JSON) AS VARCHAR[])) AS s,
        unnest(CAST(CAST(${literal(JSON.stringify(answers))} AS JSON) AS ${typeof answers[0] === 'boolean' ? 'BOOLEAN' : 'VARCHAR'}[])) AS general`;
      const result = await connection.runAndReadAll(`SELECT ${expressionSql(form, String)} FROM (${rows})`, [
        JSON.stringify(values),
      ]);
      const pairs = (found: unknown[]) => values.map((value, at) => [value, found[at]]);
      expect(pairs(result.getRowsJson().flat()), pattern).toEqual(pairs(answers));
    }
  });
  return rewritten;
}

const anchored = (body: fc.Arbitrary<string>) =>
  fc.tuple(fc.constantFrom('', '^'), body, fc.constantFrom('', '', '$')).map((parts) => parts.join(''));

test('picking a field by splitting equals the pattern', async () => {
  const fields = fc.constantFrom(' ', '/').chain((mark) => {
    const run = fc.constantFrom(`[^${mark}]+`, `[^${mark}]*`, `[^${mark}:]+`, '.*', '.+', '.*?', '\\S+');
    const others = fc.array(fc.oneof(run, run, fc.constantFrom('', 'a', 'ab?', `[^${mark}]+:`)), { maxLength: 2 });
    return fc.tuple(others, run, others).map(([before, kept, after]) => [...before, `(${kept})`, ...after].join(mark));
  });
  const extract = (pattern: RegExp, value: string) => pattern.exec(value)?.[1] ?? '';
  expect(await check(anchored(fields), (pattern) => fastExtract(VALUE, pattern, 1, GENERAL), extract)).toBeGreaterThan(
    150,
  );
});

const piece = fc.constantFrom(
  'a',
  'b',
  'k',
  'é',
  ' ',
  '\\.',
  '\\|',
  '[ab]',
  'b?',
  '(a|B)',
  '(?:ab|:)',
  '.*',
  '|',
  '\\t',
);
const plain = fc.array(piece, { minLength: 1, maxLength: 3 }).map((pieces) => pieces.join(''));

test('searching for texts equals the pattern', async () => {
  const patterns = fc.tuple(fc.constantFrom('', '', '(?i)'), anchored(plain)).map((parts) => parts.join(''));
  const matches = (pattern: RegExp, value: string) => pattern.test(value);
  expect(await check(patterns, (pattern) => fastRlike(VALUE, pattern, GENERAL), matches)).toBeGreaterThan(80);
});

test('splitting on a text equals the pattern', async () => {
  const split = (pattern: RegExp, value: string) => value.split(pattern);
  expect(await check(plain, (pattern) => fastSplit(VALUE, pattern, -1) ?? GENERAL, split)).toBeGreaterThan(20);
});

test('computes what is written many times once, with no TypeScript', async () => {
  const { sql, scripts } = await compile(`SELECT split(uid, '##@@')[0], split(uid, '##@@')[1],
    CASE WHEN lower(uid) RLIKE 'a|b' THEN 1 WHEN lower(uid) RLIKE 'c' THEN 2 END FROM hits`);
  expect(sql.match(/string_split\w*\(|regexp_matches/g)).toEqual(['string_split(']);
  expect(sql.match(/contains\(shared/g)).toHaveLength(3);
  expect(scripts).toBeUndefined();
});
