import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { configWith, DAY, RAW, TestProject } from '../support/cli.js';
import { startHttpServer } from '../support/http-server.js';

test('"malformed" shows the records of the last day that landed', async () => {
  const project = TestProject.edgeDay();
  expect(await project.call('malformed', RAW)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('not landed'),
  });
  await project.ok('run', '--date', DAY, '--select', RAW);
  expect(await project.json('malformed', RAW)).toEqual([
    expect.objectContaining({ line: 20, reason: 'it has 4 of 8 fields' }),
    { file: 'data/user_log.txt', line: 21, reason: 'it is in no known log format', text: 'a line with no separator' },
  ]);
  expect(await project.json('malformed', RAW, '--date', DAY, '--limit', '1')).toHaveLength(1);
});

test("the manual's own kind of source runs as it is written", async () => {
  const manual = readFileSync('docs/sources.md', 'utf8');
  const [, config, code] = /```yaml\nsources:\n( {2}tickets:.*?)```\s*```ts\n(.*?)```/s.exec(manual);
  const pages = [[{ id: '007', hours: 2 }], [{ id: '8', hours: 3 }], []];
  const server = await startHttpServer({
    '/api/tickets': ({ url, headers }, response) =>
      response
        .writeHead(headers.authorization === 'Bearer t0ken' ? 200 : 401)
        .end(JSON.stringify(pages[url.at(-1) - 1])),
  });
  const { dir } = TestProject.edgeDay({
    'daybook.yaml': configWith({ more: config.replace('https://support.example', server.url) }),
    'sources/tickets.ts': code,
  });
  const project = new TestProject(dir, [], { SUPPORT_TOKEN: 't0ken' });
  await project.ok('run', '--date', DAY, '--select', 'tickets').finally(server.stop);
  expect(await project.rows('tickets')).toEqual(pages.flat());
});
