// Calls that have a fast form, over the columns of random-values.ts. `{a|b}` stands for each of its choices.

const FORMS = `
  get_json_object(json, '{$.a|$.a.b|$.b.c.a|$.user_id|$.$os|$.名|$[0]|$.a[1]|$[0].a|$.a[*]|$[*].a|$.b[*].a.c|$[*][0]}')
  get_json_object(json, '$.a'), get_json_object(json, '$.b.a'), get_json_object(get_json_object(json, '$.c'), '$.a')
  transform(array(json, s), one -> concat(get_json_object(one, '$.a'), get_json_object(one, '$.b')))
  json_tuple(json, {'a'|'a', 'b', 'a'|'a', 'b', 'c', 'user_id', '$os', '名', 'A'})
  {json_array_length|json_object_keys}(json)
  from_json(json, 'a {string|boolean|tinyint|int|bigint|float|double|decimal(9,2)|date|timestamp|timestamp_ntz}')
  from_json(json, 'a array<{string|int|double|decimal(9,2)|struct<a:int,b:string>|map<string,string>}>')
  from_json(json, '{a struct<a:string,b:bigint>, c string|b map<string,int>|user_id string, c double|a struct<b:date>}')
  from_json(json, '{map<string,string>|map<string,double>|array<string>|array<bigint>|array<struct<a:string,c:int>>}')
  from_json(event, '{a array<struct<a:int,b:string>>|b map<string,int>|c array<double>}')
  get_json_object(event, '{$.a[*].b|$.a[0].a|$.b}')
  map(s, 1, url, 2, pairs, 3)[url], map_entries(map(pairs, 1, 'a:1', 2)), struct(i, s).s
  from_json(json, 'a int, b string', map('mode', 'FAILFAST'))
  to_json({struct(i, s, l)|struct(d, f, m, x, rate)|struct(e, t, cast(t AS timestamp_ntz), binary(s), i > 0)})
  to_json({array(s, url)|array(d)|map('k', s)|map(id, struct(s, d))|array(struct(i, array(s)), NULL)})
  to_json(struct(s, i, t, e), map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy/MM/dd HH', 'dateFormat', 'd MMM yy'))
  parse_url(url, {'HOST'|'PATH'|'QUERY'|'REF'|'PROTOCOL'|'FILE'|'AUTHORITY'|'USERINFO'|'host'|'QUERY', 'k'})
  url_decode(escaped)
  url_encode(s)
  str_to_map(pairs{|, ',', ':'|, '[,;]', ':1'})
  str_to_map(pairs)['{a|b}']
  map_{entries|keys|values}(str_to_map(pairs))
  upper(s)
  date_format(t, "{yyyy-MM-dd HH:mm:ss|yyyy-MM-dd'T'HH:mm:ss.SSSXXX|d MMM yy h a Z|EEEE xx}")
  to_timestamp(time, "{yyyy-MM-dd HH:mm:ss|yyyy-MM-dd'T'HH:mm:ss.SSS|yyyy-M-d H:mm:ss|yyyy-MM-dd'T'HH:mm:ssXXX|yyyy-MM-dd HH:mm:ssZ}")
  to_date({day, 'yyyy-MM-dd'|day, 'yyyy-M-d'|compact, 'yyyyMMdd'|compact, 'yyyyMMddHHmmss'})
  l {+|-|*} {k|3|-1|i|4611686018427387904}
  {-l|bigint(i) * i|if(i > 0, 1, -1) * y + l % 7|int(l % 1000) * 2|(l div 1000) * 1000|y + 200|pmod(l, 10)}
  m {+|-|*|/} {n|w|l|0.87 * rate}
  {m / 3|m / m|n / 7.5|w / 3|w * 2|n * rate|m * (1 - m) * (1 + n)|n * n * 3|m * rate * rate * rate|m * m - n * 2}
  cast({m * n|m / 3|m * 1.125} AS {decimal(16,2)|decimal(38,10)|decimal(3,3)|decimal(25,0)|double|float})
  round({m * n|m / l|m / n|n / m|w / few}, {0|2|4})
  {sum|avg}({m * n|m * m * m|m * 1000000|DISTINCT m * rate})
  cast({number|s} AS {double|decimal(10,2)})
  cast({day|time} AS {date|timestamp|timestamp_ntz})
  string({d|f|x|e|t})
  {from|to}_utc_timestamp(t, '{GMT+8|-03:30|Asia/Shanghai|Europe/London|Australia/Lord_Howe|PST}')
  make_timestamp({2025|i}, few, 3 + y % 29, {few|2}, abs(y % 61), {few|rate * 70})
  {initcap|reverse}(s)
  regexp_replace({day, '-', ''|time, '[- :]', '_'|s, 'ab', 'b'|s, '[aé]', ''|s, '\\\\.', '\\\\$'})
  levenshtein(s, pairs)
  substring_index(url, '{/|://|é}', {1|-1|3|-2|7})
  split({s, ''|pairs, ',', 2|pairs, ':', 1|url, '/', 4})
  {regexp_instr(url, 'k=')|regexp_extract(url, '^[^/]+://([^/]+)', 1)|s RLIKE '(?i)ab'|regexp_replace(s, '[a-z]$', '')}
  {unbase64(base64)|try_to_binary(base64, 'base64')|decode(unhex(hex), 'UTF-8')}
  conv({hex, 16, 10|hex, 16, 2|number, 10, 36|bin(i), 2, 16})
  width_bucket(d, {0, 1000, 7|m, n, few})
  {round|bround|floor|ceil}({m, 1|x, 2|rate, 0|w, 3})
  {round|bround}(d, {0|2|-2})
  round({y|i|l}, -2)
  sequence(e, e + {abs(few)|abs(few), INTERVAL 7 DAYS|abs(few) * 30, INTERVAL 1 MONTH})
  format_number({d, 2|d, 0|d, 5|f, 3|l, 0|i, 2|m, 1|x, 4|d, '0.00'|m, '$#,##0.000 each'})
  format_string({'%s: %d%%', s, l|'%08d %-5d %3d', l, i, y|'%.2f %f', d, f|'%.0f %s %s', d, d, i > 0|'%.8f', d})
  from_csv(line, 'a string, b {string|int|tinyint, c double|bigint, c decimal(3,1)|boolean}')
  from_csv(concat(day, ';', time), 'a date, b timestamp', map('sep', ';', 'nullValue', '2025-3-9'))
  to_csv(struct({s, i|l, d, m, e, t, i > 0}))
`;

function expanded(form: string): string[] {
  const [choice, choices = ''] = /\{(.*?)\}/.exec(form) ?? [];
  if (!choice) return [form];
  return choices.split('|').flatMap((each) => expanded(form.replace(choice, () => each)));
}

export const FAST_FORMS = FORMS.trim().split(/\n\s*/).flatMap(expanded);
