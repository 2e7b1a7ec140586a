-- Fast forms inside grouping, joins, windows, lambdas and correlated subqueries.
CREATE TEMP VIEW sales AS SELECT * FROM VALUES (1, 1234567890123.45, 2.5, 5L, '{"a":1,"b":{"c":"x"}}', 'k:1,j:2'), (2, 3.25, 0.0, 7L, '{"a":2,}', 'k:3'), (2, NULL, 99999999.5, NULL, NULL, NULL) t(id, m, n, l, j, p)
SELECT (m * n) * 2, round(m / n, 2), cast(m * n AS decimal(20,1)), count(*) FROM sales t GROUP BY m * n, m / n
SELECT m * n * 2, sum(m * n), cast(m * n AS double), grouping(m * n) FROM sales t GROUP BY ROLLUP (m * n)
SELECT struct(id, l).id, to_json(struct(id, l)), count(*) FROM sales t GROUP BY struct(id, l)
SELECT struct(count(*), 1 + 1).col2, named_struct('a', count(*), 'b', abs(-1)).b FROM sales t
SELECT (l % 3) + 1, (l + 1) * 2, count(*) FROM sales t GROUP BY ROLLUP (l % 3, l + 1)
SELECT id, (SELECT max(u.m) FROM sales u WHERE u.id = t.id AND u.m * u.n >= t.m / t.n) FROM sales t
SELECT id FROM sales t WHERE EXISTS (SELECT 1 FROM sales u WHERE u.m / t.n > t.m * u.n / 7 OR get_json_object(t.j, '$.b.c') = get_json_object(u.j, '$.b.c'))
SELECT t.id, u.id FROM sales t FULL JOIN sales u ON t.id = u.id AND round(t.m / u.n, 2) > t.l + u.l AND get_json_object(concat(t.j, u.p), '$.a') = u.id
SELECT t.id, u.id FROM sales t LEFT JOIN sales u ON t.l + 2 = u.l AND t.m * u.n < 5
SELECT id, sum(m * n) OVER (ORDER BY id, l ROWS 1 PRECEDING), avg(m * n * n) OVER (PARTITION BY id), m / sum(m) OVER () FROM sales t
SELECT id, round(sum(m) / sum(n), 2), sum(m * n) / (SELECT sum(m) FROM sales u), (SELECT max(l) FROM sales u) + max(l) FROM sales t GROUP BY id
SELECT aggregate(array(l, 2L), 0L, (a, x) -> a + x * 3), transform(array(m, m), x -> round(x / n, 1) * x), filter(array(j), x -> from_json(x, 'a int').a = id) FROM sales t
SELECT str_to_map(p)['k'], str_to_map(p)[cast(NULL AS string)], element_at(str_to_map(p), 'j'), map('a', id, 'b', l)['b'], map(p, 1)[p] FROM sales t WHERE p IS NOT NULL
SELECT k, v FROM sales t LATERAL VIEW OUTER explode(str_to_map(p)) x AS k, v
SELECT id, a, b FROM sales t LATERAL VIEW OUTER json_tuple(j, 'a', 'b') x AS a, b
SELECT url_decode(cast(rand() * 0 AS string)), l + cast(rand() AS bigint), m * cast(rand() * 0 AS decimal(10,2)) * m, trim(string(floor(rand()))) FROM sales t
SELECT try_add(date'2020-01-01', int(l + 1)), try_multiply(m, m), try_divide(m, n), try_add(timestamp'2020-01-01', make_dt_interval(int(l * 2))) FROM sales t
SELECT * FROM (SELECT id, m, n, l FROM sales t) PIVOT (sum(m * n), avg(m * n) FOR id IN (1, 2))
SELECT id FROM sales t WHERE EXISTS (SELECT 1 FROM sales u WHERE from_json(t.j, 'a int').a = u.id AND exists(array(t.l), x -> x = u.l))
SELECT id, r FROM sales t, LATERAL (SELECT get_json_object(t.j, '$.b.z') AS r, initcap(t.p))
SELECT get_json_object(NULL, '$.a'), from_json(NULL, 'a int'), parse_url(NULL, 'HOST'), to_json(named_struct('a', NULL, 'b', id)), to_json(array(NULL)), to_json(map()), format_number(NULL, 2), format_string('%s %d', NULL, NULL), str_to_map(NULL)['a'], json_object_keys(NULL), to_csv(struct(NULL, id)), make_timestamp(NULL, 1, 1, 1, 1, 1), cast(NULL AS decimal(15,2)) * m / n FROM sales t
SELECT str_to_map(p)['k'], map_entries(str_to_map(p)), count(*) FROM sales t GROUP BY p
SELECT id, r FROM sales t, LATERAL (SELECT t.m / t.n * 2 AS r, str_to_map(t.p)['k'])
