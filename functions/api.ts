import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Logger } from '@aws-lambda-powertools/logger';
import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { listedAccess } from '../core/api/access.js';
import { deployedCharts } from '../core/api/deployed-charts.js';
import { type ApiEnvironment, LAMBDA_LIMITS } from '../core/api/deployment.js';
import { PartitionReader } from '../core/api/partition-reader.js';
import { Refusal } from '../core/api/request.js';
import { API_PREFIX, createRouter, type Router } from '../core/api/router.js';
import { packageFile } from '../core/base/package-root.js';
import type { CompiledQuery } from '../core/sql/schema.js';
import { connect, deployedPlan } from './aws-services.js';

const logger = new Logger();
let router: Router | undefined;

function startRouter(): Router {
  const environment = process.env as unknown as ApiEnvironment;
  const deployed = deployedPlan();
  const { plan, ...services } = connect(deployed);
  const scratch = join(tmpdir(), 'daybook-api');
  // /tmp outlives a process that timed out, and the new one does not know what it holds.
  rmSync(scratch, { recursive: true, force: true });
  const reader = new PartitionReader({ warehouse: services.warehouse, scratch, ...LAMBDA_LIMITS });
  const displayQuery = async (table: string): Promise<CompiledQuery> => deployed.displayQueries[table] as CompiledQuery;
  const project = { plan, access: listedAccess(plan), displayQuery };
  const answerChart = deployedCharts(services.store, environment.DAYBOOK_CHARTS_FUNCTION ?? '');
  return createRouter(
    { ...services, reader, answerChart, project: async () => project },
    {
      pageFolder: packageFile('dashboard'),
      signIn: { origin: environment.DAYBOOK_SIGN_IN_ORIGIN, clientId: environment.DAYBOOK_CLIENT_ID },
      report: (error) => logger.error('request failed', { error }),
    },
  );
}

export const handler = async (event: APIGatewayProxyEventV2): Promise<APIGatewayProxyStructuredResultV2> => {
  router ??= startRouter();
  const { rawPath: path, rawQueryString: query, requestContext, headers: asked } = event;
  // API Gateway checks the token. This holds should a route ever be added without its authorizer.
  const unchecked = path.startsWith(API_PREFIX) && !('authorizer' in requestContext && requestContext.authorizer);
  const { status, headers, body } = await router({
    method: requestContext.http.method,
    path,
    query,
    ifNoneMatch: asked['if-none-match'],
    refusal: unchecked ? new Refusal(401, 'Sign in first.') : undefined,
  });
  // An HTTP API compresses nothing itself.
  if (body.length < 1000 || !/\bgzip\b/.test(asked['accept-encoding'] ?? ''))
    return { statusCode: status, headers, body };
  return {
    statusCode: status,
    headers: { ...headers, 'content-encoding': 'gzip', vary: 'accept-encoding' },
    body: gzipSync(body).toString('base64'),
    isBase64Encoded: true,
  };
};
