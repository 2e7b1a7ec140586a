-- One row for each request, with what is known of its user. A visitor who is not listed keeps their rows.
CREATE TABLE IF NOT EXISTS dws_user_info_all_di_spark (
  uid       STRING COMMENT 'The id of the user',
  gender    STRING COMMENT 'The gender of the user',
  age_range STRING COMMENT 'The age range of the user',
  zodiac    STRING COMMENT 'The star sign of the user',
  device    STRING COMMENT 'The kind of device that made the request',
  method    STRING COMMENT 'The HTTP method',
  url       STRING COMMENT 'The path and query that were asked for',
  `time`    STRING COMMENT 'When the request came, as yyyymmddhh:mi:ss'
)
COMMENT 'Requests joined to users'
PARTITIONED BY (dt STRING);

INSERT OVERWRITE TABLE dws_user_info_all_di_spark PARTITION (dt = '${bizdate}')
SELECT
  COALESCE(requests.uid, users.uid) AS uid,
  users.gender,
  users.age_range,
  users.zodiac,
  requests.device,
  requests.method,
  requests.url,
  requests.tm
FROM (
  SELECT * FROM dwd_log_info_di_spark WHERE dt = '${bizdate}'
) requests
LEFT OUTER JOIN (
  SELECT * FROM ods_user_info_d_spark WHERE dt = '${bizdate}'
) users
ON requests.uid = users.uid;
