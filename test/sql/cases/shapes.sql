CREATE TEMP VIEW users(uid, city, age) AS VALUES (1, 'Oslo', 30), (2, 'Oslo', 12), (3, NULL, NULL), (NULL, 'Rome', 45)
CREATE TEMP VIEW orders(id, buyer, price, qty, tags) AS VALUES (10, 1, 5, 2, array('a', 'b')), (11, 1, 2, 5, array()), (12, 2, 7, 1, NULL), (13, NULL, NULL, 3, array('b'))
CREATE TEMP VIEW facts(uid, field, val, n) AS VALUES (1, 'city', NULL, NULL), (1, 'city', 'Oslo', 4), (1, 'job', 'cook', 6), (1, 'job', NULL, NULL), (2, 'job', NULL, NULL)
CREATE TEMP VIEW edges(n) AS VALUES (NULL), (-9223372036854775808), (-9223372036854775806), (-9223372036854775804), (-9223372036854775802), (0), (9223372036854775802), (9223372036854775804), (9223372036854775805), (9223372036854775807)

-- Windows beside generators
SELECT id, explode(tags) tag, price / count(*) OVER (PARTITION BY id) share FROM orders
SELECT id, explode(tags) tag, dense_rank() OVER (ORDER BY id) place FROM orders
SELECT id, posexplode_outer(tags), sum(qty) OVER () total FROM orders
SELECT id, stack(2, price, qty) v, count(*) OVER () n FROM orders
SELECT id, inline(array(named_struct('v', price), named_struct('v', qty))), sum(qty) OVER (ORDER BY id) running FROM orders
SELECT id, json_tuple('{"a":1}', 'a') a, count(*) OVER () n FROM orders
SELECT buyer, explode(array(min(id), max(id))) id, count(*) OVER () n FROM orders GROUP BY buyer
SELECT id, explode(tags) tag, count(*) OVER (PARTITION BY tag) n FROM orders
SELECT DISTINCT explode(tags) tag, count(*) OVER w n FROM orders WINDOW w AS (PARTITION BY buyer)
SELECT explode(tags) a, explode(array(price, qty)) b FROM orders
SELECT explode(array(price, qty)) n, n + 1 next FROM orders
SELECT explode(array(tags)) list, explode(list) tag FROM orders
SELECT explode(collection => tags) tag FROM orders

-- Windows inside windows, and frames
SELECT id, sum(if(qty - lag(qty) OVER (ORDER BY id) > 1, 1, 0)) OVER (ORDER BY id) visit FROM orders
SELECT qty, count(*) OVER (PARTITION BY qty - row_number() OVER (ORDER BY qty)) streak FROM orders
SELECT id, rank() OVER (ORDER BY sum(qty) OVER (PARTITION BY buyer) DESC) place FROM orders
SELECT id, max(sum(lag(qty) OVER (ORDER BY id)) OVER (ORDER BY id)) OVER (PARTITION BY buyer) most FROM orders
SELECT buyer, max(sum(sum(qty)) OVER (ORDER BY buyer)) OVER () most FROM orders GROUP BY buyer
SELECT id, sum(qty) OVER (ORDER BY id ROWS BETWEEN -2 FOLLOWING AND CURRENT ROW) recent FROM orders
SELECT id, sum(qty) OVER (ORDER BY id RANGE BETWEEN CURRENT ROW AND -1 PRECEDING) soon FROM orders
SELECT id, sum(qty) OVER (ORDER BY id ROWS BETWEEN 1 + 1 PRECEDING AND CURRENT ROW) recent FROM orders
SELECT count(*) OVER (ORDER BY n RANGE BETWEEN CURRENT ROW AND 10 FOLLOWING) near FROM VALUES (9223372036854775800) t(n)
SELECT n, count(*) OVER (ORDER BY n RANGE BETWEEN CURRENT ROW AND 10 FOLLOWING) near FROM VALUES (1), (2147483635), (2147483640), (2147483647), (NULL) t(n)
SELECT n, count(*) OVER (ORDER BY n RANGE BETWEEN 10 PRECEDING AND CURRENT ROW) near FROM VALUES (-9223372036854775800), (0) t(n)
SELECT n, sum(1) OVER (ORDER BY n DESC RANGE BETWEEN CURRENT ROW AND 10 FOLLOWING) near FROM VALUES (-9223372036854775800), (0) t(n)
SELECT n, count(*) OVER w, first(n) OVER w, last(n) OVER w, last(nullif(n, 0), true) OVER w FROM edges WINDOW w AS (ORDER BY n RANGE BETWEEN 3 PRECEDING AND CURRENT ROW)
SELECT n, count(*) OVER w, first(n) OVER w, last(n) OVER w, last(nullif(n, 0), true) OVER w FROM edges WINDOW w AS (ORDER BY n RANGE BETWEEN 3 PRECEDING AND 2 FOLLOWING)
SELECT n, count(*) OVER w, first(n) OVER w, last(n) OVER w, last(nullif(n, 0), true) OVER w FROM edges WINDOW w AS (ORDER BY n DESC RANGE BETWEEN 3 PRECEDING AND 2 FOLLOWING)
SELECT n, count(*) OVER w, first(n) OVER w, last(n) OVER w, last(nullif(n, 0), true) OVER w FROM edges WINDOW w AS (ORDER BY n DESC RANGE BETWEEN UNBOUNDED PRECEDING AND 3 FOLLOWING)
SELECT n, count(*) OVER w, first(n) OVER w, last(n) OVER w, last(nullif(n, 0), true) OVER w FROM edges WINDOW w AS (ORDER BY n NULLS LAST RANGE BETWEEN CURRENT ROW AND 3 FOLLOWING)
SELECT n, count(*) OVER w, first(n) OVER w, last(n) OVER w FROM edges WHERE n IS NULL OR n < 1 WINDOW w AS (ORDER BY n RANGE BETWEEN 3 PRECEDING AND UNBOUNDED FOLLOWING)
SELECT n, count(*) OVER w, first(n) OVER w, last(n) OVER w FROM edges WHERE n IS NULL OR n > -1 WINDOW w AS (ORDER BY n DESC RANGE BETWEEN 3 PRECEDING AND UNBOUNDED FOLLOWING)
SELECT n, count(*) OVER (ORDER BY n RANGE BETWEEN 10 PRECEDING AND UNBOUNDED FOLLOWING) c FROM VALUES (120Y), (-125Y), (0Y) t(n)

-- PIVOT
SELECT * FROM (SELECT uid, field, val FROM facts) PIVOT (first(val) FOR field IN ('city', 'job'))
SELECT * FROM (SELECT uid, field, val FROM facts) PIVOT (last(val) FOR field IN ('city', 'job'))
SELECT * FROM (SELECT uid, field, n FROM facts) PIVOT (first(n) FOR field IN ('city', 'job'))
SELECT * FROM facts PIVOT (first_value(val) a, last_value(n) b FOR field IN ('city', 'job'))
SELECT * FROM (SELECT uid, field, val FROM facts) PIVOT (any_value(val) FOR field IN ('city', 'job'))
SELECT * FROM (SELECT uid, field, val FROM facts) PIVOT (upper(first(coalesce(val, '-'))) FOR field IN ('city', 'job'))
SELECT * FROM (SELECT uid, field, uid AS n FROM facts) PIVOT (sum(n) FOR field IN ('city', 'job'))
SELECT * FROM (SELECT uid, uid AS a, n AS b FROM facts) UNPIVOT (v FOR k IN (a, b))

-- Which expressions are the same key
SELECT qty * price amount, count(*) n FROM orders GROUP BY price * qty
SELECT city IN ('Oslo', 'Rome') known, 17 < age adult, count(*) n FROM users GROUP BY city IN ('Rome', 'Oslo'), age > 17
SELECT greatest(qty, price) most, id + (qty + price) total FROM orders GROUP BY greatest(price, qty), price + id + qty
SELECT qty > 1 AND price > 2 AND id > 10 big FROM orders GROUP BY price > 2 AND qty > 1, id
SELECT qty * price amount, count(*) n FROM orders GROUP BY ROLLUP (price, qty, price * qty)
SELECT price + qty edge, count(*) n FROM orders GROUP BY GROUPING SETS ((price + qty), (qty + price))
SELECT 'Oslo' = city home, grouping(city = 'Oslo') g FROM users GROUP BY CUBE (city, city = 'Oslo')
SELECT CAST(city AS STRING) label, grouping_id() level, count(*) n FROM users GROUP BY ROLLUP (city, CAST(city AS STRING))
SELECT CAST(city AS STRING) label, count(*) n FROM users GROUP BY ROLLUP (city)
SELECT age, if(age > 17, 1, 0) adult FROM users GROUP BY GROUPING SETS ((age), (CASE WHEN age > 17 THEN 1 ELSE 0 END))
SELECT city, nvl(city, '-') a, coalesce(city, '-') b FROM users GROUP BY GROUPING SETS ((city), (coalesce(city, '-')))
SELECT city, ifnull(city, '-') a, nvl(city, '-') b FROM users GROUP BY GROUPING SETS ((city), (nvl(city, '-')))
SELECT city, ucase(city) a, substring(city, 1, 1) b, left(city, 1) c FROM users GROUP BY GROUPING SETS ((city), (upper(city)), (substr(city, 1, 1)))
SELECT city, city || 'x' a, city IS NULL b FROM users GROUP BY GROUPING SETS ((city), (concat(city, 'x')), (isnull(city)))
SELECT age, age BETWEEN 1 AND 20 a, age IN (30) b FROM users GROUP BY GROUPING SETS ((age), (age >= 1 AND age <= 20), (age = 30))
SELECT city, count(*) n FROM users GROUP BY ROLLUP (city, city)
SELECT a, b, count(*) n FROM (SELECT city a, city b FROM users) GROUP BY ROLLUP (a, b)
SELECT city a, city b, count(*) n FROM users GROUP BY ROLLUP (a, b)
SELECT a, b, count(*) n FROM (SELECT buyer a, buyer b FROM orders GROUP BY buyer) GROUP BY CUBE (a, b)
SELECT upper(city) a, upper(city) b, count(*) n FROM users GROUP BY ROLLUP (city, a)
SELECT city a, city, count(*) n FROM users GROUP BY CUBE (1, 2)
SELECT city, upper(city) a, grouping_id() g FROM users GROUP BY GROUPING SETS ((1), (2), (a, city)) ORDER BY g, a, city
SELECT city, upper(city) a, count(*) n FROM users GROUP BY ROLLUP (city, a) HAVING a IS NULL
SELECT u.city, count(*) n FROM users u GROUP BY CUBE (city, u.city)
refused: SELECT city, sum(age) total FROM users GROUP BY ROLLUP (city) HAVING count(DISTINCT city) > 0
refused: SELECT city, sum(age) total FROM users GROUP BY ROLLUP (city) ORDER BY count(city) DESC, city LIMIT 1
SELECT city, count(city) n FROM users GROUP BY ROLLUP (city) HAVING n > 0
SELECT sum(age) total FROM users GROUP BY ROLLUP (city) HAVING count(city) > 0
refused: SELECT city c, sum(age) total FROM users GROUP BY CUBE (city) HAVING max(city) > 'A'
SELECT upper(city) c, sum(age) total FROM users GROUP BY CUBE (upper(city)) HAVING max(upper(city)) > 'A'
SELECT city, grouping(city) g FROM users GROUP BY ROLLUP (city) HAVING grouping(city) = 0 ORDER BY grouping_id(), city
refused: SELECT city, count(city) n FROM users GROUP BY ROLLUP (city) HAVING count(city) > 0

-- The NULL of IN
WITH marked AS (SELECT uid, uid IN (SELECT buyer FROM orders) bought FROM users) SELECT count(*) n FROM marked WHERE NOT bought
SELECT uid, if(NOT known, 'new', 'old') kind FROM (SELECT uid, uid IN (SELECT qty FROM orders) known FROM users)
SELECT uid, known, NOT known unknown FROM (SELECT uid, uid IN (SELECT buyer FROM orders) known FROM users)
SELECT uid, uid IN (SELECT buyer FROM orders) known, NOT known unknown FROM users
SELECT count_if(uid NOT IN (SELECT qty FROM orders)) a, count_if(uid IN (SELECT buyer FROM orders)) b FROM users
SELECT sum(CASE WHEN uid NOT IN (SELECT buyer FROM orders) THEN 1 ELSE 0 END) n FROM users
SELECT uid, id FROM users LEFT JOIN orders ON id = 10 AND (uid IN (SELECT qty FROM orders)) IS NULL
SELECT uid, id FROM users JOIN orders ON id = 10 AND (uid IN (SELECT qty FROM orders)) IS NULL
SELECT CAST(NULL AS INT) IN (SELECT qty FROM orders) a, NULL NOT IN (SELECT qty FROM orders) b, 9 IN (SELECT buyer FROM orders) c
SELECT uid FROM users WHERE (uid IN (SELECT buyer FROM orders)) IS NOT TRUE
SELECT uid FROM users WHERE (uid IN (SELECT buyer FROM orders)) <> true
SELECT uid FROM users WHERE (uid IN (SELECT buyer FROM orders)) IS FALSE
SELECT uid FROM users WHERE CASE WHEN uid IN (SELECT buyer FROM orders) THEN false ELSE true END
SELECT uid FROM users WHERE if(uid IN (SELECT buyer FROM orders), 1, 0) = 0
SELECT uid FROM users WHERE NOT coalesce(uid IN (SELECT buyer FROM orders), true)
SELECT uid, (uid, 2) IN (SELECT buyer, qty FROM orders) a, (uid, 3) NOT IN (SELECT buyer, qty FROM orders) b FROM users
SELECT known, count(*) n FROM (SELECT uid IN (SELECT buyer FROM orders) known FROM users) GROUP BY known HAVING NOT known
SELECT uid FROM (SELECT uid, uid IN (SELECT buyer FROM orders) known FROM users LIMIT 9) WHERE NOT known
SELECT uid FROM (SELECT uid, uid IN (SELECT buyer FROM orders) known FROM users ORDER BY uid LIMIT 3) WHERE NOT known
SELECT uid FROM (SELECT uid, uid IN (SELECT buyer FROM orders) known FROM users UNION ALL SELECT 9, false) WHERE known = false
WITH marked AS (SELECT uid, uid IN (SELECT buyer FROM orders) bought FROM users) SELECT a.uid FROM marked a JOIN marked b USING (uid) WHERE NOT a.bought

-- Correlated subqueries
SELECT uid FROM users WHERE EXISTS (SELECT 1 FROM orders WHERE buyer = uid HAVING count(*) < 2)
SELECT uid FROM users WHERE NOT EXISTS (SELECT max(id) FROM orders WHERE buyer = uid)
SELECT uid FROM users WHERE age NOT IN (SELECT min(price) FROM orders WHERE buyer = uid)
SELECT uid FROM users WHERE 0 IN (SELECT count(*) FROM orders WHERE buyer = uid)
SELECT uid, (SELECT max(n) FROM (SELECT count(*) n FROM orders WHERE buyer = uid)) most FROM users
SELECT uid, (SELECT n + 1 FROM (SELECT count(*) n FROM orders WHERE buyer = uid)) more FROM users
SELECT uid, (SELECT count(*) FROM orders WHERE buyer = uid HAVING count(*) < 2) few FROM users
SELECT uid, (SELECT count(*) FROM orders WHERE buyer = uid GROUP BY buyer) n FROM users
SELECT uid, n FROM users, LATERAL (SELECT count(*) n FROM orders WHERE buyer = uid)
SELECT uid, most FROM users, LATERAL (SELECT max(n) most FROM (SELECT count(*) n FROM orders WHERE buyer = uid))
SELECT uid FROM users WHERE EXISTS (SELECT 1 FROM (SELECT id FROM orders WHERE buyer = uid) o LEFT ANTI JOIN VALUES (12) r(id) ON r.id = o.id)
SELECT uid, (SELECT count(*) FROM (SELECT id FROM orders WHERE buyer = uid) o LEFT SEMI JOIN VALUES (12) r(id) USING (id)) returned FROM users
SELECT uid, id FROM users, LATERAL (SELECT * FROM (SELECT id FROM orders WHERE buyer = uid) o LEFT ANTI JOIN VALUES (12) r(id) ON r.id = o.id)
SELECT uid, (SELECT count(r.id) FROM (SELECT id FROM orders WHERE buyer = uid) o LEFT JOIN VALUES (12) r(id) ON r.id = o.id) returned FROM users
SELECT uid, (SELECT count(r.id) FROM VALUES (12) r(id) RIGHT JOIN (SELECT id FROM orders WHERE buyer = uid) o ON r.id = o.id) returned FROM users
SELECT buyer FROM orders o GROUP BY buyer HAVING EXISTS (SELECT 1 FROM VALUES (4) g(goal) WHERE goal <= sum(o.qty))
SELECT buyer FROM orders GROUP BY buyer HAVING (SELECT count(*) FROM VALUES (2), (7) g(goal) WHERE goal = max(price)) > 0
SELECT buyer, sum(qty) total FROM orders GROUP BY buyer HAVING buyer IN (SELECT uid FROM users WHERE age > total + 20)
SELECT q.uid FROM users u, LATERAL (SELECT u.*) q
SELECT (SELECT n FROM VALUES (9), (4) s(n) ORDER BY all LIMIT 1) smallest FROM VALUES (0) t(all)
SELECT (SELECT max(n) FROM (SELECT n, count(*) FROM VALUES (9), (4) s(n) GROUP BY all)) largest FROM VALUES (0) t(all)
SELECT filter(array(1, 3, 5), n -> n > (SELECT avg(qty) FROM orders)) above
SELECT id, transform(tags, t -> concat(t, (SELECT max(city) FROM users))) marked FROM orders
SELECT id FROM orders WHERE exists(tags, t -> t = (SELECT 'a'))

-- Names, and other forms
SELECT day, uid FROM (SELECT date(day), bigint(uid) FROM VALUES ('2024-05-01 10:00:00', '7') t(day, uid))
SELECT s.b FROM (SELECT named_struct('a', 1, 'b', 2) s UNION ALL SELECT named_struct('x', 3, 'y', 4))
SELECT s FROM (SELECT array(named_struct('a', 1, 'b', 2)) s UNION SELECT array(named_struct('b', 3, 'a', 4)))
SELECT count(*) n FROM (SELECT id FROM orders DISTRIBUTE BY rand(1))
SELECT count(*) n FROM (SELECT id FROM orders DISTRIBUTE BY cast(rand(7) * 10 AS INT) SORT BY id)
SELECT IDENTIFIER('o.' || 'qty') + 1 n, IDENTIFIER('abs')(price) p FROM orders o
SELECT orders.id FROM IDENTIFIER('orders')
SELECT mask(city, lowerChar => '#') a, mask(upperChar => '^', str => city) b FROM users
SELECT mask(city, nope => '#') FROM users
SELECT a / x p, a / y q, a + x r, a + y s, a * x t, a * x + 1 u FROM (SELECT cast(a AS decimal(38,18)) a, cast(x AS decimal(38,18)) x, cast(y AS decimal(38,18)) y FROM VALUES ('50000000000000', '3', '7'), ('1', '3', '7') t(a, x, y))
SELECT a + x p, a + y q FROM (SELECT cast(a AS decimal(38,0)) a, cast(x AS decimal(38,18)) x, cast(y AS decimal(38,18)) y FROM VALUES ('500000000000000000000', '3', '7'), ('1', '3', '7') t(a, x, y))
SELECT g, pmod(v, 2) p, count(*) n FROM VALUES ('a', 1), ('a', 2) t(g, v) GROUP BY GROUPING SETS ((g, v), (v % 2))
SELECT initcap(g) i, ucase(g) u, count(*) n FROM VALUES ('aB', 1), ('c', 2) t(g, v) GROUP BY GROUPING SETS ((g), (lower(g)), (upper(g)))
SELECT v + 1 BETWEEN 2 AND 2 b, abs(v + 1) a, (1 + v) * 2 c, count(*) n FROM VALUES (1), (2) t(v) GROUP BY ROLLUP (v + 1)
SELECT uid FROM VALUES (1), (2), (NULL) u(uid) WHERE (uid IN (SELECT b FROM VALUES (1), (NULL) o(b))) = 0
SELECT uid FROM VALUES (1), (2), (NULL) u(uid) WHERE int(uid IN (SELECT b FROM VALUES (1), (NULL) o(b))) = 0
SELECT uid FROM VALUES (1), (2), (NULL) u(uid) WHERE 1 = bigint(uid IN (SELECT b FROM VALUES (1), (NULL) o(b)))
SELECT uid FROM VALUES (1), (2), (NULL) u(uid) WHERE abs(int(uid IN (SELECT b FROM VALUES (1), (NULL) o(b)))) = 0
refused: SELECT p.id, q.id FROM VALUES (1), (2) p(id) FULL JOIN VALUES (1, NULL), (2, 5) q(id, i) ON p.id = q.id AND (q.i IN (SELECT y FROM VALUES (5) z(y))) IS NULL WHERE p.id > 0
SELECT p.id, q.id FROM VALUES (1), (2) p(id) FULL JOIN VALUES (1, NULL), (2, 5), (2, 6) q(id, i) ON p.id = q.id AND q.i NOT IN (SELECT y FROM VALUES (5) z(y)) WHERE p.id > 0
SELECT string(float(s)) t FROM VALUES ('4.1473016E25'), ('8.3242805E25'), ('4.6333216E-16') v(s)
SELECT uid FROM (SELECT uid, uid IN (SELECT buyer FROM orders) k, row_number() OVER (ORDER BY uid) r FROM users) WHERE NOT k
SELECT uid FROM (SELECT uid, uid IN (SELECT buyer FROM orders) k, rand() r FROM users) WHERE NOT k
SELECT uid, r FROM (SELECT uid, uid IN (SELECT buyer FROM orders) k, row_number() OVER (ORDER BY uid) r FROM users) WHERE NOT k
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE k = 'false'
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE int(k) < 1
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE int(k) <= 0
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE NOT int(k) > 0
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE 1 > int(k)
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE int(k) IN (0, 2)
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE int(k) IN (0, 1)
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE int(k) < 5
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE int(k) < 0.5
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE int(k) >= 1
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE k < true
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) WHERE int(k) <> 1
SELECT uid, sum(if(NOT k, 1, 0)) OVER (ORDER BY uid) FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users)
SELECT uid, count(*) OVER (PARTITION BY NOT k) FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users)
SELECT uid, k, sum(if(NOT k, 1, 0)) OVER (ORDER BY uid) FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users)
SELECT uid, max(NOT k) OVER () FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users)
SELECT uid FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) ORDER BY NOT k, uid
SELECT uid, NOT k AS z FROM (SELECT uid, city, uid IN (SELECT buyer FROM orders) k FROM users) ORDER BY z, uid
SELECT uid, uid IN (SELECT buyer FROM orders) k FROM users ORDER BY NOT k, uid
SELECT uid, uid NOT IN (SELECT buyer FROM orders) k FROM users ORDER BY k DESC, uid
SELECT city, max(uid) IN (SELECT buyer FROM orders) k FROM users GROUP BY city HAVING NOT k
SELECT city, max(uid) IN (SELECT buyer FROM orders) k FROM users GROUP BY city HAVING k
SELECT city, max(uid) IN (SELECT buyer FROM orders) k FROM users GROUP BY city HAVING k = false
SELECT uid, uid IN (SELECT buyer FROM orders) k FROM users GROUP BY uid HAVING NOT k
SELECT city, rank() OVER (ORDER BY sum(age) DESC) s FROM users GROUP BY ROLLUP (city) HAVING grouping(city) = 0
SELECT city, count(*) n, rank() OVER (ORDER BY sum(age) DESC) s FROM users GROUP BY city WITH CUBE HAVING n < 2
SELECT city, rank() OVER (ORDER BY sum(age) DESC) s FROM users GROUP BY GROUPING SETS ((city), ()) HAVING city IS NOT NULL
SELECT city, rank() OVER (ORDER BY sum(age) DESC) s FROM users GROUP BY city HAVING city <> 'Rome'
SELECT max(url_decode(s)) FILTER (WHERE NOT endswith(s, '%')) FROM VALUES ('a'), ('100%') t(s)
CREATE TEMP VIEW stamps(k, s) AS VALUES ('d', '2024-02-01'), ('t', '2024-01-31 10:00:00'), (NULL, '2023-02-01'), ('d', NULL)
SELECT k = 'd' AND to_date(s, 'yyyy-MM-dd') > '2024-01-31' AS r FROM stamps
SELECT k = 't' OR to_date(s, 'yyyy-MM-dd') > '2024-01-31' AS r FROM stamps
SELECT count_if(k = 'd' AND to_date(s, 'yyyy-MM-dd') > '2024-01-31') AS r FROM stamps
SELECT max(to_date(s, 'yyyy-MM-dd')) FILTER (WHERE length(s) = 10) AS r FROM stamps
SELECT filter(array(s), s -> length(s) = 10 AND to_date(s, 'yyyy-MM-dd') > '2024-01-31') AS r FROM stamps
SELECT k = 'd' AND to_date(s, 'yyyy-MM-dd') > '2024-01-31' AND to_date(s, 'yyyy-MM-dd') < '2024-03-01' AS r FROM stamps
SELECT max(k <> 't' AND year(to_date(s, 'yyyy-MM-dd')) = 2024) OVER () AS r FROM stamps
SELECT * FROM stamps PIVOT (max(to_date(s, 'yyyy-MM-dd')) FOR k IN ('d'))
SELECT s FROM stamps WHERE (k = 'd' AND to_date(s, 'yyyy-MM-dd') > '2024-01-31') IS NULL
SELECT 2025 y, city, count(*) n FROM users GROUP BY 1, 2 WITH ROLLUP
SELECT 2025 y, city, count(*) n FROM users GROUP BY CUBE (1, 2)
SELECT 1 y, city, count(*) n FROM users GROUP BY ROLLUP (1, 2)
SELECT CAST(2025 AS INT) y, city, count(*) n FROM users GROUP BY ROLLUP (1, 2)
SELECT 2025 y, count(*) n FROM users WHERE uid > 9 GROUP BY 1
SELECT city, 7 y, 2 z, count(*) n FROM users GROUP BY ROLLUP (1, 2)
SELECT d, month(d) m, sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) HAVING month(d) = 1
SELECT d, month(d) m, sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) HAVING month(t.d) = 1
SELECT d, month(d) m, sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) ORDER BY month(d) DESC, n, 1
SELECT d, month(d) m, sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) ORDER BY month(t.d) DESC, n, 1
SELECT t.d, month(d), sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) HAVING month(d) = 1
SELECT t.d, month(d), sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) HAVING month(t.d) = 1
SELECT t.d, month(d), sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) ORDER BY month(d) DESC, n, 1
SELECT t.d, month(d), sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) ORDER BY month(t.d) DESC, n, 1
SELECT d AS d, month(d) m, sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) HAVING month(d) = 1
SELECT d AS d, month(d) m, sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) ORDER BY month(d) DESC, n, 1
SELECT DISTINCT d, month(d) m, sum(v) n FROM VALUES (DATE '2024-01-31', 1), (DATE '2024-01-30', 2), (DATE '2024-02-01', 7) t(d, v) GROUP BY ROLLUP (month(d), d) ORDER BY d DESC, n, m
refused: SELECT 'all' site, coalesce(city, 'all') c, count(*) n FROM users GROUP BY ROLLUP ('all', city)
refused: SELECT 2025 y, city, count(*) + 1 n FROM users GROUP BY ROLLUP (1, 2)
SELECT 'all' site, coalesce(city, 'all') c, count_if(city = 'all') n FROM users GROUP BY ROLLUP ('all', coalesce(city, 'all'))
SELECT 2025 y, city, count(1) n FROM users GROUP BY ROLLUP (1, 2) ORDER BY 1, 2, 3
SELECT nvl(if(k = 't', date(s), NULL), to_date(s, 'yyyy-MM-dd')) a, nvl2(nullif(k, 't'), to_date(s, 'yyyy-MM-dd'), NULL) b FROM stamps
refused: SELECT uid FROM users WHERE (uid IN (SELECT buyer FROM orders)) = (1 = 0)
SELECT uid FROM users WHERE (uid IN (SELECT buyer FROM orders)) = NULL
refused: SELECT DISTINCT city FROM (SELECT DISTINCT city, rank() OVER (ORDER BY uid) r, uid IN (SELECT buyer FROM orders) k FROM users) WHERE NOT k
