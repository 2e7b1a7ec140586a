// `daybook serve` and a browser, for the benchmarks of the dashboard.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Page } from 'playwright-core';
import { launchChromium } from '../test/dashboard/chromium.js';
import { daybook } from './measure.js';

export async function withServer(project: string, work: (url: string) => Promise<void>): Promise<void> {
  const [command = '', ...args] = daybook(project, 'serve', '--port', '0');
  const server = spawn(command, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    await work(/http:\S+/.exec(String(await once(server.stdout, 'data')))?.[0] ?? '');
  } finally {
    server.kill();
  }
}

export async function withPage(url: string, work: (page: Page) => Promise<void>): Promise<void> {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.goto(url);
    await work(page);
  } finally {
    await browser.close();
  }
}

/** Milliseconds on the page's own clock, from an action to the first frame at which a condition holds. Both are JavaScript. */
export function timeInPage(page: Page, action: string, condition: string): Promise<number> {
  return page.evaluate(`(async () => {
    const start = performance.now();
    ${action};
    while (!(${condition})) {
      if (performance.now() - start > 120000) throw new Error('The page never got there.');
      await new Promise(requestAnimationFrame);
    }
    return Math.round(performance.now() - start);
  })()`);
}
