// Small projects whose tables go out, for every kind of target.
import { localTarget } from '../../cli/targets/local.js';
import { Lab } from '../support/lab.js';

export const [D1, D2, D3, D4] = ['20250301', '20250302', '20250303', '20250304'];

const SALES = `CREATE TABLE sales (shop STRING, amount DECIMAL(20,2)) PARTITIONED BY (dt STRING);
INSERT OVERWRITE TABLE sales PARTITION (dt = '\${bizdate}') SELECT shop, amount FROM raw WHERE dt = '\${bizdate}';`;

/** The source `raw` and the model `sales` over it, with these exports. JSON is YAML too. */
export class Shop extends Lab {
  static with(exports, files = {}, settings = {}, env = {}) {
    const { dir } = Lab.of({ 'models/sales.sql': SALES, ...files });
    return new Shop(dir, [], env).configure(exports, settings);
  }

  configure(exports, settings = {}) {
    const raw = { from: 'data/${bizdate}.jsonl', columns: { shop: 'string', amount: 'decimal(20,2)' } };
    return this.write({ 'daybook.yaml': JSON.stringify({ sources: { raw }, exports, ...settings }, null, 2) });
  }

  /** Makes the day's file hold these rows, each written as `shop:amount`. Without a shop, that is NULL. */
  stock(day, ...sales) {
    const rows = sales.map((sale) => sale.split(':')).map(([shop, amount]) => ({ shop: shop || null, amount }));
    return this.write({ [`data/${day}.jsonl`]: rows.map((row) => `${JSON.stringify(row)}\n`).join('') });
  }

  /** Runs a day on such rows, in place of any that it had. */
  sell(day, ...sales) {
    return this.stock(day, ...sales).attempt(day, { resync: true });
  }

  /** The result of a step in the day's last run. */
  async result(day, step) {
    const { runs } = localTarget(this.dir);
    return runs.step({ bizdate: day, execution: (await runs.day(day)).lastRun }, step);
  }
}

export const FINE = { succeeded: true, failures: '' };

export const AWKWARD_TEXT = `o'brien\\ "😀", 杭州\t\r\n\\N ?$1`;
export const LARGEST = '999999999999999999.99';

/** One row with a hard value of each type, and one of NULLs. The project's zone is eight hours ahead of UTC. */
export const EVERY_TYPE = {
  settings: { timezone: 'Asia/Shanghai' },
  files: {
    'models/typed.sql': String.raw`CREATE TABLE typed (
  id INT, words STRING, blank STRING, big BIGINT, money DECIMAL(20,2), share DECIMAL(8,8), ratio DOUBLE, single FLOAT,
  yes BOOLEAN, day DATE, at TIMESTAMP, wall TIMESTAMP_NTZ, bytes BINARY,
  nested STRUCT<n: ARRAY<DECIMAL(20,2)>, m: MAP<STRING, BIGINT>, at: TIMESTAMP, none: STRING>
);
INSERT OVERWRITE TABLE typed
SELECT 1, 'o\'brien\\ "😀", 杭州\t\r\n\\N ?$1', '', -9223372036854775808L, ${LARGEST}, 0.00000001, 0.1D + 0.2D, 0.1F,
  true, DATE '2025-03-01', TIMESTAMP '2025-03-01 00:30:00.123456', TIMESTAMP_NTZ '2040-01-01 02:03:04', X'00FF0A5C27',
  named_struct('n', array(${LARGEST}, NULL), 'm', map('a"b', 9007199254740993L), 'at', TIMESTAMP '2025-03-01 00:30:00.123456', 'none', NULL)
UNION ALL SELECT 2, ${Array(13).fill('NULL')};`,
  },
  nested: `{"n":[${LARGEST},null],"m":{"a\\"b":9007199254740993},"at":"2025-03-01 00:30:00.123456","none":null}`,
};
