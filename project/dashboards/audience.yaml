# A page of the dashboard. Each chart is a Spark SQL query, in which ${bizdate} is the day that the page shows.
title: Audience
optional: true # A chart whose table or column has gone is left out. Without this line, it is a compile error.

charts:
  views:
    title: Page views
    type: number
    query: SELECT coalesce(sum(pv), 0) AS views FROM ads_user_info_1d_spark WHERE dt = '${bizdate}'

  visitors:
    title: Visitors
    type: number
    query: SELECT count(*) AS visitors FROM ads_user_info_1d_spark WHERE dt = '${bizdate}'

  depth:
    title: Views per visitor
    type: number
    decimals: 1
    query: SELECT avg(pv) AS depth FROM ads_user_info_1d_spark WHERE dt = '${bizdate}'

  crawlers:
    title: Requests by crawlers
    type: number
    format: percent
    query: SELECT avg(if(identity = 'crawler', 1, 0)) AS share FROM dwd_log_info_di_spark WHERE dt = '${bizdate}'

  trend:
    title: Day by day
    note: The 30 days up to this one
    type: line
    width: two-thirds
    query: |
      SELECT dt AS Day, sum(pv) AS `Page views`, count(*) AS Visitors
      FROM ads_user_info_1d_spark
      WHERE dt BETWEEN '${bizdate-29}' AND '${bizdate}'
      GROUP BY dt
      ORDER BY dt

  identities:
    title: People and crawlers
    note: Requests, by what the browser calls itself
    type: pie
    width: third
    query: |
      SELECT identity AS Kind, count(*) AS Requests
      FROM dwd_log_info_di_spark
      WHERE dt = '${bizdate}'
      GROUP BY identity
      ORDER BY Requests DESC, Kind

  devices:
    title: Devices
    type: bar
    horizontal: true
    width: third
    query: |
      SELECT device AS Device, count(*) AS Requests
      FROM dwd_log_info_di_spark
      WHERE dt = '${bizdate}'
      GROUP BY device
      ORDER BY Requests DESC, Device

  ages:
    title: Ages and genders
    note: Page views
    type: bar
    by: Gender
    stack: true
    width: third
    # 以下 is "under", so that range comes first.
    query: |
      SELECT age_range AS Age, gender AS Gender, sum(pv) AS Views
      FROM ads_user_info_1d_spark
      WHERE dt = '${bizdate}'
      GROUP BY age_range, gender
      ORDER BY Age LIKE '%以下' DESC, Age, Gender NULLS LAST

  zodiac:
    title: Zodiac signs
    type: bar
    horizontal: true
    width: third
    query: |
      SELECT zodiac AS Sign, sum(pv) AS Views
      FROM ads_user_info_1d_spark
      WHERE dt = '${bizdate}'
      GROUP BY zodiac
      ORDER BY Sign IS NULL, Views DESC, Sign

  pages:
    title: Top pages
    type: table
    # A query string splits one page into thousands, and may hold a token.
    query: |
      SELECT split_part(url, '?', 1) AS Page, count(*) AS Requests, count(DISTINCT uid) AS Visitors
      FROM dwd_log_info_di_spark
      WHERE dt = '${bizdate}'
      GROUP BY Page
      ORDER BY Requests DESC, Page
      LIMIT 12

  referers:
    title: Top referers
    type: table
    query: |
      SELECT if(referer = '', '(direct)', referer) AS Site, count(*) AS Requests, count(DISTINCT uid) AS Visitors
      FROM dwd_log_info_di_spark
      WHERE dt = '${bizdate}'
      GROUP BY Site
      ORDER BY Requests DESC, Site
      LIMIT 12
