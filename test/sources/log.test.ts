import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DataError } from '../../core/base/errors.js';
import { LogParser } from '../../core/sources/log/log-parser.js';
import { SAVED_FORMS } from '../text/saved-forms.js';
import { fixture, LOG, project, rawLine, syncFile } from './helpers.js';

const TIME = '[23/Feb/2025:10:00:00 +0000]';
const combined = (uid = 'u1') => `192.0.2.1 - ${uid} ${TIME} "GET / HTTP/1.1" 200 5 "-" "curl/8"`;

/** The blank lines keep the last one off the end of its block, where the path through bytes would decline it. */
const blockOf = (lines) => Buffer.from(lines.join('\n') + '\n'.repeat(20));

/** A line's eight fields, or the reason why it is malformed. */
function parse(line, config = {}, timezone = 'UTC') {
  const { bytes, malformed } = new LogParser(config, timezone, 'log', 0).push(blockOf([line]));
  return malformed[0]?.reason ?? bytes.toString().slice(0, -1).split('##@@');
}
const FIELDS = rawLine().split('##@@');

describe('one line', () => {
  test.each([
    ['raw', rawLine()],
    ['combined', combined()],
    ['combined with more fields', `${combined()} "203.0.113.9" rt=0.002`],
    ['combined after a virtual host', `shop.example:443 ${combined()}`],
    ['combined with an identity', combined().replace(' - ', ' ident ')],
    ['combined behind proxies', combined().replace('192.0.2.1', '192.0.2.1, 10.0.0.1, 10.0.0.2')],
    ['combined in another zone', combined().replace('23/Feb/2025:10:00:00 +0000', '22/Feb/2025:23:30:00 -1030')],
    ['combined with an ISO time', combined().replace(TIME, '[2025-02-23T18:00:00+08:00]')],
    [
      "JSON with nginx's names",
      '{"remote_addr":"192.0.2.1","remote_user":"u1","time_local":"23/Feb/2025:10:00:00 +0000","request":"GET / HTTP/1.1","status":"200","body_bytes_sent":"5","http_referer":"","http_user_agent":"curl/8"}',
    ],
    [
      'JSON with the request in parts',
      '{"@timestamp":"2025-02-23T10:00:00.123Z","clientIp":"192.0.2.1","userId":"u1","method":"GET","path":"/","protocol":"HTTP/1.1","statusCode":200,"size":5,"userAgent":"curl/8"}',
    ],
    [
      "Caddy's JSON",
      '{"ts":1740304800.52,"request":{"remote_ip":"192.0.2.1","proto":"HTTP/1.1","method":"GET","uri":"/","headers":{"User-Agent":["curl/8"]}},"user_id":"u1","size":5,"status":200}',
    ],
  ])('in %s gives the same fields', (_, line) => {
    expect(parse(line)).toEqual(FIELDS);
  });

  test.each([
    ['common', `192.0.2.1 - u1 ${TIME} "GET / HTTP/1.1" 200 5`],
    ['common with more fields', `192.0.2.1 - u1 ${TIME} "GET / HTTP/1.1" 200 5 1234 "-"`],
    ['common after a virtual host', `shop.example 192.0.2.1 - u1 ${TIME} "GET / HTTP/1.1" 200 5`],
  ])('in %s has a dash for referer and agent', (_, line) => {
    expect(parse(line)).toEqual(FIELDS.with(7, '-'));
  });

  test.each([
    ['a user with a space', combined('Jo Ann'), 1, 'Jo Ann'],
    ['escapes as logged', combined().replace('curl/8', String.raw`a \"b\" \x22 c\\`), 7, String.raw`a \"b\" \x22 c\\`],
    ['an unescaped quote', combined().replace('GET / ', 'GET /a"b '), 3, 'GET /a"b HTTP/1.1'],
    ['a name that was looked up', combined().replace('192.0.2.1', 'ppp-7.isp.example'), 0, 'ppp-7.isp.example'],
    ['bytes that are no request', combined().replace('GET / HTTP/1.1" 200', '\\x16\\x03" 400'), 3, '\\x16\\x03'],
    ['a referer that is no URL', combined().replace('"-"', '"spam.example"'), 6, 'spam.example'],
    ['a separator', combined().replace('curl/8', 'a##@@b'), 7, 'a%23%23@@b'],
    ['seven separators', combined().replace('curl/8', '##@@'.repeat(7)), 7, '%23%23@@'.repeat(7)],
    ['a line break in JSON', '{"time":1740304800000,"request":"GET /\\r\\n"}', 3, 'GET /\\x0D\\x0A'],
    ['a long number in JSON', '{"time":1740304800,"url":"/","uid":12345678901234567890}', 1, '12345678901234567890'],
  ])('keeps %s', (_, line, at, value) => {
    expect(parse(line)).toHaveLength(8);
    expect(parse(line)[at]).toBe(value);
  });

  test.each([
    [combined().slice(0, -1), 'the agent lacks its closing quote'],
    [combined().replace('23/Feb', '30/Feb'), '"30/Feb/2025:10:00:00 +0000" is not a time'],
    [combined().replace(' 200 5', ''), 'no status and size follow the request'],
    ['a##@@b##@@c', 'it has 3 of 8 fields'],
    ['{"time": 1740304800', 'not valid JSON'],
    ['{"error": "rate limited"}', 'no key holds the time (name it under "fields")'],
    [combined().replace('192.0.2.1', '192.0.2.256'), '"192.0.2.256 - u1" is not an address, an identity and a user'],
    [combined().replace('192.0.2.1', 'web1'), '"web1 - u1" is not an address, an identity and a user'],
    [combined().replace('GET / HTTP/1.1', 'shop.example'), 'no request follows the time'],
    [combined().replace(' 200 5', ' 734 5'), 'no status and size follow the request'],
    [combined().replace(' 200 5', ' 412 200 5'), expect.stringContaining('three whole numbers')],
    [combined().replace('"-" "curl/8"', '"curl/8" "-"'), 'nothing shows which fields are the referer and the agent'],
    [combined().slice(0, -5) + combined(), 'another line starts within it'],
    ['{"time":1740304800,"url":"/","ip":"Feb"}', '"Feb" is not an address'],
    ['{"time":1740304800,"url":"/","status":"ok"}', '"ok" is not a status'],
    ['{"time":1740304800,"url":"/","far":"192.0.2.1"}', expect.stringContaining('"far", name it under "fields"')],
    ['hello', 'it is in no known log format'],
  ])('is malformed: %s', (line, reason) => {
    expect(parse(line)).toEqual(reason);
  });

  test.each([
    ['Asia/Shanghai', '23/Feb/2025:20:00:07 +0000', '2025022404:00:07'],
    ['Asia/Kathmandu', '23/Feb/2025:10:00:00 +0100', '2025022314:45:00'],
    ['America/New_York', '09/Mar/2025:06:59:59 +0000', '2025030901:59:59'],
    ['America/New_York', '09/Mar/2025:07:00:00 +0000', '2025030903:00:00'],
  ])('is moved to %s from %s', (zone, logged, time) => {
    expect(parse(combined().replace(TIME, `[${logged}]`), {}, zone)[2]).toBe(time);
  });

  test.each([
    [rawLine('-'), '192.0.2.1'],
    [rawLine(''), '192.0.2.1'],
    [combined('-'), '192.0.2.1'],
    [`shop.example ${combined('-')}`, '192.0.2.1'],
    [combined('-x'), '-x'],
  ])('can take the address as the user: %s', (line, uid) => {
    expect(parse(line, { anonymous: 'address' })).toEqual(FIELDS.with(1, uid));
  });

  test.each([
    [
      '$time_iso8601|$status|$remote_addr|$remote_user|$request_method $uri$is_args$args $server_protocol|$bytes_sent|"$http_user_agent"',
      '2025-02-23T10:00:00+00:00|200|192.0.2.1|u1|GET / HTTP/1.1|5|"curl/8"',
    ],
    [
      `log_format main '$remote_addr $time_local $request '\n  '$upstream_addr $status \${body_bytes_sent}B $remote_user "$http_user_agent"';`,
      '192.0.2.1 23/Feb/2025:10:00:00 +0000 GET / HTTP/1.1 10.0.0.1:80, 10.0.0.2:80 200 5B u1 "curl/8"',
    ],
  ])('follows the log_format %s', (logFormat, line) => {
    expect(parse(line, { logFormat })).toEqual(FIELDS);
    expect(parse(line.slice(0, 30), { logFormat })).toContain('departs from "logFormat"');
  });

  test('takes other JSON keys, and only the format that is set', () => {
    const fields = { time: 'at', uid: 'who.id' };
    expect(parse('{"at":1740304800,"who":{"id":"007"},"url":"/"}', { fields }).slice(1, 3)).toEqual(['007', FIELDS[2]]);
    expect(parse('{"time":1740304800,"hash":"a1","url":"/"}', { fields: { ip: 'hash' } })[0]).toBe('a1');
    expect(parse(rawLine(), { format: 'combined' })).toBe('it is not in combined format');
    expect(parse(combined(), { format: 'common' })[7]).toBe('-');
  });
});

describe('the paths that work on bytes', () => {
  test('count separators as split does', () => {
    const line = fc.string({
      unit: fc.constantFrom('##@@', '##@@', '#', '@', '##', '@@', 'x', 'é'),
      size: 'medium',
      maxLength: 35,
    });
    fc.assert(
      fc.property(line, (text) => {
        fc.pre(text !== '');
        expect(Array.isArray(parse(text))).toBe(text.split('##@@').length >= 8);
      }),
      { seed: 2, numRuns: 5000 },
    );
  });

  test('convert a damaged line as the path through strings does', () => {
    const piece = fc.constantFrom('', ...' "\\#-[],{09:é\t./|', '##@@', '\\"', '" "', ' - ', ' [1', '\u00a0');
    const edits = fc.array(fc.tuple(fc.nat(200), fc.nat(2), piece), { maxLength: 3 });
    const starts = [combined(), combined('-'), `h:80 ${combined()}`, `${combined()} 12`, combined().slice(0, -13)];
    const browser = combined().replace('"-" "curl/8"', '"http://a.example/" "Mozilla/5.0" "10.0.0.1"');
    const balancer =
      'https 2025-02-23T10:00:07.734102Z app/a/1 192.0.2.1:5011 10.0.0.9:80 0.001 -1 0.0 200 - 37 5 "GET https://a.example:443/b?c HTTP/1.1" "curl/8" - -';
    starts.push(browser, browser.replace('192.0.2.1', '2001:db8::1').replace('GET / HTTP/1.1', '-'));
    starts.push(balancer, balancer, balancer.replace('https ', 'h2 ').replace('192.0.2.1', '2001:db8::1'));
    const settings = fc.constantFrom({}, { anonymous: 'address' }, { format: 'common' }, { format: 'combined' });
    const line = fc
      .tuple(fc.constantFrom(...starts), edits)
      .map(([start, all]) =>
        all.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), start),
      );
    fc.assert(
      fc.property(fc.array(line, { maxLength: 4 }), settings, (lines, config) => {
        const [quick, slow] = [0, 1].map(() => new LogParser(config, 'Asia/Tokyo', 'log', 0));
        slow.converters = [];
        const read = (parser) => {
          const piece = parser.push(blockOf(lines));
          return { ...piece, bytes: piece.bytes.toString() };
        };
        expect(read(quick)).toEqual(read(slow));
      }),
      { seed: 3, numRuns: 4000 },
    );
  });
});

describe('a log', () => {
  const clean = fixture('user_log.txt');

  test.each(Object.entries(SAVED_FORMS))('lands the same when saved %s', async (_, save) => {
    const landed = await syncFile(LOG, save(clean));
    expect(landed.text()).toBe(clean);
    expect(landed).toMatchObject({ rows: 21, malformed: { count: 2, kept: true, firstLine: 20 } });
  });

  test('comes back from a query line for line', async () => {
    const lines = [rawLine('a', 'tab\t "quote, \x01 \0 \\N '), '\\N', rawLine('b', 'x'.repeat(1_900_000)), rawLine()];
    expect((await (await syncFile(LOG, lines.join('\n'))).table()).flat()).toEqual(lines);
  });

  const mixed = `${rawLine()}\n\n${combined()}\nnonsense\n${rawLine()}\n`;

  test('keeps or drops a malformed line, and sets it aside with its number', async () => {
    const [kept, dropped] = [await syncFile(LOG, mixed), await syncFile(LOG, mixed, { mode: 'dropmalformed' })];
    expect(kept.text()).toBe(`${rawLine()}\n${rawLine()}\nnonsense\n${rawLine()}\n`);
    expect(dropped.text()).toBe(`${rawLine()}\n`.repeat(3));
    expect(dropped).toMatchObject({ rows: 3, malformed: { count: 1, kept: false, firstLine: 4 } });
    expect(dropped.aside()).toEqual([
      { file: 'in.txt', line: 4, reason: 'it is in no known log format', text: 'nonsense' },
    ]);
  });

  test.each([
    ['a bad line under FAILFAST', mixed, { mode: 'FAILFAST' }, /^in.txt:4 .*FAILFAST.*"nonsense"/],
    ['mostly bad lines', `a\nb\n${rawLine()}`, { mode: 'DROPMALFORMED' }, /2 of 3 records are malformed.*in.txt:1/],
    ['an unknown form', 'hello', {}, /"hello". For a form of your own, give its nginx "logFormat"/],
    ['more bad lines than are allowed', mixed, { maxMalformed: 0.1 }, /1 of 4 .*maxMalformed: 0.1/],
    ['a sign-in page', '\n<!DOCTYPE html><title>Sign in</title>', {}, /HTML.*"Sign in"/],
    ['a gzip file that is cut short', gzipSync(clean).subarray(0, 300), {}, /cut short/],
    ['an endless line', `${rawLine()}\n${'x'.repeat(9e6)}`, {}, /^in.txt:2 .*limit of 2 MB/],
    ['deep JSON', `{"a":${'['.repeat(1e5)}`, {}, /^in.txt:1 .*100 levels/],
    ['a JSON array', '[\n{"time":1}]', {}, /one object a line/],
    ['a missing file', '', { from: 'absent.log' }, /^absent.log {2}does not exist/],
  ])('fails for good on %s', async (_, content, config, message) => {
    const error = await syncFile(LOG, content, config).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DataError);
    expect(error.message).toMatch(message);
  });

  test('may start with more NUL bytes than a line may be long', async () => {
    const landed = await syncFile(LOG, `${'\0'.repeat(5e6)}${combined()}\n\0\0${rawLine()}\n\0\0`);
    expect(landed.text()).toBe(`${rawLine()}\n`.repeat(2));
  });

  test('is malformed where NUL bytes join it to another', async () => {
    const landed = await syncFile(LOG, `${combined()}\0\0${combined('u2')}\n${combined()}\n${combined()}\n`);
    expect(landed.malformed).toMatchObject({ count: 1, firstLine: 1 });
  });

  test('joins the parts that a container runtime cut a line into', async () => {
    const agent = `curl/${'8'.repeat(20_000)}`;
    const line = `${combined().replace('curl/8', agent)}\n`;
    const docker = (log, stream = 'stdout') => `${JSON.stringify({ log, stream })}\n`;
    const runtime = (mark, part) => `2025-02-23T10:00:00.1Z stdout ${mark} ${part}`;
    const parts = [docker(line.slice(0, 16_384)), docker(`${combined()}\n`, 'stderr'), docker(line.slice(16_384))];
    parts.push(runtime('P', `${line.slice(0, 70)}\n`), runtime('F', line.slice(70)), runtime('P', 'lost'));
    const landed = await syncFile(LOG, parts.join(''), { mode: 'DROPMALFORMED' });
    expect(landed.text()).toBe(`${rawLine()}\n${`${rawLine('u1', agent)}\n`.repeat(2)}`);
    expect(landed.aside()).toMatchObject([{ reason: 'its last part is missing', text: 'lost' }]);
  });

  test('follows #Fields as it changes, through every pause', async () => {
    const rest = 'cs-method cs-uri-stem cs-version sc-status sc-bytes cs(User-Agent)';
    const first = `#Fields: date time c-ip cs-username ${rest}\n`;
    const second = `#Date: 2025-02-23 09:00:00\n#Fields: cs-username c-ip time ${rest}\n`;
    const lines = (start) => `${start} GET / HTTP/1.1 200 5 curl/8\n`.repeat(25_000);
    const log = first + lines('2025-02-23 10:00:00 192.0.2.1 u1') + second + lines('u1 192.0.2.1 10:00:00');
    const landed = await project({ log }).sync(LOG, { from: 'log' }, { pausing: true });
    expect(landed.calls).toBeGreaterThan(2);
    expect([landed.rows, ...new Set(landed.text().split('\n'))]).toEqual([50_000, rawLine(), '']);
  });

  test('warns of another date, of no users and of no lines', async () => {
    expect((await syncFile(LOG, clean)).warnings).toEqual([]);
    expect((await syncFile(LOG, clean, {}, { bizdate: '20250224' })).warnings).toEqual([
      expect.stringContaining('Most lines belong to 20250223 and not to 20250224'),
    ]);
    expect((await syncFile(LOG, combined('-'))).warnings).toEqual([expect.stringContaining('anonymous: address')]);
    expect(await syncFile(LOG, '\n')).toMatchObject({ rows: 0, warnings: ['in.txt is empty.'] });
  });

  test('may be many files in mixed forms, read in the order of their names', async () => {
    const logs = project({
      'logs (2)/20250223/b.gz': gzipSync(combined('b')),
      'logs (2)/20250223/a.log': rawLine('a'),
      'logs (2)/20250223/_SUCCESS': 'done',
      'logs (2)/20250224/a.log': rawLine('c'),
    });
    for (const from of ['logs (2)/${bizdate}/*', 'logs (2)/${bizdate}', '**/*23/{a.log,b.gz}']) {
      expect((await logs.sync(LOG, { from })).text()).toBe(`${rawLine('a')}\n${rawLine('b')}\n`);
    }
    expect((await logs.sync(LOG, { from: '*/${bizdate}/*' }, { pausing: true })).calls).toBe(2);
    await expect(logs.sync(LOG, { from: 'logs (2)/*.log' })).rejects.toThrow('matches no file');
  });

  test('has the same fingerprint until its bytes change', async () => {
    const [folder, config] = [project({ log: clean }), { from: 'log' }];
    const { fingerprint } = await folder.sync(LOG, config);
    folder.write('log', clean);
    expect(await folder.fingerprint(LOG, config)).toBe(fingerprint);
    folder.write('log', clean.replace('u01', 'u02'));
    expect(await folder.fingerprint(LOG, config)).toSatisfy((now) => now && now !== fingerprint);
    expect(await folder.fingerprint(LOG, { from: 'absent' })).toBeUndefined();
  });
});
