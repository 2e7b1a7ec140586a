// A chart on a deployed stack, over a table whose rows the API does not serve.
import { Lambda } from '@aws-sdk/client-lambda';
import { S3 } from '@aws-sdk/client-s3';
import { expect } from 'vitest';
import { pageFile } from '../charts/shops.js';
import { DAY, DWD, expectedRows } from '../support/cli.js';

export const SPENDERS_PAGE = pageFile('spenders', {
  count: { type: 'table', query: "SELECT count(*) AS users FROM order_batch_sink WHERE dt = '${bizdate}'" },
});

async function usersOn(get, day) {
  const { status, body } = await get(`/api/charts/spenders/count?dt=${day}`);
  expect(status, body.error).toBe(200);
  return body.rows[0].users;
}

/** The edge day's orders must have been imported, and the day run. */
export async function expectChartsFollowInputs(aws, get) {
  const users = expectedRows('OrderBatchSink').length;
  expect(await usersOn(get, DAY)).toBe(users);
  aws.write({ 'more.csv': 'UserId,OrderId,price,timestamp\nnewcomer,o1,1,1740268800000\n' });
  await aws.ok('orders', 'import', `${aws.dir}/more.csv`);
  await aws.ok('run', '--date', DAY, '--select', 'order_source+', '--resync');
  expect(await usersOn(get, DAY)).toBe(users + 1);
  await aws.ok('rollback', 'order_source+', '--date', DAY);
  expect(await usersOn(get, DAY)).toBe(users);
}

/**
 * With IAM enforced, the emulator's gateway refuses even a valid token. So the API's function is given the events that
 * a gateway would send, and answers under its own role.
 */
export async function expectChartsWithinRoles({ clientSettings }, Bucket) {
  const s3 = new S3({ ...clientSettings, forcePathStyle: true });
  const stored = async (day) => (await s3.listObjectsV2({ Bucket, Prefix: `charts/${day}/` })).KeyCount;
  const lambda = new Lambda(clientSettings);
  const { FunctionName } = (await lambda.listFunctions({})).Functions.find(({ Handler }) => Handler === 'api.handler');
  const get = async (address, authorizer: object = { jwt: {} }) => {
    const [rawPath, rawQueryString = ''] = address.split('?');
    const event = { rawPath, rawQueryString, headers: {}, requestContext: { http: { method: 'GET' }, authorizer } };
    const reply = await lambda.invoke({ FunctionName, Payload: JSON.stringify(event) });
    const { statusCode, body } = JSON.parse(reply.Payload.transformToString());
    return { status: statusCode, body: JSON.parse(body) };
  };

  // The run has left every chart ready before anybody asked.
  expect(await stored(DAY)).toBe((await get('/api/charts/audience')).body.rows.length);
  const requestsOn = async (day) =>
    (await get(`/api/charts/audience/devices?dt=${day}`)).body.rows.reduce((sum, { Requests }) => sum + Requests, 0);
  expect(await requestsOn(DAY)).toBe(expectedRows(DWD).length);
  // For a day that no run has left ready, the API calls the charts' function.
  expect([await stored('20250101'), await requestsOn('20250101'), await stored('20250101')]).toEqual([0, 0, 1]);
  expect((await get('/api/pipeline/days')).status).toBe(200);
  expect((await get(`/api/tables/${DWD}`)).status).toBe(404);
  expect((await get('/api/charts/audience/devices', null)).status).toBe(401);
}
