// Answers a request for the API or the page. It knows nothing of sockets or Lambda events.
import { toJson } from '../base/cells.js';
import { DaybookError, UsageError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import type { ApiContext } from './context.js';
import { describeApi, OPENAPI_PATH } from './openapi.js';
import { loadPage, securityHeaders } from './page.js';
import { Download, Refusal, readQuery } from './request.js';
import { ROUTES, type Route } from './routes.js';
import type { PageConfig } from './shapes.js';

export interface ApiRequest {
  method: string;
  /** Still percent-encoded, as is `query`. */
  path: string;
  query: string;
  ifNoneMatch?: string;
  /** Why the transport does not let this request in, if it does not. */
  refusal?: Refusal;
}

export interface ApiResponse {
  status: number;
  headers: Record<string, string>;
  body: string;
}

export type Router = (request: ApiRequest) => Promise<ApiResponse>;

export interface RouterSettings extends PageConfig {
  pageFolder: string;
  /** Is told of each failure that is not the caller's. */
  report(error: unknown): void;
}

export const API_PREFIX = '/api/';

const HEADERS_BY_STATUS: Record<number, Record<string, string>> = {
  405: { allow: 'GET, HEAD' },
  503: { 'retry-after': '5' },
};

function reply(status: number, body: string, type = 'application/json'): ApiResponse {
  const headers = { 'content-type': `${type}; charset=utf-8`, 'cache-control': 'no-store' };
  return { status, headers: { ...headers, ...HEADERS_BY_STATUS[status] }, body };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new UsageError('The path is not percent-encoded UTF-8.');
  }
}

/**
 * Matches a path to a route, and gives the parts that stand for names such as `{page}`, or undefined if it does not
 * fit.
 */
function namesIn(path: string, route: Route): string[] | undefined {
  const [given, wanted] = [path.split('/'), route.path.split('/')];
  const isName = (at: number): boolean => wanted[at]?.startsWith('{') ?? false;
  const fits = given.length === wanted.length && given.every((part, at) => isName(at) || part === wanted[at]);
  return fits ? given.filter((_, at) => isName(at)) : undefined;
}

async function answerRoute(context: ApiContext, request: ApiRequest): Promise<ApiResponse> {
  const route = ROUTES.find((each) => namesIn(request.path, each));
  if (!route) throw new Refusal(404, `There is no such route. ${OPENAPI_PATH} lists them.`);
  const [query, known] = [readQuery(request.query), Object.keys(route.parameters ?? {})];
  const unknown = route.filters ? undefined : [...query.keys()].find((name) => !known.includes(name));
  if (unknown !== undefined) throw new UsageError(`unknown parameter "${unknown}".${suggest(unknown, known)}`);
  const answer = await route.answer(context, query, ...(namesIn(request.path, route) ?? []).map(decoded));
  return answer instanceof Download ? reply(200, answer.text, answer.type) : reply(200, toJson(answer));
}

export function createRouter(context: ApiContext, { pageFolder, signIn, report }: RouterSettings): Router {
  const [page, security] = [loadPage(pageFolder, { signIn }), securityHeaders({ signIn })];

  async function answer(request: ApiRequest): Promise<ApiResponse> {
    if (request.refusal) throw request.refusal;
    if (!['GET', 'HEAD'].includes(request.method)) throw new Refusal(405, 'The API is read-only. Use GET.');
    if (request.path === OPENAPI_PATH) return reply(200, JSON.stringify(describeApi(signIn !== undefined)));
    const file = page.get(request.path);
    if (!file) return answerRoute(context, request);
    const headers = { 'content-type': file.type, 'cache-control': 'no-cache', etag: file.etag };
    return request.ifNoneMatch === file.etag
      ? { status: 304, headers, body: '' }
      : { status: 200, headers, body: file.body };
  }

  function failure(error: unknown): ApiResponse {
    const status = error instanceof Refusal ? error.status : error instanceof UsageError ? 400 : 500;
    if (status === 500) report(error);
    // Any other error's text may hold paths, or values from rows.
    const message = error instanceof DaybookError ? error.message : "The request failed. The server's log says why.";
    return reply(status, JSON.stringify({ error: message }));
  }

  return async (request) => {
    const response = await answer(request).catch(failure);
    return { ...response, headers: { ...security, ...response.headers } };
  };
}
