import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LogParser } from '../../core/sources/log/log-parser.js';
import { SAVED_FORMS } from '../text/saved-forms.js';
import { LOG, rawLine, syncFile } from './helpers.js';
import {
  ADDRESSES,
  combined,
  FORMS,
  landing,
  ODD_FIELDS,
  PLAIN_FIELDS,
  UNKNOWN_PREFIXES,
  visits,
  WRAPPERS,
} from './log-writers.js';

const oneOf = (values) => fc.constantFrom(...values);
const fourOf = (values) => fc.array(oneOf(values), { minLength: 4, maxLength: 4 });
const without = (visit, fields) => ({ ...visit, ...Object.fromEntries(fields.map((field) => [field, '-'])) });
const wrappers = fc
  .array(oneOf(WRAPPERS), { maxLength: 2 })
  .map((chosen) => (line) => chosen.reduce((inner, wrap) => wrap(inner), line));

/** The blank lines keep the last one off the end of its block, where the path through bytes would decline it. */
function read(lines, config = {}, timezone = 'Asia/Shanghai') {
  const parser = new LogParser({ ...config, mode: 'DROPMALFORMED' }, timezone, 'log', 0);
  const { bytes, malformed } = parser.push(Buffer.from(lines.join('\n') + '\n'.repeat(20)));
  return { landed: bytes.toString().split('\n').slice(0, -1), malformed };
}

test('every form lands with its eight fields, in any wrappers and mixed with the others', () => {
  const entries = fc.array(fc.tuple(visits, oneOf(Object.values(FORMS)), wrappers), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(entries, (all) => {
      const lines = all.flatMap(([visit, [write], wrap]) => write(visit).map(wrap));
      const landed = all.map(([visit, [, ...lacking]]) => landing(without(visit, lacking)));
      expect(read(lines), lines.join('\n')).toEqual({ landed, malformed: [] });
    }),
    { seed: 4, numRuns: 1500 },
  );
});

test('a combined line lands with ports, lists, hosts and further fields', () => {
  fc.assert(
    fc.property(visits, oneOf(ADDRESSES), fourOf(PLAIN_FIELDS), wrappers, (visit, address, further, wrap) => {
      const line = wrap(combined(visit, address, further));
      expect(read([line]), line).toEqual({ landed: [landing(visit)], malformed: [] });
    }),
    { seed: 5, numRuns: 2000 },
  );
});

test('a line with unknown prefixes and unclear fields lands with its own fields, or is malformed', () => {
  const outcomes = { landed: 0, malformed: 0 };
  const prefixes = oneOf(['', '', '', ...UNKNOWN_PREFIXES]);
  fc.assert(
    fc.property(visits, oneOf(ADDRESSES), fourOf(ODD_FIELDS), prefixes, (visit, address, further, prefix) => {
      const line = prefix + combined(visit, address, further);
      const { landed, malformed } = read([line]);
      expect(landed, line).toEqual(malformed.length > 0 ? [] : [landing(visit)]);
      outcomes[malformed.length > 0 ? 'malformed' : 'landed']++;
    }),
    { seed: 6, numRuns: 4000 },
  );
  expect(Math.min(outcomes.landed, outcomes.malformed)).toBeGreaterThan(1000);
});

test('a logFormat tells an IPv6 address from its port, in any wrappers', () => {
  const logFormat = '$remote_addr:$remote_port $remote_user [$time_local] "$request" $status $body_bytes_sent';
  fc.assert(
    fc.property(visits, wrappers, (visit, wrap) => {
      const line = wrap(FORMS.common[0](visit)[0].replace(' - ', `:${visit.port} `));
      expect(read([line], { logFormat }).landed, line).toEqual([landing(without(visit, ['referer', 'agent']))]);
    }),
    { seed: 7, numRuns: 500 },
  );
});

test.each(Object.entries(SAVED_FORMS))('every form lands the same when saved %s', async (_, save) => {
  const [visit] = fc.sample(visits, { seed: 8, numRuns: 1 }).map((each) => ({ ...each, path: '/订单/茶叶和茶具' }));
  const forms = Object.values(FORMS);
  const text = forms.flatMap(([write]) => write(visit).map((line) => `${line}\n`)).join('');
  const landed = await syncFile(LOG, save(text), {}, { timezone: 'Asia/Shanghai' });
  expect(landed.text()).toBe(forms.map(([, ...lacking]) => `${landing(without(visit, lacking))}\n`).join(''));
});

test('every line that the manual shows is the same request', () => {
  const manual = readFileSync('docs/sources.md', 'utf8') + readFileSync('docs/logs.md', 'utf8');
  const blocks = [...manual.matchAll(/```log\n(.*?)\n```/gs)];
  expect(blocks.length).toBeGreaterThan(8);
  const [ip, , time, request, status] = rawLine().split('##@@');
  for (const [, block] of blocks) {
    const { landed, malformed } = read(block.split('\n'), {}, 'UTC');
    expect(malformed).toEqual([]);
    expect(landed.length).toBeGreaterThan(0);
    for (const line of landed)
      expect(line.split('##@@').toSpliced(1, 1).slice(0, 4)).toEqual([ip, time, request, status]);
  }
});
