import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';

/** Answers as a static file server does, with an ETag and ranges. */
export function serveBytes(request, response, body) {
  const bytes = Buffer.from(body);
  const headers = { 'accept-ranges': 'bytes', etag: `"${createHash('md5').update(bytes).digest('hex')}"` };
  const start = Number(/^bytes=(\d+)-$/.exec(request.headers.range ?? '')?.[1] ?? 0);
  if (start > 0) headers['content-range'] = `bytes ${start}-${bytes.length - 1}/${bytes.length}`;
  response.writeHead(start > 0 ? 206 : 200, { ...headers, 'content-length': bytes.length - start });
  response.end(bytes.subarray(start));
}

/**
 * A web server on loopback. `routes` maps a path to its body, or to a function of the request and response, and may be
 * changed while it runs. Any other path is a 404.
 */
export async function startHttpServer(routes = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ url: request.url, headers: request.headers });
    const route = routes[request.url.split('?')[0]];
    if (typeof route === 'function') route(request, response);
    else if (route === undefined) response.writeHead(404).end();
    else serveBytes(request, response, route);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, routes, requests, stop };
}
