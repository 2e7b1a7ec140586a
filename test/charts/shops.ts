// A project with none of the sample's tables: sales by shop, on three days of which the middle one has no sale.
import { join } from 'node:path';
import { TestProject } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

export const [FIRST, EMPTY, BEFORE, LAST] = ['20250301', '20250302', '20250303', '20250304'];
export const MARKUP = '<img src=x onerror=alert(1)>';
export const FORMULA = '=1+1';
export const CHINESE = '上海市浦东新区陆家嘴金融贸易区世纪大道旗舰店';

export const salesFile = (day, lines) => ({ [`data/${day}.csv`]: ['shop,kind,amount', ...lines, ''].join('\n') });

export const OF_DAY = "FROM ads_shop WHERE dt = '${bizdate}'";

/** JSON is YAML too. */
export const pageFile = (name, charts, more = {}) => ({
  [`dashboards/${name}.yaml`]: JSON.stringify({ ...more, charts }, null, 2),
});

export const CHARTS = {
  total: { type: 'number', prefix: '$', query: `SELECT sum(amount) AS total ${OF_DAY}` },
  revenue: { type: 'bar', query: `SELECT shop, sum(amount) AS revenue ${OF_DAY} GROUP BY shop ORDER BY revenue DESC` },
  trend: {
    type: 'line',
    query:
      "SELECT dt, sum(amount) AS revenue, sum(sales) AS sales FROM ads_shop WHERE dt <= '${bizdate}' GROUP BY dt ORDER BY dt",
  },
  kinds: { type: 'pie', query: `SELECT kind, sum(sales) AS sales ${OF_DAY} GROUP BY kind ORDER BY kind` },
  all: { type: 'table', query: `SELECT shop, kind, amount ${OF_DAY} ORDER BY amount` },
};

export function shops(files = {}, settings = '') {
  return new TestProject(join(scratchFolder(), 'shops')).write({
    'daybook.yaml': `name: shops
sources:
  sales:
    from: data/\${bizdate}.csv
    columns: { shop: string, kind: string, amount: "decimal(20,2)" }
${settings}`,
    'models/ads_shop.sql': `INSERT OVERWRITE TABLE ads_shop PARTITION (dt = '\${bizdate}')
SELECT shop, kind, sum(amount) AS amount, count(*) AS sales FROM sales WHERE dt = '\${bizdate}' GROUP BY shop, kind;`,
    ...salesFile(FIRST, ['north,tea,10.00']),
    ...salesFile(EMPTY, []),
    ...salesFile(BEFORE, ['north,tea,600.00', 'south,cake,400.00']),
    ...salesFile(LAST, [
      'north,tea,1000.25',
      'north,tea,100.00',
      `${MARKUP},cake,99.75`,
      `${FORMULA},tea,30.00`,
      `${CHINESE},cake,20.00`,
    ]),
    ...pageFile('sales', CHARTS, { title: 'Sales' }),
    ...files,
  });
}
