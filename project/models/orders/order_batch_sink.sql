-- One row for each user who has orders. A day of order_source holds all orders so far.
CREATE TABLE IF NOT EXISTS order_batch_sink (
  UserId     STRING         COMMENT 'The id of the user',
  `count`    BIGINT         COMMENT 'The number of their orders so far',
  totalPrice DECIMAL(38, 4) COMMENT 'The sum of their prices, refunds included'
)
COMMENT 'Orders so far, by user'
PARTITIONED BY (dt STRING);

INSERT OVERWRITE TABLE order_batch_sink PARTITION (dt = '${bizdate}')
SELECT
  UserId,
  COUNT(0) AS `count`,
  COALESCE(SUM(price), 0) AS totalPrice
FROM order_source
WHERE dt = '${bizdate}'
GROUP BY UserId;
