-- One row for each line of the raw log, cut into columns.
CREATE TABLE IF NOT EXISTS dwd_log_info_di_spark (
  ip       STRING COMMENT 'The address of the client',
  uid      STRING COMMENT 'The id of the user',
  tm       STRING COMMENT 'When the request came, as yyyymmddhh:mi:ss',
  status   STRING COMMENT 'The HTTP status of the answer',
  bytes    STRING COMMENT 'The size of the answer',
  method   STRING COMMENT 'The HTTP method',
  url      STRING COMMENT 'The path and query that were asked for',
  protocol STRING COMMENT 'The HTTP version',
  referer  STRING COMMENT 'The host of the page that linked here',
  device   STRING COMMENT 'android, iphone, ipad, macintosh, windows_phone, windows_pc or unknown',
  identity STRING COMMENT 'crawler, feed, user or unknown'
)
COMMENT 'Requests, one row for each log line'
PARTITIONED BY (dt STRING);

INSERT OVERWRITE TABLE dwd_log_info_di_spark PARTITION (dt = '${bizdate}')
SELECT
  ip,
  uid,
  tm,
  status,
  bytes,
  regexp_extract(request, '^([^ ]+) ', 1) AS method,
  regexp_extract(request, '^[^ ]+ (.*) [^ ]+$', 1) AS url,
  regexp_extract(request, ' ([^ ]+)$', 1) AS protocol,
  regexp_extract(referer, '^[^/]+://([^/]+)', 1) AS referer,
  CASE
    WHEN lower(agent) RLIKE 'android' THEN 'android'
    WHEN lower(agent) RLIKE 'iphone' THEN 'iphone'
    WHEN lower(agent) RLIKE 'ipad' THEN 'ipad'
    WHEN lower(agent) RLIKE 'macintosh' THEN 'macintosh'
    WHEN lower(agent) RLIKE 'windows phone' THEN 'windows_phone'
    WHEN lower(agent) RLIKE 'windows' THEN 'windows_pc'
    ELSE 'unknown'
  END AS device,
  CASE
    WHEN lower(agent) RLIKE '(bot|spider|crawler|slurp)' THEN 'crawler'
    WHEN lower(agent) RLIKE 'feed'
      OR regexp_extract(request, '^[^ ]+ (.*) [^ ]+$', 1) RLIKE 'feed' THEN 'feed'
    WHEN lower(agent) NOT RLIKE '(bot|spider|crawler|feed|slurp)'
      AND agent RLIKE '^(Mozilla|Opera)' THEN 'user'
    ELSE 'unknown'
  END AS identity
FROM (
  SELECT
    split(col, '##@@')[0] AS ip,
    split(col, '##@@')[1] AS uid,
    split(col, '##@@')[2] AS tm,
    split(col, '##@@')[3] AS request,
    split(col, '##@@')[4] AS status,
    split(col, '##@@')[5] AS bytes,
    split(col, '##@@')[6] AS referer,
    split(col, '##@@')[7] AS agent
  FROM ods_raw_log_d_spark
  WHERE dt = '${bizdate}'
) fields;
