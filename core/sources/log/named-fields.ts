// Logs whose fields have names: JSON Lines, and the variables of an nginx log_format.
import { nameKey } from '../../formats/record.js';
import type { LogLine } from './log-line.js';

/** The usual names for each part of a line, best first: nginx, Apache, Logstash, Elastic, Caddy, Traefik, Envoy. */
const USUAL_NAMES = {
  ip: 'remote_addr remote_ip client_ip client_addr ip ip_address address client_host source.ip source.address request.client_ip request.remote_ip httpRequest.remoteIp realip_remote_addr remote_host remote_address remote client http_x_real_ip http_x_forwarded_for',
  uid: 'remote_user uid user_id user user_name auth_user auth client_username',
  time: 'time_iso8601 time_local time timestamp ts datetime start_utc start_time time_utc log_time msec date',
  request: 'request request_line req',
  method: 'request_method method verb http_method http.request.method httpRequest.requestMethod',
  url: 'request_uri url uri path request_path request_url url.original url.path httpRequest.requestUrl',
  query: 'args query_string query',
  protocol: 'server_protocol protocol proto request_protocol request.proto http_version httpRequest.protocol',
  status:
    'status status_code response response_code response_status http_status code downstream_status http.response.status_code httpRequest.status',
  bytes:
    'body_bytes_sent bytes bytes_sent size response_size response_bytes body_bytes downstream_content_size http.response.body.bytes httpRequest.responseSize',
  referer:
    'http_referer http_referrer referer referrer request.headers.referer request_referer http.request.referrer httpRequest.referer',
  agent:
    'http_user_agent user_agent agent ua request.headers.user-agent request_user-agent user_agent.original httpRequest.userAgent',
};

type Part = keyof typeof USUAL_NAMES;

/** For each part of a line, the places among the names where it may be found, best first. */
export type Places = Record<Part, number[]>;

/** `fields` gives other names, from the source's settings. */
export function placesOf(names: string[], fields: Record<string, string> = {}): Places {
  const keys = names.map(nameKey);
  const found = Object.entries(USUAL_NAMES).map(([part, usual]) => {
    const given = fields[part];
    return [
      part,
      (given ? [given] : usual.split(' ')).map((name) => keys.indexOf(nameKey(name))).filter((at) => at >= 0),
    ];
  });
  return Object.fromEntries(found);
}

/** What keeps these names from making a log line, if anything. */
export function missingPart({ time, request, url }: Places): string | undefined {
  if (time.length === 0) return 'time';
  return request.length + url.length === 0 ? 'request' : undefined;
}

/** An absent or empty field is `-`, which is how the combined format shows it. */
export function lineOf(places: Places, values: unknown[]): LogLine {
  const part = (name: Part): string => {
    for (const at of places[name]) {
      const value = String(values[at] ?? '');
      if (value !== '' && value !== '-') return value;
    }
    return '-';
  };
  let request = part('request');
  const [method, query, protocol] = [part('method'), part('query'), part('protocol')];
  // Some formats call the path alone the request.
  let url = request.includes(' ') ? '-' : request === '-' ? part('url') : request;
  if (url !== '-' && (method !== '-' || request === '-')) {
    if (query !== '-' && !url.includes('?')) url += query.startsWith('?') ? query : `?${query}`;
    request = `${method} ${url} ${/^\d/.test(protocol) ? `HTTP/${protocol}` : protocol}`;
  }
  const [status, bytes, referer, agent] = [part('status'), part('bytes'), part('referer'), part('agent')];
  return {
    ip: part('ip').split(',', 1)[0] as string,
    uid: part('uid'),
    time: part('time'),
    request,
    status,
    bytes,
    referer,
    agent,
  };
}
