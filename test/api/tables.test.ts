// Tables that are not one `dt` partition a day, as the API serves them.
import { expect, test } from 'vitest';
import { Lab } from '../support/lab.js';
import { serve } from './serving.js';

test('any table is served in its newest state, and can be filtered by any partition column', async () => {
  const lab = Lab.of({
    'daybook.yaml': '{}',
    'models/all.sql': `CREATE TABLE by_date (n INT) PARTITIONED BY (ds DATE);
      INSERT OVERWRITE by_date PARTITION (ds = '{{ ds }}') SELECT \${dd};
      INSERT INTO ledger PARTITION (shop) SELECT \${dd} AS n, explode(array('a', 'b')) AS shop;
      INSERT OVERWRITE whole SELECT \${dd} AS n`,
  });
  await lab.run(['20250301', '20250302']);
  const server = await serve(lab);
  try {
    const page = async (path) => (await fetch(`${server.url}/api/tables/${path}`)).json();
    const numbers = async (path) => (await page(path)).rows.map(({ n }) => n);
    const paths = [
      'by_date',
      'by_date?ds=2025-03-01',
      'ledger',
      'ledger?shop=a',
      'ledger?dt=20250301',
      'whole',
      'whole?dt=20250301',
    ];
    expect(await Promise.all(paths.map(numbers))).toEqual([[2], [1], [1, 1, 2, 2], [1, 2], [1, 1], [2], [1]]);
    const { cursor } = await page('ledger?limit=3');
    expect(await numbers(`ledger?cursor=${cursor}`)).toEqual([2]);
  } finally {
    await server.stop();
  }
});
