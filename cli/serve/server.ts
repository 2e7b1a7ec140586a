import { once } from 'node:events';
import { rmSync, statSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { PartitionReader } from '../../core/api/partition-reader.js';
import { Refusal } from '../../core/api/request.js';
import { type ApiRequest, createRouter } from '../../core/api/router.js';
import { isError, messageOf, UsageError } from '../../core/base/errors.js';
import { packageFile } from '../../core/base/package-root.js';
import { ChartCache } from '../../core/charts/cache.js';
import { FolderStore } from '../../core/store/folder-store.js';
import { withScratch } from '../../core/store/scratch.js';
import { warn } from '../output/terminal.js';
import { onStop } from '../signals.js';
import { STATE_FOLDER } from '../targets/local.js';
import type { Workspace } from '../workspace.js';
import { localCharts } from './local-charts.js';
import { watchProject } from './watch-project.js';

const ADDRESS = '127.0.0.1';
/** Any port, so that a tunnel works. Any other name may be a site that has pointed its DNS at this computer. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;
/** Of partitions downloaded with `--target aws`. */
const KEPT_BYTES = 2e9;

function requestOf({ method = '', url = '', headers }: IncomingMessage): ApiRequest {
  const [path = '', ...query] = url.split('?');
  const refusal = OWN_HOST.test(headers.host ?? '')
    ? undefined
    : new Refusal(403, `The Host must be ${ADDRESS} or localhost.`);
  return { method, path, query: query.join('?'), ifNoneMatch: headers['if-none-match'], refusal };
}

async function listen(server: Server, port: number): Promise<number> {
  await once(server.listen(port, ADDRESS), 'listening').catch((error: unknown) => {
    if (!isError(error, 'EADDRINUSE', 'EACCES')) throw error;
    const fault = isError(error, 'EACCES') ? 'is not open to this user' : 'is already in use';
    throw new UsageError(`Port ${port} ${fault}. Give another with --port, or --port 0 for any free one.`);
  });
  return (server.address() as AddressInfo).port;
}

/** Changes when `.daybook` is removed to start afresh. */
function stateOf({ settings, target }: Workspace): string {
  const facts = target === 'local' ? statSync(join(settings.dir, STATE_FOLDER), { throwIfNoEntry: false }) : undefined;
  return [facts?.ino, facts?.birthtimeMs].join();
}

/** Serves until the process is stopped. */
export async function serve(workspace: Workspace, port: number): Promise<void> {
  const project = await watchProject(workspace.settings.dir);
  await withScratch(workspace.scratchRoot, async (scratch) => {
    onStop.add(() => rmSync(scratch, { recursive: true, force: true }));
    const reader = new PartitionReader({ warehouse: workspace.warehouse, scratch, keptBytes: KEPT_BYTES });
    const kept = workspace.target === 'local' ? workspace.store : new FolderStore(scratch);
    await new ChartCache(kept).prune();
    const answerChart = localCharts(workspace.store, kept, workspace.scratchRoot);
    const router = createRouter(
      { ...workspace, reader, answerChart, project },
      { pageFolder: packageFile('dist', 'lambda', 'dashboard'), report: (error) => warn(messageOf(error)) },
    );
    let state = stateOf(workspace);
    const server = createServer(async (request, response) => {
      // The order tables open again by themselves. Left open, they would go on reading a removed file.
      if (state !== stateOf(workspace)) await workspace.orders.close();
      state = stateOf(workspace);
      const { status, headers, body } = await router(requestOf(request));
      response.writeHead(status, headers).end(body);
    });
    console.log(`The dashboard is at http://${ADDRESS}:${await listen(server, port)}/`);
    console.error('Ctrl-C stops it.');
    await once(server, 'close');
  });
}
