-- Functions here work in every model and query, on DuckDB and on Spark:
--   SELECT device, percent_of_rows(identity = 'crawler') FROM dwd_log_info_di_spark GROUP BY device

CREATE FUNCTION percent_of_rows(test BOOLEAN) RETURNS DECIMAL(4, 1)
RETURN 100 * count(CASE WHEN test THEN 1 END) / count(*);
