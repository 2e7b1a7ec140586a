-- Exactly one row, which holds zeros while there are no orders.
CREATE TABLE IF NOT EXISTS order_total_sink (
  `count`    BIGINT         COMMENT 'The number of orders so far',
  totalPrice DECIMAL(38, 4) COMMENT 'The sum of their prices, refunds included'
)
COMMENT 'All orders so far'
PARTITIONED BY (dt STRING);

INSERT OVERWRITE TABLE order_total_sink PARTITION (dt = '${bizdate}')
SELECT
  COUNT(0) AS `count`,
  COALESCE(SUM(price), 0) AS totalPrice
FROM order_source
WHERE dt = '${bizdate}';
