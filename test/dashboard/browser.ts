import axe from 'axe-core';
import { afterAll, afterEach, expect } from 'vitest';
import { launchChromium } from './chromium.js';

export const WIDE = { width: 1440, height: 900 };
export const NARROW = { width: 375, height: 740 };

let browser: ReturnType<typeof launchChromium> | undefined;
const pages = [];
afterEach(() => Promise.all(pages.splice(0).map((page) => page.close())));
afterAll(async () => (await browser)?.close());

/** A page of its own, and all that it has complained of. It is closed when the test ends. */
export async function openPage(url, options = {}) {
  browser ??= launchChromium();
  const page = await (await browser).newPage({ viewport: WIDE, locale: 'en-US', ...options });
  pages.push(page);
  const complaints = [];
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('dialog', (dialog) => complaints.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
  await page.goto(url);
  return { page, complaints };
}

export const soon = (read) => expect.poll(read, { timeout: 20_000 });
export const panel = (page, name) => page.getByRole('region', { name, exact: true }).first();
export const figureOf = (page, card) => panel(page, card).locator('.figure').innerText();

export function cellsOf(page, name) {
  return panel(page, name)
    .locator('tbody tr')
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent)));
}

export async function expectAccessible(page) {
  await page.locator('.panel').first().waitFor();
  await soon(() => page.getByText('Loading…').count()).toBe(0);
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run()');
  expect(
    violations.map(({ id, nodes }) => [id, nodes.map(({ html, failureSummary }) => `${html} ${failureSummary}`)]),
  ).toEqual([]);
  expect(
    await page.evaluate('document.documentElement.scrollWidth - innerWidth'),
    'the page scrolls sideways',
  ).toBeLessThanOrEqual(0);
}
