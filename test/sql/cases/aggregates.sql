-- Group b has one row, c only NULLs, and d one value twice.
CREATE TEMP VIEW t AS SELECT * FROM VALUES (1, 'a', 3, 1.25, 0.5D, '7', true), (2, 'a', -10, 2.50, 4D, 'x', false),
  (3, 'a', NULL, NULL, 2D, NULL, NULL), (4, 'a', 3, 0.01, NULL, '1.5', true), (5, 'a', 40, 9.99, -8D, 'é', true),
  (6, 'b', 5, 1.00, 1D, '', false), (7, 'c', NULL, NULL, NULL, NULL, NULL), (8, 'd', 3, 0.10, 0.1D, '2', true),
  (9, 'd', 3, 0.10, 0.3D, '2', true) AS t(id, g, i, m, d, s, b)
SELECT g, sum(i), sum(m), sum(s), avg(i), mean(m), avg(s), avg(DISTINCT i), avg(CAST(m AS decimal(20,2))), try_sum(i), try_avg(m) FROM t GROUP BY g
SELECT count_if(b), sum(i), avg(m), collect_list(i), collect_set(i), bool_and(b), median(i), stddev(d), mode(i), percentile_approx(i, array(0.5)), approx_count_distinct(i), max_by(i, d), skewness(d), regr_count(i, d) FROM t WHERE id < 0
SELECT g, count_if(b), count_if(DISTINCT b), count_if(i > 0) FILTER (WHERE id > 1), bool_and(b), every(b), bool_or(b), any(b), some(b), bit_and(i), bit_or(i), bit_xor(i), bit_xor(DISTINCT i) FROM t GROUP BY g
SELECT g, max_by(s, d), min_by(i, d), max_by(i, d), max_by(array(id), m + id), min_by(id, struct(i, id)), mode(i), approx_count_distinct(s), approx_count_distinct(i, 0.01) FROM t GROUP BY g
SELECT g, sort_array(collect_list(i)), sort_array(array_agg(s)), sort_array(collect_set(i)), size(collect_list(DISTINCT i)), size(collect_set(struct(i))) FROM t GROUP BY g
SELECT any_value(i), any_value(i, true), first(i) IGNORE NULLS FROM t WHERE id IN (3, 4)
SELECT id, collect_list(i) OVER w, sort_array(collect_set(i) OVER w), count_if(b) OVER w, avg(m) OVER w, max_by(s, d) OVER w, median(i) OVER (PARTITION BY g), percentile_approx(i, 0.5) OVER w FROM t WINDOW w AS (PARTITION BY g ORDER BY id)
SELECT try_sum(x), sum(x), try_avg(x) FROM VALUES (9223372036854775807L), (1L) AS v(x)
SELECT avg(x), sum(x), try_avg(x), median(x), percentile(x, array(0.3)), percentile_approx(x, 0.5), mode(x) FROM VALUES (INTERVAL 1 MONTH), (INTERVAL 4 MONTH), (INTERVAL 4 MONTH), (INTERVAL 1 YEAR) AS v(x)
SELECT avg(x), median(x) FROM VALUES (INTERVAL 1 SECOND), (INTERVAL 10 SECOND) AS v(x)
SELECT try_avg(x), try_sum(x) FROM VALUES (INTERVAL '2147483647' MONTH), (INTERVAL 1 MONTH) AS v(x)
SELECT id % 40, avg(CAST(id * id % 1013 / 100 AS decimal(6,2))) FROM range(1280) GROUP BY 1
SELECT sum(NULL), avg(NULL), max(NULL), collect_list(NULL), count_if(NULL), median(NULL), stddev(NULL)
approximate: SELECT g, variance(i), var_samp(m), var_pop(d), std(i), stddev(s), stddev_samp(DISTINCT i), stddev_pop(d), skewness(i), kurtosis(i) FROM t GROUP BY g
approximate: SELECT g, corr(i, d), covar_pop(i, d), covar_samp(i, d), regr_count(i, d), regr_avgx(i, m), regr_avgy(i, d), regr_sxx(i, d), regr_syy(i, d), regr_sxy(i, d) FROM t GROUP BY g
approximate: SELECT g, regr_slope(i, d), regr_intercept(i, d), regr_r2(i, d), regr_r2(d, i), regr_slope(d, i) FROM t GROUP BY g
SELECT stddev(x), var_pop(x), corr(x, x), max(x), min(x), avg(x), percentile(x, 0), median(x) FROM VALUES (1D), (double('NaN')), (double('inf')) AS v(x)
SELECT g, median(i), median(m), median(s), percentile(i, 0.3), percentile(d, array(0, 0.9, 0.25, 1)), percentile(i, 0.4, id), percentile(DISTINCT i, 0.5) FROM t GROUP BY g
SELECT g, percentile_cont(0.25) WITHIN GROUP (ORDER BY i), percentile_cont(0.25) WITHIN GROUP (ORDER BY i DESC), percentile_disc(0.25) WITHIN GROUP (ORDER BY m), percentile_disc(0.25) WITHIN GROUP (ORDER BY i DESC) FROM t GROUP BY g
SELECT g, percentile_approx(i, 0.5), approx_percentile(m, array(0.5, 0.4, 0, 1), 100), percentile_approx(s, 0.9), percentile_approx(DATE '2025-01-01' + i, 0.5) FROM t GROUP BY g
SELECT percentile_approx(id, array(0.07, 0.55, 0.5, 0.95, 0.99)), percentile_disc(0.07) WITHIN GROUP (ORDER BY id), percentile(id, array(0.07, 0.95)) FROM range(100)
SELECT percentile(i, -0.5) FROM t
SELECT percentile_approx(i, 1.5) FROM t
