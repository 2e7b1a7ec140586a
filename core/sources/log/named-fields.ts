// Logs whose fields have names: JSON Lines, W3C logs, and the variables of an nginx log_format.
import { nameKey, quoted } from '../../formats/record.js';
import { addressOf, ipOf } from './address.js';
import { faultOf, isSize, isStatus, type LogLine } from './log-line.js';
import { fromW3c } from './w3c-values.js';

/**
 * The usual names for each part of a line, best first: nginx, Apache, Logstash, Elastic, Caddy, Traefik, Envoy, W3C.
 */
const USUAL_NAMES = {
  ip: 'remote_addr remote_ip client_ip client_host client_addr ip ip_address address source.ip source.address request.client_ip request.remote_ip httpRequest.remoteIp realip_remote_addr remote_host remote_address remote client http_x_real_ip http_x_forwarded_for c-ip client_address src_ip request.remote_addr downstream_remote_address x_real_ip x_forwarded_for',
  uid: 'remote_user uid user_id user user_name auth_user auth client_username cs-username',
  time: 'time_iso8601 time_local time timestamp ts datetime start_utc start_time time_utc log_time msec date',
  date: 'date',
  request: 'request request_line req',
  method: 'request_method method verb http_method http.request.method httpRequest.requestMethod cs-method',
  url: 'request_uri url uri path request_path request_url url.original url.path httpRequest.requestUrl cs-uri-stem cs-uri',
  query: 'args query_string query cs-uri-query',
  protocol:
    'server_protocol protocol proto request_protocol request.proto http_version httpRequest.protocol cs-version cs-protocol-version',
  status:
    'status status_code response response_code response_status http_status code downstream_status http.response.status_code httpRequest.status sc-status',
  bytes:
    'body_bytes_sent bytes bytes_sent size response_size response_bytes body_bytes downstream_content_size http.response.body.bytes httpRequest.responseSize sc-bytes',
  referer:
    'http_referer http_referrer referer referrer request.headers.referer request_referer http.request.referrer httpRequest.referer cs(Referer) cs(Referrer)',
  agent:
    'http_user_agent user_agent agent ua request.headers.user-agent request_user-agent user_agent.original httpRequest.userAgent cs(User-Agent)',
};

type Part = keyof typeof USUAL_NAMES;

/** For each part of a line, the places among the names where it may be found, best first. */
type Places = Record<Part, number[]>;

/** Finds where each part of a line stands among the names. `fields` gives other names, from the source's settings. */
export function placesOf(names: string[], fields: Record<string, string> = {}): Places {
  const keys = names.map(nameKey);
  const placesNamed = (name: string): number[] => keys.flatMap((key, at) => (key === name ? at : []));
  const found = Object.entries(USUAL_NAMES).map(([part, usual]) => {
    const given = fields[part];
    return [part, (given ? [given] : usual.split(' ')).map(nameKey).flatMap(placesNamed)];
  });
  return Object.fromEntries(found);
}

/** Names the required part, "time" or "request", that no field holds. Gives undefined if both are there. */
export function missingPart({ time, request, url }: Places): string | undefined {
  if (time.length === 0) return 'time';
  return request.length + url.length === 0 ? 'request' : undefined;
}

/** Gives the first value that passes the test, or else the first that is not blank, or else `-`. */
function bestValue(places: number[], values: unknown[], test?: (value: string) => unknown): string {
  let first: string | undefined;
  for (const at of places) {
    const value = String(values[at] ?? '');
    if (value === '' || value === '-') continue;
    if (!test || test(value)) return value;
    first ??= value;
  }
  return first ?? '-';
}

function requestOf(part: (name: Part) => string): string {
  const [request, method, query, protocol] = [part('request'), part('method'), part('query'), part('protocol')];
  // Some formats call the path alone the request.
  let url = request.includes(' ') ? '-' : request === '-' ? part('url') : request;
  if (url === '-' || (method === '-' && request !== '-' && !request.startsWith('/'))) return request;
  if (query !== '-' && !url.includes('?')) url += query.startsWith('?') ? query : `?${query}`;
  return `${method} ${url} ${/^\d/.test(protocol) ? `HTTP/${protocol}` : protocol}`;
}

/**
 * Matches the names of fields that hold a server's address. A bare `host` is left out, as Fluentd and Vector call the
 * visitor that.
 */
const SERVER_SIDE = /upstream|server|service|backend|target|dest|local|(?:http|request|v).?host|^host.|^s-/i;

/** Gives the line that values with these names make, or the reason why they make none. */
export type NamedReader = (values: unknown[]) => LogLine | string;

export function namedReader(names: string[], fields: Record<string, string> = {}): NamedReader {
  const places = placesOf(names, fields);
  const missing = missingPart(places);
  if (missing) return () => `no key holds the ${missing} (name it under "fields")`;
  const isW3c = names.some((name) => /^(?:c|cs|sc)-/.test(name));
  const isCloudFront = names.some((name) => /^(?:x-edge-|cs-protocol-version|x-host-header)/.test(name));

  return (values) => {
    if (places.ip.length === 0) {
      const others = names.filter((name, at) => !SERVER_SIDE.test(name) && ipOf(String(values[at])));
      const keys = others.slice(0, 3).map(quoted).join(' or ');
      if (keys) return `no usual key holds the address (if it is ${keys}, name it under "fields" as "ip")`;
    }
    const part = (name: Part, test?: (value: string) => unknown): string => bestValue(places[name], values, test);
    const address = part('ip', addressOf);
    // A field that the user has named under `fields` may hold any one word, such as a hashed address.
    const ip = addressOf(address) ?? (fields.ip && /^\S+$/.test(address) ? address : undefined);
    if (!ip) return `${quoted(address)} is not an address`;
    const time = part('time');
    const line = {
      ip,
      uid: part('uid'),
      time: /^\d\d?:\d\d/.test(time) ? `${part('date')} ${time}` : time,
      request: requestOf(part),
      status: part('status', isStatus).trim(),
      bytes: part('bytes', isSize).trim().replace(/^-1$/, '-'),
      referer: part('referer'),
      agent: part('agent'),
    };
    return faultOf(line) ?? (isW3c ? fromW3c(line, isCloudFront) : line);
  };
}
