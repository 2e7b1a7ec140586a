import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { DataError } from '../../core/base/errors.js';
import { serveBytes, startHttpServer } from '../support/http-server.js';
import { LOG, project, rawLine } from './helpers.js';

const [server, other] = [await startHttpServer(), await startHttpServer()];
afterAll(() => Promise.all([server.stop(), other.stop()]));
vi.stubEnv('LOG_TOKEN', 's3cret');

const body = `${rawLine()}\n`.repeat(3);
const sync = (path, config = {}, options = {}) => project().sync(LOG, { from: server.url + path, ...config }, options);
const requestsFor = (path) => server.requests.filter(({ url }) => url.startsWith(path));
const redirect = (location) => (_, response) => response.writeHead(302, { location }).end();
const cutShort = (_, response) => {
  response.writeHead(200, { 'content-length': body.length }).write(body.slice(0, 90), () => response.destroy());
};

/** Fails in each of these ways once, and then serves the log. */
const after =
  (...faults) =>
  (request, response) =>
    (faults.shift() ?? serveBytes)(request, response, body);

test('fills in the day, undoes gzip and sends secrets', async () => {
  server.routes['/20250223.gz'] = gzipSync(body);
  const secret = { env: 'LOG_TOKEN' };
  const from = `${server.url.replace('//', '//me@')}/\${bizdate}.gz?a=b%20c`;
  const landed = await sync('', {
    from,
    headers: { 'X-Token': secret },
    parameters: { key: secret },
    password: secret,
  });
  expect(landed.text()).toBe(body);
  expect(JSON.stringify(landed.source)).not.toContain('s3cret');
  expect(requestsFor('/20250223.gz')).toMatchObject([
    {
      url: '/20250223.gz?a=b%20c&key=s3cret',
      headers: { 'x-token': 's3cret', authorization: `Basic ${btoa('me:s3cret')}` },
    },
  ]);
});

test('follows redirects, and keeps its headers from another origin', async () => {
  Object.assign(server.routes, { '/first': redirect('second'), '/second': redirect(`${other.url}/third`) });
  other.routes['/third'] = body;
  expect((await sync('/first', { headers: { Authorization: { env: 'LOG_TOKEN' } } })).text()).toBe(body);
  expect(requestsFor('/second')[0].headers.authorization).toBe('s3cret');
  expect(other.requests[0].headers.authorization).toBeUndefined();
});

test.each([
  ['/absent?token=s3cret', undefined, /\/absent\?token=… {2}answered 404/, 1],
  ['/private', (_, response) => response.writeHead(403).end(), /403.*"headers"/, 1],
  ['/loop', redirect('/loop'), /redirects more than 10 times/, 11],
  ['/file', redirect('file:///log.txt'), /not HTTP/, 1],
  ['/page', '<html><form>', /HTML/, 1],
])('fails at once on %s', async (path, route, message, requests) => {
  server.routes[path] = route;
  const error = await sync(path).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(DataError);
  expect(error.message).toMatch(message);
  expect(requestsFor(path)).toHaveLength(requests);
});

describe.concurrent('tries again', () => {
  const status =
    (code, headers = {}) =>
    (_, response) =>
      response.writeHead(code, headers).end();

  test.each([
    ['/busy', [status(503), status(429, { 'retry-after': '1' })]],
    ['/broken', [(request) => request.destroy(), cutShort]],
    ['/silent', [() => undefined, (_, response) => response.write(body)]],
  ])('after the faults of %s, and lands each line once', async (path, faults) => {
    server.routes[path] = after(...faults);
    const landed = await sync(path, { timeoutSeconds: 0.5 });
    expect([landed.text(), landed.rows]).toEqual([body, 3]);
  });

  test.each([
    ['/short', cutShort, `was cut short after 90 of ${body.length} bytes`],
    ['/down', status(500), 'answered 500'],
  ])('a few times on %s, and then leaves it to the state machine', async (path, route, message) => {
    server.routes[path] = route;
    const error = await sync(path).catch((thrown) => thrown);
    expect(error).not.toBeInstanceOf(DataError);
    expect(error.message).toContain(message);
    expect(requestsFor(path)).toHaveLength(4);
  });
});

describe('when time is up', () => {
  const lines = Array.from({ length: 45_000 }, (_, at) => (at === 44_000 ? 'nonsense' : rawLine(at, '星座')));
  const text = `${lines.join('\n')}\n`;

  test('goes on in ranges, with its line count and encoding', async () => {
    server.routes['/large'] = iconv.encode(text.replaceAll('\n', '\r\n'), 'gbk');
    const landed = await sync('/large', {}, { pausing: true });
    expect(landed.calls).toBeGreaterThan(2);
    expect(landed.text() === text).toBe(true);
    expect(landed).toMatchObject({ rows: 45_000, malformed: { count: 1, firstLine: 44_001 } });
  });

  test('never stops within a quoted field', async () => {
    const note = 'line\n'.repeat(40);
    server.routes['/notes'] =
      `id,note\n${Array.from({ length: 16_000 }, (_, id) => `${id},"${note}"\n${id},x\n`.repeat(1)).join('')}`;
    const config = { from: `${server.url}/notes`, columns: { id: 'int', note: 'string' } };
    const rows = await (await project().sync('notes', config, { pausing: true })).table();
    expect(rows).toHaveLength(32_000);
    expect(rows.every(([id, found], at) => id === String(at >> 1) && found === (at % 2 ? 'x' : note))).toBe(true);
  });

  test('refuses a file that changes between two ranges', async () => {
    server.routes['/moving'] = text;
    const between = () => Object.assign(server.routes, { '/moving': text + body });
    await expect(sync('/moving', {}, { pausing: true, between })).rejects.toThrow('changed while it was read');
  });

  test.each([
    ['/packed', gzipSync(text)],
    ['/plain', (_, response) => response.end(text)],
  ])('reads on where it could not resume: %s', async (path, route) => {
    server.routes[path] = route;
    expect(await sync(path, {}, { pausing: true })).toMatchObject({ calls: 1, rows: 45_000 });
  });
});
