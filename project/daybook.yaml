name: sample # The stack is called Daybook-<name>, so keep this once it is deployed.
timezone: UTC

# These two names stand for "kind: log" and "kind: text", which any source can have. See docs/sources.md.
sources:
  ods_raw_log_d_spark:
    from: data/user_log.txt # any path, http(s)://host/${bizdate}.txt.gz or s3://bucket/key
    mode: PERMISSIVE # or DROPMALFORMED, FAILFAST
  ods_user_info_d_spark:
    from: data/users.txt # or mysql://user@host:3306/database/ods_user_info_d

dashboard:
  tables: [ads_user_info_1d_spark] # whose rows the API serves on AWS
  audience: true # the routes under /api/audience/ may count tables that are not listed; charts need no setting
