CREATE TEMP VIEW emp AS SELECT * FROM VALUES (1, 'Ann', 10, 100.50, date'2020-01-15', array('a', 'b')), (2, 'Bo', 10, 200.00, date'2021-06-01', array()),
  (3, 'Cy', 20, NULL, date'2021-06-01', NULL), (4, 'Di', NULL, 50.25, NULL, array('b', NULL)), (5, NULL, 20, 200.00, date'2019-12-31', array('c'))
  AS t(id, name, dept, pay, hired, tags)
CREATE TEMP VIEW dept AS SELECT * FROM VALUES (10, 'Sales'), (20, 'Ops'), (30, 'Empty'), (NULL, 'None') AS t(dept, title)
CREATE TEMP VIEW hits(uid, status, at) AS VALUES ('007', '200', timestamp'2025-02-23 00:00:10'), ('7', '404', timestamp'2025-02-23 00:00:30'),
  ('7', '-', timestamp'1969-12-31 23:59:59'), (NULL, '500', NULL)

-- Names
SELECT ID, Emp.Name, `dept` FROM EMP
SELECT e.*, d.* FROM emp e JOIN dept d ON e.dept = d.dept
SELECT id + 1 AS a, a * 2 AS b, b + id FROM emp
SELECT id + 1 AS id, id AS was FROM emp
SELECT id FROM (SELECT id, id FROM emp)
SELECT s.*, s.a FROM (SELECT named_struct('a', id, 'b', name) AS s FROM emp)
SELECT x, y FROM (SELECT id, name FROM emp) AS t(x, y)
SELECT cast(id AS string), (name), count(*) OVER () FROM emp
SELECT dept FROM emp, dept
SELECT nope FROM emp
FROM emp SELECT id WHERE id > 3
SELECT * FROM (TABLE dept)
VALUES (1, 'a'), (2.5, NULL)
VALUES 1, 2
VALUES (1), ('a')
SELECT * FROM range(3)
SELECT r.id FROM range(10, 0, -4) r
SELECT 1 WHERE false

-- Order and limits
SELECT id, dept FROM emp ORDER BY dept, id DESC
SELECT id, dept FROM emp ORDER BY dept DESC, 1
SELECT id FROM emp ORDER BY pay DESC NULLS FIRST, name NULLS LAST LIMIT 4
SELECT -id AS id FROM emp ORDER BY id
SELECT -id AS id FROM emp ORDER BY emp.id
SELECT -id AS x FROM emp ORDER BY x + 2 * id DESC
SELECT dept, name FROM emp ORDER BY ALL
SELECT id, tags FROM emp ORDER BY tags, id
SELECT id FROM emp ORDER BY (dept, pay) DESC, id
SELECT id FROM emp ORDER BY id LIMIT 1 + 1 OFFSET 2
SELECT id FROM emp ORDER BY 'a', id LIMIT ALL OFFSET 3
SELECT name FROM (SELECT * FROM emp ORDER BY id DESC LIMIT 2) WHERE id < 5
SELECT DISTINCT dept FROM emp ORDER BY dept DESC
SELECT DISTINCT dept + 1 AS d, hired FROM emp ORDER BY -d, hired
SELECT DISTINCT dept FROM emp ORDER BY id
SELECT /*+ BROADCAST(d), REPARTITION(3) */ id FROM emp DISTRIBUTE BY dept SORT BY id
SELECT id FROM emp CLUSTER BY id
SELECT x FROM VALUES (double('nan')), (1D), (NULL), (double('inf')), (double('-inf')) t(x) ORDER BY x

-- Joins
SELECT id, title FROM emp e LEFT OUTER JOIN dept d ON e.dept = d.dept AND title <> 'Ops'
SELECT id, title FROM emp e RIGHT JOIN dept d ON e.dept <=> d.dept
SELECT id, title FROM emp e FULL JOIN dept d ON e.dept < d.dept OR id = 4
SELECT * FROM emp JOIN dept USING (dept)
SELECT *, e.dept, d.dept FROM emp e FULL JOIN dept d USING (dept)
SELECT d.*, e.* FROM emp e RIGHT JOIN dept d USING (dept)
SELECT * FROM emp NATURAL LEFT JOIN dept
SELECT * FROM emp JOIN dept a USING (dept) JOIN dept b USING (dept)
SELECT * FROM emp LEFT SEMI JOIN dept USING (dept)
SELECT * FROM dept d LEFT SEMI JOIN emp e ON e.dept = d.dept
SELECT * FROM dept d ANTI JOIN emp e ON e.dept = d.dept AND id > 2
SELECT count(*) FROM emp CROSS JOIN dept
SELECT count(*) FROM emp JOIN dept
SELECT a.id, title FROM emp a, emp b JOIN dept d ON a.dept = d.dept WHERE a.id = b.id
SELECT a.id, title FROM emp a LEFT JOIN (emp b JOIN dept d ON b.dept = d.dept) ON a.id = b.id + 1
SELECT uid, id FROM hits LEFT JOIN emp ON uid = id + 2
SELECT uid, id FROM hits FULL JOIN emp ON uid + id > 10.5
SELECT id, title FROM emp e LEFT JOIN dept d ON e.dept = d.dept AND d.dept IN (SELECT min(dept) FROM emp)
SELECT id, title FROM emp e LEFT JOIN dept d ON e.dept = d.dept AND pay = (SELECT max(pay) FROM emp)
SELECT id, n FROM emp e, LATERAL (SELECT count(*) AS n FROM emp o WHERE o.dept = e.dept)
SELECT id, title FROM emp e LEFT JOIN LATERAL (SELECT title FROM dept WHERE dept.dept = e.dept) ON id > 1
SELECT id, tag FROM emp, LATERAL explode(tags) AS t(tag)

-- Subqueries
SELECT id, (SELECT max(title) FROM dept d WHERE d.dept = e.dept), (SELECT count(*) FROM emp o WHERE o.dept = e.dept) FROM emp e
SELECT id FROM emp WHERE pay > (SELECT avg(pay) FROM emp)
SELECT (SELECT id FROM emp)
SELECT (SELECT id FROM emp WHERE false), (SELECT id FROM emp ORDER BY pay DESC, id LIMIT 1)
SELECT title FROM dept d WHERE EXISTS (SELECT 1 FROM emp WHERE dept = d.dept) OR title = 'None'
SELECT title FROM dept d WHERE NOT EXISTS (SELECT * FROM emp e WHERE e.dept = d.dept AND id > 2)
SELECT title FROM dept WHERE dept IN (SELECT dept FROM emp)
SELECT title FROM dept WHERE dept NOT IN (SELECT dept FROM emp)
SELECT title FROM dept WHERE dept NOT IN (SELECT dept FROM emp WHERE id < 3)
SELECT title FROM dept WHERE dept NOT IN (SELECT dept FROM emp WHERE false)
SELECT title, dept IN (SELECT dept FROM emp), dept NOT IN (SELECT dept FROM emp), (dept IN (SELECT dept FROM emp)) IS NULL FROM dept
SELECT title FROM dept WHERE NOT (dept IN (SELECT dept FROM emp) OR title = 'x')
SELECT title FROM dept WHERE (dept IN (SELECT dept FROM emp)) = false
SELECT id FROM emp WHERE (dept, pay) IN (SELECT dept, max(pay) FROM emp GROUP BY dept)
SELECT id FROM emp WHERE (dept, pay) NOT IN (SELECT dept, 200 FROM dept WHERE dept < 20)
SELECT id FROM emp e WHERE id NOT IN (SELECT id + 1 FROM emp o WHERE o.dept = e.dept)
SELECT uid FROM hits WHERE uid IN (SELECT id + 2 FROM emp)
SELECT dept, sum(pay) / (SELECT sum(pay) FROM emp) FROM emp GROUP BY dept
SELECT dept FROM emp e GROUP BY dept HAVING count(*) > (SELECT count(*) FROM dept WHERE dept = 10)
SELECT sum(CASE WHEN dept IN (SELECT dept FROM dept WHERE title = 'Ops') THEN 1 ELSE 0 END) FROM emp

-- Grouping
SELECT dept, count(*), count(pay), count(DISTINCT pay), sum(pay), avg(pay), min(name), max(hired) FROM emp GROUP BY dept
SELECT count(*), sum(id), max(name) FROM emp WHERE false
SELECT sum(status), avg(status), max(status), count(DISTINCT uid, status) FROM hits
SELECT dept + 1 AS d, (dept + 1) * 2, count(*) FROM emp GROUP BY d
SELECT id % 2 AS id, count(*) FROM emp GROUP BY id
SELECT 'x', dept, count(*) FROM emp GROUP BY 1, 2
SELECT 'x', count(*) FROM emp WHERE false GROUP BY 1
SELECT dept, hired, count(*) FROM emp GROUP BY ALL
SELECT 'x', count(*) FROM emp WHERE false GROUP BY ALL
SELECT name, count(*) FROM emp GROUP BY dept
SELECT dept, sum(id) AS id FROM emp GROUP BY dept HAVING id > 3 AND max(id) < 5
SELECT dept % 20 AS dept FROM emp GROUP BY dept HAVING dept > 5
SELECT dept % 20 AS dept FROM emp GROUP BY dept % 20 HAVING dept > 5
SELECT sum(id) AS n FROM emp GROUP BY dept ORDER BY sum(id) DESC
SELECT dept FROM emp GROUP BY dept ORDER BY count(*), max(id)
SELECT count(*) AS n FROM emp GROUP BY dept ORDER BY dept
SELECT count(*) AS n, n * 2 AS twice FROM emp HAVING n > 1
SELECT 1 FROM emp HAVING true
SELECT count(*) FILTER (WHERE id > 2), sum(DISTINCT pay) FILTER (WHERE dept IS NOT NULL), avg(id) FILTER (WHERE false) FROM emp
SELECT tags, count(*) FROM emp GROUP BY tags
SELECT x, count(*) FROM VALUES (-0.0D), (0D), (double('nan')), (double('nan')) t(x) GROUP BY x
SELECT DISTINCT x FROM VALUES (-0.0D), (1D) t(x)
SELECT dept, hired, sum(id), grouping(dept), grouping_id(), grouping__id FROM emp GROUP BY ROLLUP (dept, hired)
SELECT dept, id % 2, sum(dept), grouping_id(dept, id % 2) FROM emp GROUP BY CUBE (dept, id % 2)
SELECT dept, count(*) FROM emp GROUP BY dept WITH ROLLUP HAVING grouping(dept) = 1
SELECT dept, name, count(*) FROM emp GROUP BY dept, name WITH CUBE
SELECT dept, hired, count(*), grouping_id() FROM emp GROUP BY GROUPING SETS ((hired), (dept, hired), (), (hired))
SELECT dept, hired, count(*), grouping__id FROM emp GROUP BY hired, dept GROUPING SETS (dept, (dept, hired))
SELECT dept, hired, name, count(*), grouping_id() FROM emp GROUP BY dept, ROLLUP ((hired, name))
SELECT dept, hired, count(*) FROM emp GROUP BY hired, dept GROUPING SETS (dept)
SELECT dept, count(*) FROM emp WHERE false GROUP BY ROLLUP (dept)
SELECT dept AS d, count(*) FROM emp GROUP BY ROLLUP (1)
SELECT window.start, window.end, count(*) FROM hits GROUP BY window(at, '30 seconds')
SELECT window(at, '1 minute', '20 seconds', '5 seconds'), count(*) FROM hits GROUP BY window(at, '1 minute', '20 seconds', '5 seconds')
SELECT uid, window(at, '1 day') AS w FROM hits
SELECT window, uid FROM hits GROUP BY uid, window(at, '1 hour') ORDER BY window.start, uid

-- Set operations and CTEs
SELECT dept FROM emp UNION SELECT dept FROM dept
SELECT id, name FROM emp UNION ALL SELECT title, dept FROM dept UNION ALL SELECT 1.5, NULL
SELECT 1 UNION ALL SELECT 1.5 UNION ALL SELECT 'a'
SELECT 1 AS a UNION SELECT 1 UNION ALL SELECT 1 UNION ALL SELECT 2 ORDER BY a DESC LIMIT 2
SELECT dept FROM emp INTERSECT SELECT dept FROM dept
SELECT dept FROM emp INTERSECT ALL SELECT dept FROM emp WHERE id <> 1
SELECT dept FROM emp EXCEPT ALL SELECT dept FROM dept
SELECT dept FROM dept MINUS SELECT dept FROM emp
SELECT 1 UNION SELECT 2 INTERSECT SELECT 3
(SELECT id FROM emp ORDER BY id LIMIT 1) UNION ALL (SELECT id FROM emp ORDER BY id DESC LIMIT 1) ORDER BY -id
SELECT id, id FROM emp UNION ALL SELECT 8, 9
SELECT * FROM ((SELECT 1 AS a) UNION ALL (SELECT 2)) t
SELECT 1 UNION SELECT 1, 2
WITH a AS (SELECT id FROM emp), b(n) AS (SELECT id + 1 FROM a) SELECT * FROM a JOIN b ON id = n
WITH emp AS (SELECT id * 2 AS id FROM emp) SELECT * FROM emp WHERE id IN (WITH four AS (SELECT 4) SELECT * FROM four)
WITH a AS (SELECT 1 AS x) SELECT * FROM (WITH b AS (SELECT x + 1 AS y FROM a) SELECT * FROM a, b)

-- Windows
SELECT id, row_number() OVER (PARTITION BY dept ORDER BY pay DESC, id), rank() OVER (ORDER BY pay), dense_rank() OVER (ORDER BY pay DESC) FROM emp
SELECT id, percent_rank() OVER w, cume_dist() OVER w, ntile(2) OVER (ORDER BY id) FROM emp WINDOW w AS (ORDER BY hired)
SELECT id, lag(pay) OVER w, lead(name, 2, 'none') OVER w, lag(id, -1, 0) OVER w, lag(pay) IGNORE NULLS OVER w, lag(id, 0) OVER w FROM emp WINDOW w AS (ORDER BY id)
SELECT id, lag(pay, 1, 0) OVER (ORDER BY id), lead(name, 1, id) OVER (ORDER BY id) FROM emp
SELECT id, lag(id, 1, 0.5) OVER (ORDER BY id) FROM emp
SELECT id, sum(pay) OVER (ORDER BY hired), avg(pay) OVER (PARTITION BY dept), count(*) OVER (), max(name) OVER (ORDER BY id ROWS 1 PRECEDING) FROM emp
SELECT id, sum(id) OVER (ORDER BY id ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING), count(pay) OVER (ORDER BY id ROWS BETWEEN 3 PRECEDING AND 2 PRECEDING) FROM emp
SELECT id, sum(id) OVER (ORDER BY dept RANGE BETWEEN 10 PRECEDING AND CURRENT ROW), sum(id) OVER (ORDER BY pay DESC RANGE BETWEEN CURRENT ROW AND 100 FOLLOWING) FROM emp
SELECT id, count(*) OVER (ORDER BY hired RANGE 400 PRECEDING), count(*) OVER (ORDER BY hired RANGE BETWEEN INTERVAL 1 MONTH PRECEDING AND INTERVAL 24 MONTHS FOLLOWING) FROM emp
SELECT status, count(*) OVER (ORDER BY at RANGE BETWEEN INTERVAL 20 SECONDS PRECEDING AND CURRENT ROW) FROM hits
SELECT id, first(pay) OVER w, last(pay) OVER w, last(pay, true) OVER w, last_value(pay) IGNORE NULLS OVER w, nth_value(pay, 3) OVER w, nth_value(pay, 3) IGNORE NULLS OVER w FROM emp WINDOW w AS (ORDER BY id)
SELECT dept, sum(sum(id)) OVER (ORDER BY dept), rank() OVER (ORDER BY count(*) DESC), sum(id) / sum(sum(id)) OVER () FROM emp GROUP BY dept HAVING sum(id) > 3
SELECT id FROM (SELECT id, row_number() OVER (DISTRIBUTE BY dept SORT BY id DESC) AS n FROM emp) WHERE n = 1
SELECT DISTINCT dept, count(*) OVER (PARTITION BY dept) FROM emp
SELECT id, count(*) OVER (PARTITION BY 1 ORDER BY 1) FROM emp
SELECT id FROM emp WHERE row_number() OVER (ORDER BY id) = 1
SELECT row_number() OVER () FROM emp
SELECT count(DISTINCT dept) OVER () FROM emp

SELECT id, rank(name) OVER w, dense_rank(name) OVER w, percent_rank(name) OVER w FROM emp WINDOW w AS (ORDER BY pay)

-- Generators
SELECT id, tag FROM emp LATERAL VIEW explode(tags) t AS tag
SELECT id, t.* FROM emp LATERAL VIEW OUTER posexplode(tags) t
SELECT id, a, k, v FROM emp LATERAL VIEW OUTER explode(tags) x AS a LATERAL VIEW explode(map('k', a, 'l', name)) y AS k, v WHERE id <> 1
SELECT id, explode(tags) FROM emp
SELECT explode_outer(tags) AS tag, id FROM emp ORDER BY tag, id
SELECT posexplode_outer(map(id, name)) AS (p, k, v) FROM emp
SELECT inline(array(struct(1, 'a'), NULL))
SELECT inline_outer(cast(NULL AS array<struct<a:int>>))
SELECT stack(2, 1, 'a', 2), 0
SELECT id, k, v FROM emp LATERAL VIEW stack(2, 'id', id, 'dept', dept) s AS k, v
SELECT explode(array(min(id), max(id))) FROM emp
SELECT * FROM explode(array(1, 2))
SELECT x LATERAL VIEW explode(array(1, 2)) t AS x
SELECT tag, count(*) FROM emp LATERAL VIEW explode(tags) t AS tag GROUP BY tag
SELECT explode(tags) + 1 FROM emp
SELECT id, transform(tags, (tag, i) -> concat(tag, i + id)), transform(tags, id -> transform(array(1, 2), n -> concat(id, n * n))) FROM emp

-- PIVOT and UNPIVOT
SELECT * FROM (SELECT dept, hired, pay FROM emp) PIVOT (sum(pay) FOR dept IN (10, 20 AS ops, 30))
SELECT * FROM (SELECT dept, hired, id FROM emp) PIVOT (count(id) AS n, max(id) AS top FOR dept IN (10, NULL))
SELECT * FROM (SELECT dept, hired, name FROM emp) PIVOT (count(*) n, max(name) m FOR dept IN ('10', '20'))
SELECT * FROM (SELECT dept, name, id FROM emp) PIVOT (sum(id) + 1 FOR (dept, name) IN ((10, 'Ann') AS a, (20, 'Cy') AS c, (1, 'x') AS x))
SELECT * FROM (SELECT name, id, dept, pay FROM emp) UNPIVOT (v FOR k IN (id, dept AS d, pay))
SELECT u.* FROM (SELECT id, dept, pay FROM emp) UNPIVOT INCLUDE NULLS (v FOR k IN (dept, pay)) AS u
SELECT * FROM (SELECT id, dept, pay, name, 'x' AS x FROM emp) UNPIVOT ((a, b) FOR k IN ((dept, name) AS one, (pay, x)))

refused: SELECT * FROM emp TABLESAMPLE (50 PERCENT)
refused: SELECT java_method('java.lang.Math', 'abs', id) FROM emp
refused: SELECT * FROM read_csv('users.txt')

-- Words that are keywords elsewhere
SELECT start, end, t.order, user, timestamp, interval, window, values, left, count, date date, limit, first, all
  FROM VALUES (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14) t(start, end, order, user, timestamp, interval, window, values, left, count, date, limit, first, all)
SELECT CASE WHEN end > 1 THEN end ELSE -end END end, count(*) count, max(end) offset FROM VALUES (2) t(end) GROUP BY end
SELECT 1 year, 2 AS `select`, 'a' AS string, - -1 minus_one, id key FROM emp order_ WHERE order_.id = 1

-- Common shapes
SELECT a, window.start, count(*) FROM VALUES ('x', '2021-01-01 00:04:30'), ('x', '2021-01-01 00:06:00') t(a, b) GROUP BY a, window(b, '5 minutes') ORDER BY a, start
SELECT w.start, window_time(w) FROM (SELECT window(at, '1 hour') AS w, count(*) FROM hits GROUP BY w)
SELECT uid, session_window.start, session_window.end, count(*) FROM hits GROUP BY uid, session_window(at, '20 seconds')
SELECT session_window(at, '20 seconds') AS s, count(*) FROM hits GROUP BY session_window(at, '20 seconds')
SELECT session_window, count(*) FROM hits GROUP BY uid IS NULL, session_window(at, '19 seconds')
SELECT dept, max(struct(pay, name)).name, min(array(pay, id)) FROM emp GROUP BY dept
SELECT CASE WHEN pay >= 100 THEN 'high' ELSE 'low' END, count(*) FROM emp GROUP BY CASE WHEN pay >= 100 THEN 'high' ELSE 'low' END
SELECT e.dept, count(*) FROM emp e GROUP BY DEPT ORDER BY e.dept
SELECT cast(dept AS string) AS d, id > 1 AND id < 4 AS middle, count(*) FROM emp GROUP BY dept, id > 1 AND id < 4
SELECT s.a, count(*) FROM (SELECT struct(dept AS a) AS s FROM emp) GROUP BY s.a
SELECT id, pay - lag(pay) OVER (ORDER BY id) AS change, change > 0 AS rose FROM emp
SELECT id, row_number() OVER (ORDER BY id) AS n, sum(n) OVER (ORDER BY id) AS total FROM emp
SELECT id * 2 AS twice, sum(twice) OVER (ORDER BY id) FROM emp
SELECT dept, count(*) AS n, rank() OVER (ORDER BY n) FROM emp GROUP BY dept
SELECT id FROM emp e WHERE pay = (SELECT max(pay) FROM emp WHERE dept = e.dept) AND EXISTS (SELECT 1 FROM dept d WHERE d.dept = e.dept AND title IN (SELECT title FROM dept WHERE dept < 30))
SELECT id, CASE WHEN EXISTS (SELECT 1 FROM dept d WHERE d.dept = e.dept) THEN 'known' ELSE 'not' END, coalesce((SELECT sum(id) FROM emp o WHERE o.id < e.id), 0) FROM emp e
SELECT id FROM emp e WHERE EXISTS (SELECT 1 FROM hits WHERE status + 0 > e.id * 100 AND status + 0 < e.id * 101.5)
SELECT id, (SELECT count(*) FROM hits WHERE uid = e.id + 2) FROM emp e
SELECT a.id, b.id FROM emp a LEFT JOIN emp b ON a.id = b.id + 1 AND cast(a.name AS double) IS NULL FULL JOIN dept d ON coalesce(a.dept, b.dept) = d.dept
SELECT * FROM (SELECT dept, id FROM emp) a JOIN (SELECT dept, title FROM dept) b USING (dept) WHERE b.dept > 10 ORDER BY a.dept, id
SELECT NULL AS a, id FROM emp UNION ALL SELECT hired, NULL FROM emp
SELECT struct(1 AS a, 'x' AS b) UNION ALL SELECT struct(2.5 AS a, NULL AS b)
SELECT count(*), count(NULL), sum(NULL), max(NULL) FROM (SELECT NULL AS a FROM emp) GROUP BY a
SELECT transform(tags, t -> concat(t, (id + dept) * (id + dept))) FROM emp GROUP BY tags, id, dept
SELECT transform(array(max(id), min(id)), x -> x / sum(id)) FROM emp
SELECT (SELECT max(id) FROM emp) AS top, transform(array(1), x -> x + top)
SELECT date'2025-01-31' + INTERVAL '1 month', date'2025-01-31' + INTERVAL '1 month 1 day'
SELECT * FROM (SELECT id, dept, pay FROM emp) PIVOT (sum(pay) FOR dept IN (10 a, 20 b)) WHERE a > 0 ORDER BY id
SELECT `10`, `20` FROM (SELECT dept, pay FROM emp) PIVOT (avg(pay) FOR dept IN (10, 20))
SELECT id FROM emp WHERE id IN (1, 2) IS TRUE
SELECT id FROM emp WHERE NOT id IN (1, 2) AND NOT name IS NULL
SELECT id FROM emp WHERE (id) IN ((SELECT min(id) FROM emp), 3)
SELECT * FROM (VALUES (1, 'a'), (2, 'b')) AS t(a, b)
SELECT count(*) FROM ((SELECT id FROM emp) a JOIN (SELECT id FROM emp) b ON a.id = b.id)

-- Found by the generator
SELECT id, sum(tinyint(id * 25)) OVER (ORDER BY map('k', 1)['k']) FROM emp
