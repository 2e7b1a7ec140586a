// The Pipeline view of a project that is too large to show all at once.
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { daysBetween } from '../../core/base/days.js';
import { serve } from '../api/serving.js';
import { TestProject } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { cellsOf, expectAccessible, NARROW, openPage, panel, soon, WIDE } from './browser.js';

const DAYS = daysBetween('20250301', '20250305');
const model = (tier, at, from, columns = 'id') => ({
  [`models/${tier}/${tier}_${at}.sql`]: `INSERT OVERWRITE ${tier}_${at} PARTITION (dt = '\${bizdate}')
    SELECT ${columns} FROM ${from} WHERE dt = '\${bizdate}'`,
});

// Each of 166 lines runs feed → ods_N → dwd_N → ads_N. Only the first line has run, and its feed grew on the third day.
const project = new TestProject(join(scratchFolder(), 'many')).write({
  'daybook.yaml': 'sources: { feed: { from: "${bizdate}.csv", columns: { id: int } } }',
});
for (let at = 0; at < 166; at++)
  project.write({
    ...model('ods', at, 'feed'),
    ...model('dwd', at, `ods_${at}`),
    ...model('ads', at, `dwd_${at}`, at === 77 ? 'id AS margin' : 'id'),
  });
for (const [at, day] of DAYS.entries()) project.write({ [`${day}.csv`]: `id\n${'1\n'.repeat(at < 2 ? 1000 : 3000)}` });

let url: string;
beforeAll(async () => {
  await project.ok('backfill', '--from', DAYS[0], '--to', DAYS.at(-1), '--select', 'feed,ods_0+');
  project.write(model('ods', 0, 'feed', 'id + 1 AS id'));
  ({ url } = await serve(project));
});

const drawn = (page) => page.locator('.node').evaluateAll((links) => links.map(({ title }) => title).sort());
const listed = (page) => page.locator('.grid .name').allTextContents();

test('tiers fold, a search finds a column, and the graph keeps to a neighbourhood', async () => {
  const { page, complaints } = await openPage(`${url}/#/pipeline`);
  await soon(() => page.locator('.tier button').allTextContents()).toEqual([
    expect.stringMatching(/^Sources/),
    'ods 166',
    'dwd 166',
    'ads 166',
  ]);
  expect(await listed(page)).toEqual([]);
  await page.getByRole('button', { name: 'dwd 166' }).click();
  await soon(async () => (await listed(page)).length).toBe(166);

  await page.getByRole('searchbox').pressSequentially('margin');
  await soon(() => listed(page)).toEqual(['ads_77']);
  await page.getByRole('searchbox').press('Enter');
  await soon(() => drawn(page)).toEqual(['ads_77', 'dwd_77']);
  await page.getByRole('link', { name: 'Its whole line' }).click();
  await soon(() => drawn(page)).toEqual(['ads_77', 'dwd_77', 'feed', 'ods_77']);
  await page.locator('.node[title=feed]').click();
  await page.getByText('These are the nearest 60 of 499.').waitFor();
  expect(complaints).toEqual([]);
});

test.each([
  [WIDE, 'light'],
  [NARROW, 'dark'],
])('at %j and %s, a stale day is followed to its cause, and growing steps stand out', async (viewport, colorScheme) => {
  const { page } = await openPage(`${url}/#/pipeline?table=ads_0`, { viewport, colorScheme });
  await soon(() => panel(page, 'ads_0').getByRole('listitem').allTextContents()).toEqual([
    'ads_0: dwd_0 is stale',
    'dwd_0: ods_0 is stale',
    'ods_0: the SQL changed',
  ]);
  await soon(async () => (await cellsOf(page, 'Over the last runs')).map(([, , rows]) => rows)).toEqual(
    Array(4).fill('3,000↗3.0 times as much'),
  );
  await expectAccessible(page);
});
