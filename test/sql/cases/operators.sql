-- Integers wrap, and division by zero gives NULL
{0, 7, -7, 2147483647, -2147483648, NULL} + {1, -1, 2147483647}
{0, 7, -2147483648, NULL} - {1, -2147483648}
{7, 65536, -2147483648, NULL} * {65536, -1, 3}
{127Y, -128Y, 5Y} + {1Y, -1Y}
{32767S, 5S} * {2S, NULL}
{9223372036854775807L, -9223372036854775808L, 5L, NULL} + {1L, -1L}
{9223372036854775807L, -9223372036854775808L, 5L} * {-9223372036854775808L, 3L}
{7, -7, 0, NULL} / {2, 0, -3}
{7, -7, -2147483648, NULL} % {3, -3, 0, -1}
{7L, -7L, -9223372036854775808L, NULL} div {2L, 0L, -1L}
{7, -7} div {2Y, 0Y}
{7.9, -7.9, NULL} div {0.2, 0, 3}
{7.5D, -7.5D, double('inf'), NULL} % {2D, 0D, -0.0D}
{1.5F, 3e38F} * {2F, 0.1F}
{1.5F, 0.1F} + {1, 16777217}
{1.5F, 0.1F} / {3F, 0F}
{1e308D, -1e308D} * {10D}
{1e308D, -1e308D} / {0.1D}
-{0, 5, -2147483648, NULL}
-{0D, 1.5D}
-{'1', 'x'}
+{'1.0'}
{5, -5, NULL} & {3L, -1L}
{5Y, -5Y} | {3, NULL}
{5, -5} ^ {3, -1}
~{0, -1, NULL}
SELECT 1 + 2 * 3, -2 * -3, 1 - -1, 7 - 2 - 1, 2 * 7 % 4, 1 | 2 & 3, 1 ^ 3 & 2, 1 + 1 || 2, NOT 1 = 2, ! true, 1 = 1 = true
SELECT -2147483648, - 2147483649, 2147483648, 9223372036854775808, 1., .5, 0.00, 1e2, 1.5e2BD, 1e-2BD, 007, 1L, 1S, 1Y, 1D, 1F
SELECT NULL + NULL, NULL + 1, 1.5 * NULL, NULL / 2, -NULL, NULL div 2, NULL & 1, NULL = NULL, NULL < 'a'
try_add({2147483647, 1, NULL}, {1, -1})
try_subtract({-9223372036854775808L, 1L}, {1, -1})
try_multiply({100Y, 1Y}, {2Y, NULL})
try_divide({1, 0}, {0, 4})
try_add({1.5, NULL}, {'2', 'x'})
try_add({date'2021-01-01'}, {1, NULL})
SELECT try_add(date'2021-01-01', interval 1 year), try_add(timestamp'2021-01-01 00:00:00', interval 1 day), try_add(interval 1 year, interval 2 year)
SELECT try_divide(interval 2 month, 2), try_divide(interval 2 month, 0), try_multiply(interval 2 year, 3), try_subtract(interval 2 year, interval 1 year)
true + 1

-- Strings count as doubles in arithmetic, and as the other side's type in comparisons
{'1', '1.5', ' 2 ', 'x', '', NULL} + {1, NULL}
{'1', '2.5'} * {'3', '-'}
{'1', '2.5'} - {0.5}
{'7'} % {2L}
{'200', '404', '1.5', '0400', 'x', '', '99999999999', NULL} >= {400, 1}
{'1.5', '1', 'x'} = {1.5, 1.0}
{'0.1', '1e-1'} = {0.1F}
{'300', '44'} = {44Y}
{'10', '9', 'é', 'Z', '😀', '￿', ''} < {'9', 'a', '￿'}
{'true', 'yes', 'x'} = {true}
{'2025-02-23', '2025-02-23 10:00:00', '20250223', '2025-2-3'} >= {date'2025-02-23'}
{'2025-02-23', '2025-02-23 10:00:00', 'x'} < {timestamp'2025-02-23 09:00:00'}
{date'2025-02-23', NULL} = {timestamp'2025-02-23 00:00:00', timestamp'2025-02-23 00:00:01'}
{true, false, NULL} = {1, 0, 2}
{true, false, NULL} <=> {1.0, 0.0, NULL}
{1, NULL} <=> {1, 2, NULL}
{1, NULL} IS DISTINCT FROM {1, NULL}
{true, false, NULL} IS NOT TRUE
{true, false, NULL} IS UNKNOWN
{double('nan'), 0D, -0.0D, double('inf')} >= {double('nan'), 0D}
{9007199254740993L} = {9007199254740992D}
{16777217} = {16777216F}
{0.1, 0.10000000000000001} = {0.1D}
{X'00', X'ff', X''} < {X'7f'}
{1, 5, NULL} BETWEEN {1, NULL} AND {'4'}
{1, 5, NULL} NOT BETWEEN 2 AND {4, NULL}
{'1', '01', '1.0', NULL} IN (1, 2)
{1, 3, NULL} IN ('1', '2.0', NULL)
{1, 3, NULL} NOT IN (1.0, 2.5)
{date'2025-01-01'} IN ('2025-1-1', '2025-01-02')
({1, 2}, {'a', NULL}) IN ((1, 'a'), (2, 'b'))
{array(1, 2), array(1, NULL), array(1), array(), NULL} < {array(1, 2), array(1, NULL)}
{array(1, NULL), array(1L)} = {array(1, NULL)}
({1, NULL} + 0, {2, NULL} + 0) < (1, 2)
({1, NULL} + 0, 'a') = ({1, NULL} + 0, 'a')
{true, false, NULL} AND {true, false, NULL}
{true, false, NULL} OR {true, false, NULL}
map(1, 1) = map(1, 1)
1 AND true

-- Decimals
{1.25, -0.05, 999.99, NULL} + {0.001, 99999.5}
{1.25, -0.05, 999.99} * {3, 100}
{1.25, -0.05, 999.99} * 100
{1.25, -0.05, 999.99} * (50 + 50)
{1.25, -2.00, 999.99, NULL} / {3, 0, -7}
{1, 2, 9223372036854775807L} / {3.0, 0.0, 0.7}
{1.25, -7.50} % {0.4, 0.0, -2.0}
100.0 * {1L, 22L} / {3L, 7L}
cast({1.5, 99999999999999999999.5, -0.000000000000000001} AS decimal(38,18)) * cast({2.5, 0.333333333333333333, 1e19BD} AS decimal(38,18))
cast({1.5, 99999999999999999999.5, 0} AS decimal(38,18)) / cast({3, 0.000000000000000007, 0} AS decimal(38,18))
cast({1.5, 99999999999999999999.5} AS decimal(38,18)) + cast({0.5, 99999999999999999999.5} AS decimal(38,18))
{99999999999999999999999999999999999999, 1} + {1, -1}
{99999999999999999999999999999999999999, 1} - {0.5, 0.0000005}
{99999999999999999999999999999999999999, 10} % {0.7, 0.0000003}
cast({12.3456, -0.0001} AS decimal(38,4)) / {3L, 7L}
cast({12.3456, -0.0001} AS decimal(38,4)) * {0.15}
{99999999999999999999999999999999999999, 1} > {0.5}
{1.5, 2.0} + {0.1D}
{1.5, 2.0} > 1

-- Dates, timestamps and intervals
SELECT INTERVAL 1 DAY, INTERVAL '1' DAY, INTERVAL -2 HOURS, INTERVAL 1 WEEK, INTERVAL '1 day 2 hours', INTERVAL 1 YEAR 2 MONTHS, INTERVAL 1.5 SECONDS
SELECT INTERVAL '1-2' YEAR TO MONTH, INTERVAL -'1 2:3:4.5' DAY TO SECOND, INTERVAL '25:30' HOUR TO MINUTE, INTERVAL 5 MILLISECONDS, INTERVAL 90 MINUTES
{date'2024-01-31', date'2024-02-29', NULL} + {1, -366}
{1Y} + {date'2024-01-31'}
{date'2024-03-31'} - {30, NULL}
{date'2024-01-31'} + '1'
{date'2024-01-31', date'2024-02-29', NULL} + {INTERVAL 1 MONTH, INTERVAL -1 YEAR}
{date'2024-01-31'} - {INTERVAL 1 DAY, INTERVAL -7 DAYS}
{date'2024-01-31'} + {INTERVAL 25 HOURS}
{date'2024-01-31', NULL} - {date'2023-12-25', date'2025-01-01'}
{date'2024-01-31'} - {'2024-01-01'}
{'2024-01-31'} - {date'2024-01-01'}
{'2024-01-31', '2024-01-31 10:00:00', 'x'} + {INTERVAL 1 DAY}
{'2024-01-31 10:00:00'} - {INTERVAL 90 MINUTES}
{'2024-01-31'} + {INTERVAL 1 MONTH}
{timestamp'2024-01-31 10:00:00'} - {'2024-01-01'}
{INTERVAL 1 DAY} + {INTERVAL 2 HOURS, NULL}
{INTERVAL 1 YEAR} - {INTERVAL 2 MONTHS}
{INTERVAL 1 DAY} * {2, -3, NULL}
{1.5, 0.3333} * {INTERVAL 1 HOUR}
{INTERVAL 5 MONTHS} / {2, -2}
{INTERVAL 5 SECONDS} / {3D, 0.5D}
{INTERVAL 5 DAYS} div {INTERVAL 7 HOURS}
-{INTERVAL 5 DAYS}
{INTERVAL 1 DAY} > {INTERVAL 23 HOURS, INTERVAL 25 HOURS}
INTERVAL 1 DAY / 0
zone: America/Los_Angeles
{timestamp'2025-03-08 02:30:00', timestamp'2025-11-01 01:30:00', timestamp'2025-11-03 01:30:00', NULL} + {INTERVAL 1 DAY, INTERVAL -1 DAY, INTERVAL 23 HOURS, INTERVAL 49 HOURS}
{timestamp'2025-02-09 02:30:00', timestamp'2025-12-02 01:30:00', timestamp'2025-01-31 00:00:00'} + {INTERVAL 1 MONTH, INTERVAL -1 MONTH}
{timestamp'2025-03-10 00:00:00'} - {timestamp'2025-03-09 00:00:00', timestamp'2025-03-11 00:00:00.5'}
{timestamp'2025-03-10 00:00:00'} - {date'2025-03-09'}
{timestamp_ntz'2025-03-09 01:30:00'} + {INTERVAL 1 HOUR}
{timestamp_ntz'2025-03-09 01:30:00'} - {timestamp'2025-03-09 00:00:00'}
{date'2025-03-09'} + {INTERVAL 3 HOURS}
zone: UTC

-- Conditionals
CASE WHEN {true, false, boolean(NULL)} THEN 1 ELSE {'a', NULL} END
CASE {1, 2, NULL} WHEN '1' THEN 1.5 WHEN 2 THEN 100 END
CASE WHEN {0, 1} = 0 THEN NULL ELSE raise_error('no') END IS NULL
CASE WHEN {1, 2} = 0 THEN raise_error('no') ELSE 1 END
if({true, false, NULL}, date'2025-01-01', timestamp'2025-01-02 03:04:05')
if({true, false}, 1F, 2L)
if({true, false}, array(1), array('a'))
if({true, false}, 1, true)
if({1, 0}, 1, 2)
coalesce({1, NULL}, {2.5, NULL}, 3D)
coalesce({1, NULL}, date'2025-01-01', 'a')
coalesce(cast({1.5, NULL} AS decimal(38,10)), 99999999999999999999999999999999)
nvl({'a', NULL}, 0)
ifnull({NULL}, {NULL})
nvl2({1, NULL}, 'a', 2)
nullif({1, 2, NULL}, {1L, NULL})
nullif({'1', '01', 'a'}, 1)
nanvl({double('nan'), 1D, NULL}, {2, NULL})
nanvl({float('nan'), 1F}, {2F})
isnan({'NaN', 'x', NULL})
greatest({1, NULL}, {2.5, NULL}, {-1L, NULL})
least({'b', NULL}, {'B', 'é'})
greatest({double('nan'), 1D}, 2)
least({array(1, NULL), array(2), NULL}, array(1, 0))
greatest(1, '2')
assert_true({1, 2} > 0)
assert_true({1, 2} > 1, 'too small')
SELECT typeof(1), typeof(1.0), typeof('a'), typeof(NULL), typeof(array(1L)), typeof(map(1, 'a')), typeof((1, 'a')), typeof(INTERVAL 1 DAY)

-- Strings as written
SELECT 'a''b', "a""b", 'it\'s', "say \"hi\"", 'a\tb\nc', '\\d', '\d', '\%', '\u00e9', '\101', '\0', r'\d', 'a' 'b', '--x', '/*y*/', '$' || '{bizdate}'
SELECT 1 /* a /* nested */ comment */ + 1 AS `a b`, 2 `c``d`, 3 AS 1st, 4 date, 5 AS from

-- Arrays, maps and structs
{array(1, 2), array(), if(false, array(1), NULL)}[{0, 1, 2, -1, int(NULL)}]
{map('a', 1), if(false, map('a', 1), NULL)}[{'a', 'b', NULL}]
{map(1, 'a')}[{1L, 2L}]
if({true, false}, named_struct('a', 1, 'B', array(2)), NULL).b[0]
{named_struct('a', 1)}['A']
{array(named_struct('a', 1), NULL)}.a
{map('k', 1)}.k
SELECT struct(1, a, a + 1, a AS b), (a, 'x'), struct(*), struct(a, a) IS NULL FROM VALUES (1) t(a)

-- Found by the generator
SELECT -cast(cast(NULL AS date) AS decimal(12,3)), cast(cast(split(split('a', ',')[1], ',') AS array<int>) AS string) || 0.001
{1L, int(NULL)} < 12345678901234567890
-9223372036854775808.5 >= {1Y, tinyint(NULL)}
{-2147483647, 16777217} / {1F}
refused: 2147483647 - nanvl(1.5F, 2.5)
try_add({9223372036854775807L, 1L}, 1) = 0
cast({9999999999.0, 1.0} AS decimal(4,1)) > 100.0
try_cast({9999999999L, 1L} AS int) IN (1, 2)

-- Casts beside a constant, which DuckDB's optimizer may move
cast({1, 10} AS string) = '01'
cast({1.50, 10.00} AS string) > '1.5'
cast({1.54, 1.55} AS decimal(3,1)) = 1.5
cast({2, 0} AS boolean) = true
cast({true, false} AS int) < 2
{1, 2} > 1.5
{9007199254740993L, 1L} = 9007199254740992D
cast({0.1D, 1D} AS float) = 0.1F
{2147483647, 1} + 1 > 5
{1, 3} * 2 = 3
{1.5, 2.5} + 1 > 2.55
zone: America/Los_Angeles
cast(cast({1762072200, 1762075800} AS timestamp) AS timestamp_ntz) = timestamp_ntz'2025-11-02 01:30:00'
cast(cast({1762072200, 1762075800, 1762074900} AS timestamp) AS timestamp_ntz) > timestamp_ntz'2025-11-02 01:20:00'
cast({timestamp'2025-02-23 23:00:00', timestamp'2025-02-24 00:00:00'} AS date) <= '2025-02-23'
