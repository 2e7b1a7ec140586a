# Each check runs before its day is published. A failure keeps the earlier partition and stops the table's descendants,
# unless the check has "blocking: false".

ods_raw_log_d_spark:
  - check: has_rows
  - check: row_count
    blocking: false

ods_user_info_d_spark:
  - check: has_rows
  - check: unique # A user who is listed twice doubles their page views.
    column: uid
    blocking: false

ads_user_info_1d_spark:
  - check: has_rows
  - check: sql
    name: pv adds up
    query: |
      SELECT pv, summary_rows
      FROM (SELECT coalesce(sum(pv), 0) AS pv FROM ads_user_info_1d_spark WHERE dt = '${bizdate}') visitors
      CROSS JOIN (SELECT count(*) AS summary_rows FROM dws_user_info_all_di_spark WHERE dt = '${bizdate}') summary
      WHERE pv <> summary_rows
