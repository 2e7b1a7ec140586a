CREATE TEMP VIEW days AS SELECT date(s) AS d FROM VALUES ('2024-02-29'), ('2021-01-03'), ('2024-12-30'), ('2025-01-31'), ('1969-12-31'), ('1500-03-01'), ('0002-01-01'), (NULL) AS t(s)
CREATE TEMP VIEW times AS SELECT timestamp(s) AS t FROM VALUES ('2024-02-29 00:00:00'), ('2024-03-10 10:30:05.123456Z'), ('2024-11-03 08:30:00Z'), ('2024-11-03 09:30:00Z'),
  ('1969-12-31 23:59:59.5'), ('2025-01-31 12:07:09'), ('1850-06-01 01:02:03'), (NULL) AS t(s)
SELECT d, year(d), quarter(d), month(d), weekofyear(d), day(d), dayofmonth(d), dayofweek(d), weekday(d), dayofyear(d), hour(d), last_day(d), unix_date(d), extract(YEAROFWEEK FROM d), date_part('dow_iso', d), datepart('SECS', d) FROM days
SELECT d, date_add(d, 1), date_sub(d, -366), dateadd(d, '2'), date_add(d, NULL), date_add(d, 1Y), add_months(d, 1), add_months(d, -12), datediff(d, '2024-01-01'), date_diff('2024-01-01 23:00:00', d) FROM days
year({'2024-03-01', '2024', '20240301', '2024-13-01', '', 'é', '2024-03-01T10:00', NULL})
hour({'2024-03-01 07:08:09', '12:30:00', '2024-03-01', 'x'})
date_add(DATE '2024-01-01', 1L)
date_add(DATE '2024-01-01', 'x')
date_add('2024-01-01', 1.5)
year(2024)
extract(EPOCH FROM DATE '2024-01-01')
trunc({DATE '2024-08-14', DATE '1969-12-31', NULL}, {'YEAR', 'yy', 'quarter', 'MM', 'mon', 'week', 'day', '', NULL})
next_day({DATE '2024-08-14', DATE '1969-12-28', NULL}, {'WE', 'sun', 'Tuesday', 'x', ' mo', NULL})
make_date({2024, 2023, 1, NULL}, {2, 13, 0}, {29, 1, -1})
SELECT string(make_date(-44, 3, 15)), string(make_date(0, 1, 1)), string(make_date(12345, 1, 1)), year(make_date(-44, 3, 15)), date_from_unix_date(-1), make_date('2024', 1.9, 1)
make_timestamp(2024, 2, {29, 30}, {23, 24, -1}, 59, {45.887, 60, 60.5, 61, -1, NULL})
SELECT make_timestamp(2014, 12, 28, 6, 30, 45.887, 'CET'), make_timestamp_ltz(2019, 6, 30, 23, 59, 1), make_timestamp_ntz(2019, 6, 30, 23, 59, 60), make_timestamp(2019, 1, 1, 1, 1, 1, NULL)
SELECT string(make_interval(100, 11, 1, 1, 12, 30, 1.001001)), string(make_interval()), string(make_interval(1, NULL)), string(make_interval(2147483647)), string(make_interval(0, -1, 0, 0, 30))
SELECT make_dt_interval(1, 12, 30, 1.001001), make_dt_interval(-2), make_dt_interval(), make_dt_interval(1, NULL), make_ym_interval(1, 2), make_ym_interval(-1, 1), make_ym_interval()
SELECT extract(DAY FROM i), extract(HOUR FROM i), extract(MINUTE FROM i), extract(SECOND FROM i) FROM VALUES (INTERVAL '5 23:59:30.001' DAY TO SECOND), (INTERVAL '-1 02:03:04' DAY TO SECOND) AS t(i)
SELECT extract(YEAR FROM INTERVAL '-2-11' YEAR TO MONTH), extract(MONTH FROM INTERVAL '-2-11' YEAR TO MONTH), extract(HOUR FROM INTERVAL 30 HOUR), date_part(NULL, DATE '2024-01-01')
SELECT extract(YEAR FROM i), extract(MONTH FROM i), extract(DAY FROM i), extract(HOUR FROM i), extract(MINUTE FROM i), extract(SECOND FROM i) FROM (SELECT make_interval(1, 14, 1, 1, 30, 70, 1.5) AS i)
extract(DAY FROM INTERVAL 30 HOUR)
SELECT timestamp_seconds(1230219000), timestamp_seconds(-1.5), timestamp_seconds(1.25D), timestamp_seconds(double('NaN')), timestamp_millis(-1), timestamp_micros(1230219000123123), timestamp_millis(NULL)
SELECT current_date() = date(now()), curdate() = current_date, current_timestamp = now(), localtimestamp() = CAST(now() AS timestamp_ntz), unix_timestamp() - unix_seconds(now()) < 5, current_timezone()
from_unixtime({0, -1, 1700000000, 1700000000000, -62135596801, NULL})
from_unixtime({'1700000000', 'x', '1.9'}, {'yyyyMMdd', 'HH:mm', '', NULL})
date_format({'2024-03-05', '2024-03-05 17:08:09.012', '0099-01-01', 'x'}, {'y yy yyy yyyy yyyyy', 'M MM MMM MMMM L LLL', 'd dd D DD DDD F', 'E EEEE Q QQ QQQ QQQQ q', 'h hh H k K a m s', 'S SSS SSSSSSSSS', 'G GGGG y', "yyyy'年'MM月 'o''clock' '' %d [HH]"})
SELECT date_format(t, 'yyyy-MM-dd HH:mm:ss.SSS'), date_format(t, 'yy/M/d h:m:s a E EEEE MMM MMMM DDD hh H SSSSSS'), date_format(t, "yyyy'T'MM年"), date_format(t, 'X x Z ZZZZ O z zzzz VV') FROM times
date_format(DATE '2024-01-01', 'YYYY-ww')
date_format(DATE '2024-01-01', 'u')
date_format(DATE '2024-01-01', 'yyyy-MM-ddTHH')
date_format(DATE '2024-01-01', 'aa')
to_date({'2024-02-29', '2024-2-9', '2024-02-29 10:00', '20240229', '', NULL})
to_date({'20240229', '20230229', '20241301', '00010101', '', 'x', '2024', 'infinity', '2024-02-29', NULL}, 'yyyyMMdd')
to_date({'2024-02-29', '2023-02-29', '2024/02/29', '2024-00-10', '2024-02', 'epoch'}, 'yyyy-MM-dd')
to_date('2024-2-9', 'yyyy-MM-dd')
to_date('2024-02-09 10:00:00', 'yyyy-MM-dd')
to_date(' 2024-02-09', 'yyyy-MM-dd')
to_date('24-02-09', 'yyyy-MM-dd')
to_date('2024021', 'yyyyMMdd')
to_date('202402011', 'yyyyMMdd')
to_date('202402111', 'yyyyMMdd')
to_date('5 March 2024', 'd MMM yyyy')
to_date('Mon 2024', 'E yyyy')
to_timestamp('20240229101112123', 'yyyyMMddHHmmssSSS')
SELECT to_date(20240229, 'yyyyMMdd'), to_date('2/9/24', 'M/d/yy'), to_date('99', 'yy'), to_date('2024-060', 'yyyy-DDD'), to_date('2023-366', 'yyyy-D'), to_date('05 mAR 2024', 'dd MMM yyyy'), to_date('March 5, 2024', 'MMMM d, y'), to_date('2024年3月5日', 'yyyy年M月d日'), to_date('202403', 'yyyyMM'), to_date('02-29', 'MM-dd'), to_date(DATE '2024-01-01', 'yyyy'), to_date('2024', NULL), to_date(NULL), to_date('', ''), to_date('240229', 'yyMMdd')
to_timestamp({'2024-02-29 23:59:59', '2024-02-29 24:00:00', '2024-02-29 23:60:00', '2024-02-29 23:59:60', '2024-02-29', '2024-02-29T10:00:00'}, 'yyyy-MM-dd HH:mm:ss')
to_timestamp({'2024-02-29 10:00:00.1', '2024-02-29 10:00:00.123', '2024-02-29 10:00', '2024-02-29', '2024-02-29 10'}, 'yyyy-MM-dd[ HH:mm[:ss.SSS]]')
to_timestamp({'12:30 AM', '12:30 pm', '01:05 PM', '13:05 PM', '00:05 AM'}, 'hh:mm a')
to_timestamp({'2024-02-29T10:00:00Z', '2024-02-29T10:00:00+05:30', '2024-02-29t10:00:00-08:00', '2024-02-29T10:00:00', '2024-02-29T10:00:00+0530'}, "yyyy-MM-dd'T'HH:mm:ssXXX")
to_timestamp({'23/Feb/2025:10:00:00 +0800', '23/feb/2025:10:00:00 -0000', '23/Fev/2025:10:00:00 +0800'}, 'dd/MMM/yyyy:HH:mm:ss Z')
to_timestamp({'2024-07-01 10 UTC', '2024-07-01 10 PST', '2024-07-01 10 EST', '2024-07-01 10 PDT', '2024-01-01 10 EDT', '2024-07-01 10 GMT+08:00', '2024-07-01 10 Asia/Tokyo'}, 'yyyy-MM-dd HH z')
SELECT to_timestamp('12', 'hh'), to_timestamp('24', 'kk'), to_timestamp('2024 Asia/Tokyo', 'yyyy VV'), to_timestamp('2024 +08', 'yyyy X'), to_timestamp(1700000000), try_to_timestamp('x'), try_to_timestamp('x', 'yyyy'), to_timestamp_ntz('2024-01-01 10:00:00'), to_timestamp_ltz('2024', 'yyyy')
unix_timestamp({'2024-02-29 10:00:00', '1969-12-31 23:59:59', '2024-02-29', '', NULL})
from_utc_timestamp({'2024-03-10 10:30:00', '2024-11-03 08:30:00', '1900-01-01', NULL}, {'America/Los_Angeles', 'Asia/Shanghai', 'GMT+8', '-03:30', 'PST', 'UTC', NULL})
to_utc_timestamp({'2024-03-10 02:30:00', '2024-11-03 01:30:00', NULL}, {'America/Los_Angeles', 'Asia/Kolkata', '+8'})
from_utc_timestamp({'1500-03-01', '1900-01-01', '1988-07-01', '2100-07-01', NULL}, 'Asia/Shanghai')
from_utc_timestamp('2024-01-01', 'Mars/Olympus')
months_between({'2024-03-31', '2024-02-29 10:00:00', '1997-02-28 10:30:00', NULL}, {'2024-02-29', '2024-01-31 23:00:00', '1996-10-30', '2025-05-29'}, {true, false})
timestampdiff(MONTH, {'2024-01-31 10:00:00', '2024-03-31 00:00:00', NULL}, {'2024-02-29 10:00:00', '2024-03-31 09:00:00', '2024-03-31 10:00:00', '2023-12-31 11:00:00', '2023-12-31 10:00:00'})
zone: UTC
SELECT t, year(t), day(t), hour(t), minute(t), second(t), extract(SECOND FROM t), to_date(t), unix_timestamp(t), unix_seconds(t), unix_millis(t), unix_micros(t), to_unix_timestamp(date(t)), unix_timestamp(CAST(t AS timestamp_ntz)), date_add(t, 1), months_between(t, '2024-01-15 06:00:00') FROM times
SELECT t, u, date_trunc(u, t) FROM times, VALUES ('year'), ('QUARTER'), ('mm'), ('week'), ('dd'), ('hour'), ('minute'), ('second'), ('millisecond'), ('microsecond'), ('x') AS units(u)
SELECT t, timestampadd(HOUR, 1, t), timestampadd(HOUR, -25, t), dateadd(DAY, -1, t), timestampadd(WEEK, 1, t), timestampadd(MONTH, 1, t), timestampadd(QUARTER, -1, t), timestampadd(YEAR, 1, date(t)), timestampadd(MILLISECOND, 5, CAST(t AS timestamp_ntz)) FROM times
SELECT t, timestampdiff(SECOND, '2024-03-10', t), datediff(HOUR, '2024-03-10', t), timestampdiff(DAY, t, '2024-03-10'), timestampdiff(WEEK, t, '2024-03-10'), timestampdiff(QUARTER, t, '2024-03-10'), timestampdiff(YEAR, t, '2024-03-10') FROM times
SELECT date_format(t, 'yyyy-MM-dd HH:mm:ss'), date_format(t, 'HH X XX XXX XXXXX x Z ZZZZ ZZZZZ O VV'), from_unixtime(unix_seconds(t)), from_utc_timestamp(t, 'Asia/Tokyo'), to_utc_timestamp(t, 'Europe/Paris'), convert_timezone('Asia/Tokyo', t), convert_timezone('Europe/Brussels', 'America/Los_Angeles', t) FROM times
SELECT unix_timestamp(s), to_timestamp(s, 'y-M-d H:m:s'), to_timestamp_ntz(s, 'yyyy-MM-dd HH:mm:ss'), make_timestamp(2024, month(s), day(s), 2, 30, 0) FROM VALUES ('2024-03-10 02:30:00'), ('2024-11-03 01:30:00') AS t(s)
zone: America/Los_Angeles
SELECT t, year(t), day(t), hour(t), minute(t), second(t), extract(SECOND FROM t), to_date(t), unix_timestamp(t), unix_seconds(t), unix_millis(t), unix_micros(t), to_unix_timestamp(date(t)), unix_timestamp(CAST(t AS timestamp_ntz)), date_add(t, 1), months_between(t, '2024-01-15 06:00:00') FROM times
SELECT t, u, date_trunc(u, t) FROM times, VALUES ('year'), ('QUARTER'), ('mm'), ('week'), ('dd'), ('hour'), ('minute'), ('second'), ('millisecond'), ('microsecond'), ('x') AS units(u)
SELECT t, timestampadd(HOUR, 1, t), timestampadd(HOUR, -25, t), dateadd(DAY, -1, t), timestampadd(WEEK, 1, t), timestampadd(MONTH, 1, t), timestampadd(QUARTER, -1, t), timestampadd(YEAR, 1, date(t)), timestampadd(MILLISECOND, 5, CAST(t AS timestamp_ntz)) FROM times
SELECT t, timestampdiff(SECOND, '2024-03-10', t), datediff(HOUR, '2024-03-10', t), timestampdiff(DAY, t, '2024-03-10'), timestampdiff(WEEK, t, '2024-03-10'), timestampdiff(QUARTER, t, '2024-03-10'), timestampdiff(YEAR, t, '2024-03-10') FROM times
SELECT date_format(t, 'yyyy-MM-dd HH:mm:ss'), date_format(t, 'HH X XX XXX XXXXX x Z ZZZZ ZZZZZ O VV'), from_unixtime(unix_seconds(t)), from_utc_timestamp(t, 'Asia/Tokyo'), to_utc_timestamp(t, 'Europe/Paris'), convert_timezone('Asia/Tokyo', t), convert_timezone('Europe/Brussels', 'America/Los_Angeles', t) FROM times
SELECT unix_timestamp(s), to_timestamp(s, 'y-M-d H:m:s'), to_timestamp_ntz(s, 'yyyy-MM-dd HH:mm:ss'), make_timestamp(2024, month(s), day(s), 2, 30, 0) FROM VALUES ('2024-03-10 02:30:00'), ('2024-11-03 01:30:00') AS t(s)
zone: Asia/Kolkata
SELECT t, year(t), day(t), hour(t), minute(t), second(t), extract(SECOND FROM t), to_date(t), unix_timestamp(t), unix_seconds(t), unix_millis(t), unix_micros(t), to_unix_timestamp(date(t)), unix_timestamp(CAST(t AS timestamp_ntz)), date_add(t, 1), months_between(t, '2024-01-15 06:00:00') FROM times
SELECT t, u, date_trunc(u, t) FROM times, VALUES ('year'), ('QUARTER'), ('mm'), ('week'), ('dd'), ('hour'), ('minute'), ('second'), ('millisecond'), ('microsecond'), ('x') AS units(u)
SELECT t, timestampadd(HOUR, 1, t), timestampadd(HOUR, -25, t), dateadd(DAY, -1, t), timestampadd(WEEK, 1, t), timestampadd(MONTH, 1, t), timestampadd(QUARTER, -1, t), timestampadd(YEAR, 1, date(t)), timestampadd(MILLISECOND, 5, CAST(t AS timestamp_ntz)) FROM times
SELECT t, timestampdiff(SECOND, '2024-03-10', t), datediff(HOUR, '2024-03-10', t), timestampdiff(DAY, t, '2024-03-10'), timestampdiff(WEEK, t, '2024-03-10'), timestampdiff(QUARTER, t, '2024-03-10'), timestampdiff(YEAR, t, '2024-03-10') FROM times
SELECT date_format(t, 'yyyy-MM-dd HH:mm:ss'), date_format(t, 'HH X XX XXX XXXXX x Z ZZZZ ZZZZZ O VV'), from_unixtime(unix_seconds(t)), from_utc_timestamp(t, 'Asia/Tokyo'), to_utc_timestamp(t, 'Europe/Paris'), convert_timezone('Asia/Tokyo', t), convert_timezone('Europe/Brussels', 'America/Los_Angeles', t) FROM times
SELECT unix_timestamp(s), to_timestamp(s, 'y-M-d H:m:s'), to_timestamp_ntz(s, 'yyyy-MM-dd HH:mm:ss'), make_timestamp(2024, month(s), day(s), 2, 30, 0) FROM VALUES ('2024-03-10 02:30:00'), ('2024-11-03 01:30:00') AS t(s)
zone: UTC
SELECT string(make_interval(y, 1, 1)), string(make_interval(y, 1, 2)) FROM VALUES (2147483647), (1), (NULL) AS t(y)
SELECT try_add(try_multiply(y, 2), y) IS NULL, string(try_multiply(y, 2)), string(try_add(y, y)) FROM VALUES (INTERVAL 2147483647 MONTHS), (INTERVAL 1 MONTH), (NULL) AS t(y)
