import { once } from 'node:events';
import { afterAll } from 'vitest';
import { ADS } from '../support/cli.js';

const running = [];
afterAll(() => Promise.all(running.map((server) => server.stop())));

/** Starts `daybook serve`, which is stopped when the test file ends. */
export async function serve(project, port = 0) {
  const { child, ended } = project.start('serve', '--port', `${port}`);
  const failed = ended.then(({ stderr }) => [`serve ended: ${stderr}`]);
  const [line] = await Promise.race([once(child.stdout, 'data'), failed]);
  const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(line) ?? [];
  if (!url) throw new Error(line);
  const server = {
    url,
    port: Number(new URL(url).port),
    get: (path, init = {}) => ask(url + path, init),
    rows: async (path) => (await ask(url + path)).body.rows,
    stop() {
      child.kill();
      return ended;
    },
  };
  running.push(server);
  return server;
}

export async function ask(url, init = {}) {
  const response = await fetch(url, init);
  const text = await response.text();
  const body = text && response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : undefined;
  return { status: response.status, headers: response.headers, text, body };
}

/** A route's path with the sample's names in it. */
export const samplePath = (path, table = ADS) =>
  path.replace('{name}', table).replace('{page}', 'audience').replace('{chart}', 'devices');
