-- One row for each visitor of the day.
CREATE TABLE IF NOT EXISTS ads_user_info_1d_spark (
  uid       STRING COMMENT 'The id of the user',
  device    STRING COMMENT 'The last in alphabetical order of the devices that they used',
  pv        BIGINT COMMENT 'Page views: the number of their requests',
  gender    STRING COMMENT 'The gender of the user',
  age_range STRING COMMENT 'The age range of the user',
  zodiac    STRING COMMENT 'The star sign of the user'
)
COMMENT 'Visitors and their page views'
PARTITIONED BY (dt STRING);

INSERT OVERWRITE TABLE ads_user_info_1d_spark PARTITION (dt = '${bizdate}')
SELECT
  uid,
  MAX(device) AS device,
  COUNT(0) AS pv,
  MAX(gender) AS gender,
  MAX(age_range) AS age_range,
  MAX(zodiac) AS zodiac
FROM dws_user_info_all_di_spark
WHERE dt = '${bizdate}'
GROUP BY uid;
