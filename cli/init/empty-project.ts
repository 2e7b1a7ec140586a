// The least that shows each part of a project: one source, model, check, test and chart, all to be renamed.
import { CONFIG_FILE } from '../../core/project/settings.js';
import { CATCH_UP, configHead, type NewProject } from './new-project.js';

const SOURCES = `sources:
  sales:
    from: data/sales.csv # or data/\${bizdate}.csv, s3://bucket/\${bizdate}/, mysql://user@host:3306/database/table
    columns: { shop: string, amount: 'decimal(12,2)' } # Without this line, they are inferred.
`;

const FILES = {
  'data/sales.csv': 'shop,amount\nnorth,12.50\nnorth,30.00\nsouth,8.25\n',

  'models/shop_totals.sql': `-- One row for each shop that sold anything on the day.
INSERT OVERWRITE TABLE shop_totals PARTITION (dt = '\${bizdate}')
SELECT shop, sum(amount) AS revenue
FROM sales
WHERE dt = '\${bizdate}'
GROUP BY shop;
`,

  'checks.yaml': `# A day that fails a check is not published.
shop_totals:
  - check: not_null
    column: shop
`,

  'tests/shop_totals.yaml': `# \`daybook test\` runs the model of this file's name on the given rows.
adds up each shop's sales:
  given:
    sales:
      - { shop: north, amount: 1.50 }
      - { shop: north, amount: 2.25 }
  expect:
    - { shop: north, revenue: 3.75 }
`,

  'dashboards/sales.yaml': `# A page of the dashboard, on which \${bizdate} is the chosen day.
title: Sales
charts:
  revenue:
    title: Revenue by shop
    type: bar # or number, line, pie, table
    query: SELECT shop, revenue FROM shop_totals WHERE dt = '\${bizdate}' ORDER BY revenue DESC
`,
};

export function emptyProject(dir: string): NewProject {
  const advice = `It has one source, model, check, test and chart to rename. In that folder, try:
  daybook run      yesterday
  daybook test     the model's test
  daybook serve    the dashboard`;
  return {
    files: { [CONFIG_FILE]: `${configHead(dir)}\n\n${CATCH_UP}\n${SOURCES}`, ...FILES },
    advice,
  };
}
