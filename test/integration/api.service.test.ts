// The deployed API, behind its authorizer, against the local server on the same data.
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { findDeployment } from '../../cli/targets/aws.js';
import { OPENAPI_PATH } from '../../core/api/openapi.js';
import { ROUTES } from '../../core/api/routes.js';
import { ask, samplePath, serve } from '../api/serving.js';
import {
  ADS,
  configWith,
  DAY,
  DWD,
  DWS,
  EDGE_DAY,
  expectedRows,
  RAW,
  sorted,
  TestProject,
  USERS,
} from '../support/cli.js';
import { startEmulator } from '../support/emulator.js';
import { expectChartsFollowInputs, SPENDERS_PAGE } from './charts.js';

const PATHS = ROUTES.map(({ path }) => samplePath(path));
/** All but `order_batch_sink`, so that no message is withheld. */
const LISTED = [RAW, USERS, DWD, DWS, ADS, 'order_source', 'order_total_sink'];
/** What two runs of one day need not share. */
const OWN = ['seconds', 'publishedAt', 'bytes', 'served', 'revision'];

let emulator: Awaited<ReturnType<typeof startEmulator>>;
let local: Awaited<ReturnType<typeof serve>>;
let aws: TestProject;
let base: string;
let token: string;

const get = (path, bearer = token) =>
  ask(base + path, { headers: bearer ? { authorization: `Bearer ${bearer}` } : {} });

async function cognito(action, input) {
  const headers = {
    'content-type': 'application/x-amz-json-1.1',
    'x-amz-target': `AWSCognitoIdentityProviderService.${action}`,
  };
  const { status, text, body } = await ask(emulator.url, { method: 'POST', headers, body: JSON.stringify(input) });
  expect(status, text).toBe(200);
  return body;
}

async function signIn(UserPoolId, ClientId) {
  const [Username, Password] = ['viewer@shop.example', 'Made-up-for-1-test'];
  await cognito('AdminCreateUser', { UserPoolId, Username, MessageAction: 'SUPPRESS' });
  await cognito('AdminSetUserPassword', { UserPoolId, Username, Password, Permanent: true });
  const AuthParameters = { USERNAME: Username, PASSWORD: Password };
  return (
    await cognito('AdminInitiateAuth', { UserPoolId, ClientId, AuthFlow: 'ADMIN_USER_PASSWORD_AUTH', AuthParameters })
  ).AuthenticationResult.AccessToken;
}

beforeAll(async () => {
  emulator = await startEmulator({ miniStack: true });
  Object.assign(process.env, emulator.env);
  const project = TestProject.edgeDay({
    'daybook.yaml': configWith({ more: `dashboard: { tables: [${LISTED.join(', ')}] }` }),
    ...SPENDERS_PAGE,
  });
  aws = new TestProject(project.dir, ['--target', 'aws']);
  await aws.ok('deploy', '--yes', '--bootstrap');
  for (const side of [aws, project]) {
    await side.ok('orders', 'import', join(EDGE_DAY, 'orders.csv'));
    await side.ok('run', '--date', DAY);
  }
  const { dashboard, userPool, userPoolClient } = await findDeployment('Daybook-shop');
  base = `${emulator.url}/_aws/execute-api/${/(\w+)\.execute-api/.exec(dashboard)[1]}/$default`;
  [token, local] = [await signIn(userPool, userPoolClient), await serve(project)];
}, 400_000);

afterAll(() => emulator?.stop());

test.each([...PATHS, OPENAPI_PATH])('%s answers 401 without a valid token', async (path) => {
  const [header, payload, signature] = token.split('.');
  const claims = { ...JSON.parse(Buffer.from(payload, 'base64url').toString()), sub: 'another' };
  const altered = [header, Buffer.from(JSON.stringify(claims)).toString('base64url'), signature].join('.');
  for (const bearer of ['', 'nonsense', altered]) expect((await get(path, bearer)).status).toBe(401);
});

test.each(PATHS)("%s gives the local server's rows with one", async (path) => {
  const shared = (rows) =>
    sorted(JSON.parse(JSON.stringify(rows, (key, value) => (OWN.includes(key) ? undefined : value))));
  const expected = shared(await local.rows(path));
  expect(expected.length).toBeGreaterThan(0);
  // The stream fills the windows in its own time.
  await expect.poll(async () => shared((await get(path)).body.rows), { timeout: 20_000 }).toEqual(expected);
});

test('filters arrive whole, and only listed tables are served', async () => {
  const women = expectedRows(ADS).filter(({ gender }) => gender === '女');
  expect((await get(`/api/tables/${ADS}?dt=${DAY}&gender=${encodeURIComponent('女')}`)).body.rows).toHaveLength(
    women.length,
  );
  expect((await get('/api/tables/order_batch_sink')).status).toBe(404);
});

test('a chart of an unlisted table follows its inputs', () => expectChartsFollowInputs(aws, get));

test('the page needs no token, and says where to sign in', async () => {
  expect((await get('/', '')).text).toBe((await local.get('/')).text);
  expect((await get('/app.js', '')).text).toBe((await local.get('/app.js')).text);
  const { body, headers } = await get('/config.json', '');
  expect(body.signIn.origin).toMatch(/^https:\/\/daybook-[\da-f-]{36}\.auth\.us-east-1\.amazoncognito\.com$/);
  expect(headers.get('content-security-policy')).toContain(`connect-src 'self' ${body.signIn.origin};`);
});
