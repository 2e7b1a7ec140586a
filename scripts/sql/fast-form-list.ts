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
  from_json(json, 'a int, b string', map('mode', 'FAILFAST'))
  to_json({struct(i, s, l)|struct(d, f, m, x, rate)|struct(e, t, cast(t AS timestamp_ntz), binary(s), i > 0)})
  to_json({array(s, url)|array(d)|map('k', s)|map(id, struct(s, d))|array(struct(i, array(s)), NULL)})
  to_json(struct(s, i, t, e), map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy/MM/dd HH', 'dateFormat', 'd MMM yy'))
  parse_url(url, {'HOST'|'PATH'|'QUERY'|'REF'|'PROTOCOL'|'FILE'|'AUTHORITY'|'USERINFO'|'host'|'QUERY', 'k'})
  url_decode(escaped)
  url_encode(s)
  str_to_map(pairs{|, ',', ':'|, '[,;]', ':1'})
  str_to_map(pairs)['{a|b}']
  map_entries(str_to_map(pairs))
  upper(s)
  date_format(t, "{yyyy-MM-dd HH:mm:ss|yyyy-MM-dd'T'HH:mm:ss.SSSXXX|d MMM yy h a Z|EEEE xx}")
  to_timestamp(time, "{yyyy-MM-dd HH:mm:ss|yyyy-MM-dd'T'HH:mm:ss.SSS|yyyy-M-d H:mm:ss|yyyy-MM-dd'T'HH:mm:ssXXX|yyyy-MM-dd HH:mm:ssZ}")
  to_date({day, 'yyyy-MM-dd'|day, 'yyyy-M-d'|compact, 'yyyyMMdd'|compact, 'yyyyMMddHHmmss'})
`;

function expanded(form: string): string[] {
  const [choice, choices = ''] = /\{(.*?)\}/.exec(form) ?? [];
  if (!choice) return [form];
  return choices.split('|').flatMap((each) => expanded(form.replace(choice, () => each)));
}

export const FAST_FORMS = FORMS.trim().split(/\n\s*/).flatMap(expanded);
