// Writes a known request as each server and collector would, with the eight fields that it must land as.
import fc from 'fast-check';

const oneOf = (...values) => fc.constantFrom(...values);
const hex = fc.nat(0xffff).map((value) => value.toString(16));

export const visits = fc.record({
  ip: fc.oneof(
    fc.ipV4(),
    hex.map((last) => `2001:db8::${last}`),
    fc.array(hex, { minLength: 7, maxLength: 7 }).map((groups) => `2a02:${groups.join(':')}`),
    oneOf('::1', '::ffff:192.0.2.1'),
  ),
  port: fc.integer({ min: 1, max: 65_535 }),
  uid: oneOf('-', '-', 'u42', '007', 'jo.ann@shop.example'),
  second: fc.nat(86_399),
  method: oneOf('GET', 'POST', 'OPTIONS'),
  path: oneOf('/', '/a/b.html', '/%E8%8C%B6', '/茶', '/200'),
  query: oneOf('', '', 'a=1&b=2', 'to=http://a.example/'),
  protocol: oneOf('HTTP/1.0', 'HTTP/1.1', 'HTTP/2.0'),
  status: oneOf('200', '206', '302', '404', '499', '503'),
  bytes: fc.oneof(oneOf('0', '200', '404'), fc.nat(99_999).map(String)),
  referer: oneOf('-', 'https://shop.example/a?b=1', 'android-app://com.example/'),
  agent: oneOf('-', 'curl/8.5.0', 'Mozilla/5.0 (X11; Linux x86_64) Firefox/135.0', 'Example Bot', 'Example App/2 [a]'),
});

const iso = ({ second }) => new Date(Date.UTC(2025, 1, 23, 0, 0, second)).toISOString().slice(0, 19);
const clock = (visit) => iso(visit).slice(11);
const local = (visit) => `[23/Feb/2025:${clock(visit)} +0000]`;
const url = ({ path, query }) => (query ? `${path}?${query}` : path);
const request = (visit) => `${visit.method} ${url(visit)} ${visit.protocol}`;
const withPort = ({ ip, port }) => (ip.includes(':') ? `[${ip}]:${port}` : `${ip}:${port}`);
const words = (...all) => all.filter((word) => word !== '').join(' ');

/** The raw line in Asia/Shanghai, which is eight hours ahead. */
export function landing(visit) {
  const time = iso({ second: visit.second + 8 * 3600 }).replace(/[-T]/g, '');
  const { ip, uid, status, bytes, referer, agent } = visit;
  return [ip, uid, time, request(visit), status, bytes, referer, agent].join('##@@');
}

export const ADDRESSES = [
  ({ ip }) => ip,
  withPort,
  ({ ip }) => `${ip}, 10.0.0.1:443`,
  (visit) => `"${withPort(visit)}, unknown,10.0.0.1"`,
  ({ ip }) => `shop.example ${ip}`,
  (visit) => `www.shop.example:443 ${withPort(visit)}`,
  ({ ip }) => `10.0.0.9:80 ${ip}`,
];

/** Further fields that leave one reading, and those that may not. */
export const PLAIN_FIELDS = ['', '', '0.004', 'shop.example', 'HIT', 'rt=0.004', '10.0.0.9:80', '-'];
export const ODD_FIELDS = [
  ...PLAIN_FIELDS,
  '7',
  '200',
  '404',
  '51234',
  '"shop.example"',
  '"10.0.0.1, 10.0.0.2"',
  '"0.004"',
];

export function combined(visit, address, [beforeRequest, beforeStatus, beforeReferer, last]) {
  const { uid, status, bytes, referer, agent } = visit;
  const start = words(address(visit), '-', uid, local(visit), beforeRequest, `"${request(visit)}"`, beforeStatus);
  return words(start, status, bytes, beforeReferer, `"${referer}" "${agent}"`, last);
}

const balancer = (v) =>
  `${iso(v)}.734102Z app/shop/01 ${v.ip}:${v.port} 10.0.0.9:80 0.001 -1 0.000 ${v.status} 200 377 ${v.bytes} "${v.method} https://shop.example:443${url(v)} ${v.protocol}" "${v.agent}" - -`;
const twiceEncoded = (text) => text.replaceAll('%', '%25');

/** For each form: its lines, and the fields that it does not log. */
export const FORMS = {
  raw: [(v) => [landing(v)]],
  combined: [(v) => [combined(v, ADDRESSES[0], ['', '', '', ''])]],
  common: [(v) => [`${v.ip} - ${v.uid} ${local(v)} "${request(v)}" ${v.status} ${v.bytes}`], 'referer', 'agent'],
  ALB: [(v) => [`h2 ${balancer(v)} arn:a "Root=1-a" "-" "-" 0 ${iso(v)}Z "forward"`], 'uid', 'referer'],
  'Classic Load Balancer': [(v) => [balancer(v)], 'uid', 'referer'],
  S3: [
    (v) => [
      `79a59df9 shop ${local(v)} ${v.ip} ${v.uid} 3E57 REST.GET.OBJECT a%2Fb "${request(v)}" ${v.status} - ${v.bytes} 9000 14 - "${v.referer}" "${v.agent}" - aGk= SigV4`,
    ],
  ],
  CloudFront: [
    (v) => [
      '#Version: 1.0',
      '#Fields: date time x-edge-location sc-bytes c-ip cs-method cs-uri-stem sc-status cs(Referer) cs(User-Agent) cs-uri-query cs-bytes x-forwarded-for cs-protocol-version',
      [
        ...['2025-02-23', clock(v), 'FRA56', v.bytes, v.ip, v.method, twiceEncoded(v.path), v.status, v.referer],
        ...[encodeURI(v.agent), v.query || '-', 377, '10.0.0.1', v.protocol],
      ].join('\t'),
    ],
    'uid',
  ],
  IIS: [
    (v) => [
      '#Fields: date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs-version cs(User-Agent) cs(Referer) sc-status sc-substatus',
      `2025-02-23 ${clock(v)} 10.0.0.9 ${v.method} ${v.path} ${v.query || '-'} 443 ${v.uid} ${v.ip} ${v.protocol} ${v.agent.replaceAll(' ', '+')} ${v.referer} ${v.status} 0`,
    ],
    'bytes',
  ],
  Traefik: [
    (v) => [
      JSON.stringify({
        ClientAddr: withPort(v),
        ClientUsername: v.uid,
        DownstreamContentSize: Number(v.bytes),
        DownstreamStatus: Number(v.status),
        OriginStatus: 500,
        RequestAddr: '10.0.0.9',
        RequestMethod: v.method,
        RequestPath: url(v),
        RequestProtocol: v.protocol,
        StartUTC: `${iso(v)}.204518337Z`,
        request_Referer: v.referer,
        'request_User-Agent': v.agent,
      }),
    ],
  ],
};

const before = (prefix) => (line) => prefix + line;

export const WRAPPERS = [
  (line) => line,
  before('Feb 23 10:00:01 web1 nginx: '),
  before('<190>Feb  3 10:00:01 10.0.0.7 httpd[312]: '),
  before('2025-02-23T10:00:01.5+08:00 web1.shop.example nginx: '),
  before('<190>1 2025-02-23T10:00:01Z 10.0.0.7 - - - - '),
  before('<190>1 2025-02-23T10:00:01Z web1 nginx 12 - [meta a="b c"] '),
  before('2025-02-23T10:00:01.918273645Z '),
  before('2025-02-23T10:00:01.918273645Z stdout F '),
  before('web-1  | '),
  before('\x1b[36mweb_1  |\x1b[0m '),
  before('[pod/web-7d9/nginx] '),
  before('/var/log/access.log.1:'),
  before('access.log:17:'),
  before('\0\0\0'),
  (line) => `\x1b[32m${line}\x1b[0m`,
  (line) => JSON.stringify({ log: `${line}\n`, stream: 'stdout', time: '2025-02-24T00:00:00Z' }),
  (line) => JSON.stringify({ timestamp: 1, message: line }),
];

export const UNKNOWN_PREFIXES = [
  'web1 ',
  '10.0.0.7 nginx ',
  '10.0.0.7 - ',
  'INFO 12:00 ',
  'web1=',
  '200 5 ',
  '- - ',
  'a "b" ',
];
