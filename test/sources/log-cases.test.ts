import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withLineBreaks } from '../../core/sources/log/run-together.js';
import { LOG, project, rawLine, syncFile } from './helpers.js';

const CASES = 'test/fixtures/sources/logs';

function fieldsOf(line) {
  const [address, uid, time, request, status, bytes, , agent] = line.split('##@@');
  const [method, url = ''] = request.split(' ');
  return { address, uid, time, request, method, path: url.replace(/^[a-z]+:\/\/[^/]+/, ''), status, bytes, agent };
}

const byTime = (a, b) => a.time.localeCompare(b.time);

test.each(readdirSync(CASES))('%s lands with its rows, or names the setting that it needs', async (name) => {
  const { timezone, source, rows, says } = JSON.parse(readFileSync(`${CASES}/${name}/case.json`, 'utf8'));
  const shop = project({}, { timezone });
  cpSync(`${CASES}/${name}`, shop.dir, { recursive: true });
  const syncing = shop.sync('t', source);
  if (rows) expect((await syncing).text().trimEnd().split('\n').map(fieldsOf).sort(byTime)).toMatchObject(rows);
  else await expect(syncing).rejects.toThrow(says[0]);
});

const TIME = '2025-02-23T10:00:00Z';
const combined = (agent = 'curl/8') =>
  `192.0.2.1 - u1 [23/Feb/2025:10:00:00 +0000] "GET / HTTP/1.1" 200 5 "-" "${agent}"`;
const json = (agent = 'curl/8') =>
  JSON.stringify({ ip: '192.0.2.1', uid: 'u1', time: TIME, request: 'GET / HTTP/1.1', status: 200, bytes: 5, agent });

test.each([
  ["in Logstash's record", JSON.stringify({ message: combined(), '@timestamp': TIME, path: '/var/log/access.log' })],
  ["in Fluent Bit's record", JSON.stringify({ log: combined(), time: TIME, path: '/var/log/access.log' })],
  ['raw, after a prefix of no known form', `Feb 23 10:00:00 web1 ${rawLine()}`],
])('a line lands %s', async (_, line) => {
  expect((await syncFile(LOG, line)).text()).toBe(`${rawLine()}\n`);
});

test.each([
  ['no method, address or status', { time: TIME, msg: 'loaded', path: '/etc/conf' }],
  ['if it is "host"', { host: '192.0.2.1', time: TIME, method: 'GET', path: '/', code: 200 }],
])('a JSON line is malformed with the words "%s"', async (words, record) => {
  await expect(syncFile(LOG, JSON.stringify(record))).rejects.toThrow(words);
});

test.each(['a "b" c', '"b" c', 'a "b"', 'a "b', 'a "b" c'.repeat(2)])(
  'the agent %s keeps its bare quotes',
  async (agent) => {
    const lines = [
      `${combined(agent)} "10.0.0.1" rt="0.1"`,
      `79a5 shop [23/Feb/2025:10:00:00 +0000] 192.0.2.1 u1 3E57 REST.GET.BUCKET - "GET / HTTP/1.1" 200 - 5 - 14 12 "-" "${agent}" - a=`,
      `https ${TIME} app/shop/01 192.0.2.1:50114 - -1 -1 -1 200 - 377 5 "GET https://a.example:443/ HTTP/1.1" "${agent}" - - "a"`,
    ];
    const landed = await syncFile(LOG, lines.join('\n') + '\n'.repeat(20));
    expect(landed.text()).toBe(['u1', 'u1', '-'].map((uid) => `${rawLine(uid, agent)}\n`).join(''));
  },
);

test('a path alone is a request where "fields" says so', async () => {
  const landed = await syncFile(LOG, JSON.stringify({ time: TIME, path: '/a' }), { fields: { request: 'path' } });
  expect(landed.text()).toContain('##@@- /a -##@@');
});

test('the objects of a JSON log may run together, beyond the limit of one line', async () => {
  const agent = `${'é'.repeat(9000)}}{`;
  const landed = await syncFile(LOG, json(agent).repeat(150));
  expect(landed.text() === `${rawLine('u1', agent)}\n`.repeat(150)).toBe(true);
});

test('objects that run together are parted wherever a block ends', () => {
  const text = '{"a":"}{"}{"b":{}}{"c":1}\n';
  for (let at = 0; at < text.length; at++) {
    const parser = withLineBreaks({ line: 0, idle: true, push: String, end: () => '' });
    const parted = [text.slice(0, at), text.slice(at)].map((block) => parser.push(Buffer.from(block)));
    expect(parted.join('')).toBe('{"a":"}{"}\n{"b":{}}\n{"c":1}\n');
  }
});
