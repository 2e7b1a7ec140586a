-- An interval keeps the fraction of its seconds.
CREATE TEMP VIEW waits AS SELECT * FROM VALUES (INTERVAL 2.75 SECOND), (INTERVAL -62.000001 SECOND), (NULL) t(wait)
SELECT wait + INTERVAL 1 HOUR, INTERVAL 1 DAY - wait, coalesce(wait, INTERVAL 1 MINUTE), greatest(wait, INTERVAL 0 DAY) FROM waits
SELECT cast(wait AS INTERVAL DAY TO SECOND), cast(wait AS INTERVAL MINUTE), cast(wait AS INTERVAL SECOND), array(wait, INTERVAL 1 DAY) FROM waits
SELECT wait FROM waits UNION ALL SELECT INTERVAL 1 HOUR
timestamp'2024-05-01 00:00:00.2' - timestamp'2024-05-01 00:00:00' < {INTERVAL 300 MILLISECONDS, INTERVAL 0.1 SECOND}
cast({1.25, -2.5, 0.0000005, 1.9999999, NULL} AS INTERVAL SECOND)
SELECT cast(v AS INTERVAL MINUTE), cast(v AS INTERVAL DAY TO HOUR), cast(v AS INTERVAL YEAR), cast(v AS INTERVAL MONTH) FROM VALUES (1.25), (-2.5), (1.9999999) t(v)
cast(cast(1e20 AS decimal(38,0)) AS INTERVAL SECOND)
string(cast({'3 days', 'interval 1 month 2 hours', 'INTERVAL  -1 year +2 Weeks', '1.5 seconds', '1.5 days', '-.5 second', '1. seconds', '1day',
  '- 1 day', '', 'interval', '1', '3000000000 days', '1 millisecond 2 microseconds', '1.1234567899 seconds', ' 1 day 1 day\t', '1 quarter', NULL} AS INTERVAL))
date'2024-01-30' + cast({'3 days', '1 month -1 day', 'x'} AS INTERVAL)
timestamp'2024-01-31 00:00:00' - cast({'1 month 2 hours', '-1 day 0.5 seconds', '25 hours'} AS INTERVAL)

-- A sum of decimals that does not fit is NULL.
CREATE TEMP VIEW large AS SELECT k, cast(v AS decimal(38,18)) AS v FROM VALUES (1, 7e19), (1, 4e19), (2, 9e19), (2, 9e19), (2, 9e19),
  (3, -9e19), (3, -9e19), (4, 9e19), (4, -9e19), (4, 0.5), (5, 1.5), (5, NULL), (6, NULL), (7, 5e19), (7, 0.25) t(k, v)
SELECT k, sum(v), try_sum(v), avg(v), try_avg(v), sum(DISTINCT v), sum(v) FILTER (WHERE v > 1) FROM large GROUP BY k
SELECT k, sum(v) OVER (PARTITION BY k) FROM large
SELECT id, (SELECT sum(v) FROM large WHERE k = id), (SELECT coalesce(sum(v), 0) FROM large WHERE k = id) FROM range(3, 9)
SELECT * FROM large PIVOT (sum(v) FOR k IN (5, 6, 7))
SELECT sum(cast(v AS decimal(38,30))), avg(cast(v AS decimal(38,30))), sum(cast(0.5 AS decimal(38,38))) FROM VALUES (60000000), (60000000) t(v)
SELECT k, sum(a * b), sum(a * b * b), avg(a * b), sum(DISTINCT a * b) FROM VALUES (1, 9999999999999.99, 99999.99), (1, 1.5, 2), (1, 2, 1.5), (2, NULL, 1) t(k, a, b) GROUP BY ROLLUP (k)
SELECT sum(at), avg(at), try_sum(at), timestamp(mean(at)) FROM VALUES (timestamp'2024-01-01 00:00:00.5'), (timestamp'2024-01-03 00:00:00'), (NULL) t(at)
sum(date'2024-01-01')

try_to_binary({'QUI=\n', 'QQ== ', 'QQ= =', 'QQ ==', 'QQ\n', 'QQ=', 'Q', 'QUI', ' QUJD\t', 'QQ==QQ==', '====', 'QUJD=', 'QQ\u00a0', 'QQ\u001c', 'QQ\u2003', 'QQ\ufeff', ''}, 'base64')
to_binary('QQ== ', 'base64')
SELECT DATE'epoch', timestamp'epoch', cast(' EPOCH ' AS timestamp_ntz), to_date('epoch'), datediff('epoch', '1970-01-02')
SELECT map_zip_with(map('1', 10), map(1, 5), (k, a, b) -> a + b), map_zip_with(map(1, 10), map(1.5, 5), (k, a, b) -> k)
SELECT count(DISTINCT a), min(a) >= 0 FROM (SELECT monotonically_increasing_id() AS a FROM VALUES ('a'), ('a'), ('b') t(s))
SELECT z, unix_timestamp('2024-07-01 10:00 ' || z, 'yyyy-MM-dd HH:mm z'), unix_timestamp('2024-01-01 10:00 ' || z, 'yyyy-MM-dd HH:mm z') FROM (SELECT
  explode(split('JST jst CET CEST BST IST KST HKT SGT MSK EET WEST AEST AEDT ACST AWST NZDT HST AKST AST NST BRT ART SAST WAT CAT EAT PKT ICT WITA MYT GST MET CST EDT PT', ' ')) AS z)

-- The options of the JSON and CSV functions.
SELECT j, from_json(j, 'n INT, s STRING, d DOUBLE', map('allowComments', 'true', 'allowNumericLeadingZeros', 'true', 'allowUnquotedFieldNames', 'true',
  'allowBackslashEscapingAnyCharacter', 'true', 'multiLine', 'true')) FROM VALUES ('{"n":-007,"s":007,"d":00.5}'), ('/*a*/{/*b*/"n"/*c*/:/*d*/1//e\n}'),
  ('{"n":1 # x\n}'), ('{n:1,s$_-1:2,s:"\\q\\u00e9"}'), ('{1a:1,é:1,@a#*+:1,n:2}'), ('/* x */'), ('{"n":1 /* }'), ('{a.b:1,n:2}'), ('{"n":3,"s":"/* a */"}') t(j)
SELECT j, from_json(j, 's STRING, d DOUBLE', map('allowSingleQuotes', 'false', 'allowNonNumericNumbers', 'false'))
  FROM VALUES ("{'s':'a'}"), ('{"s":"a\\\'"}'), ('{"s":"a","d":NaN}'), ('{"s":"a","d":"NaN"}') t(j)
SELECT schema_of_json('{"a":1.5,"c":0.001,"d":[1.5,10.25,1],"e":100.0,"f":0.0}', map('prefersDecimal', 'true')),
  schema_of_json('{"a":1.5,"b":true,"n":null,"o":[1]}', map('primitivesAsString', 'true')), schema_of_json('{a:007}', map('allowUnquotedFieldNames', 'true', 'allowNumericLeadingZeros', 'true'))
SELECT l, from_csv(l, 'a string, b string', map('quote', '|')), to_csv(struct(l, 1), map('quote', '|')) FROM VALUES ('"a,b"'), ('1,|a,b|'), ('|a\\|b|,c'), ('|a||b|,c'), ('|a\\"b|,"'), ('a,b') t(l)
SELECT l, from_csv(l, 'a string, b string', map('escape', '"')), to_csv(struct(l, 1), map('escape', '"'))
  FROM VALUES ('"a""b",c'), ('"a\\",c'), ('"",""""'), ('"a,b"x,c'), ('a"b,"c'), ('"a" ,b'), ('"""a""",b') t(l)
SELECT json_tuple(j, 'a', 'b') FROM VALUES ('{"a":1,"b":"\\ud83d"}'), ('{"a":1,"c":"\\ud83d"}'), ('{"a":1,"b":["\\ud83d"]}'), ('{"a":1,"b":"\\ud83d","b":2}') t(j)
SELECT from_json(j, 'a string, b double', map('primitivesAsString', 'true', 'prefersDecimal', 'true')), from_csv(l, 'a string, b int', map('header', 'true'))
  FROM VALUES ('{"a":1,"b":1.5}', 'a,1'), ('{"a":1,"b":1.5,}', '"a",b') t(j, l)

zone: America/New_York
SELECT timestamp'epoch', date'epoch', cast('epoch' AS timestamp_ntz)
SELECT split(replace(split(' ', ',')[1], lower(c), c), ',')[1], reverse(split(replace(string(NULL), c, c), ','))[0], abs(CAST(length(replace(string(NULL), c, c)) AS DECIMAL(5, 2))) FROM VALUES ('a') AS t(c)
