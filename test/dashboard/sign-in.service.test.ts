// The page's sign-in, against a stand-in for Cognito that checks the proof key as RFC 7636 says.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { loadPage, securityHeaders } from '../../core/api/page.js';
import { openPage, soon } from './browser.js';

const servers = [];
afterAll(() => {
  for (const server of servers) server.close();
});

async function listen(answer) {
  const server = createServer((request, response) =>
    answer(new URL(request.url, 'http://127.0.0.1'), request, response),
  ).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

let seen: { calls: string[]; bearers: string[]; authorize?: Record<string, string> };
beforeEach(() => {
  seen = { calls: [], bearers: [] };
});

const origin = await listen(async ({ pathname, searchParams }, request, response) => {
  const form = Object.fromEntries(request.method === 'POST' ? new URLSearchParams(await text(request)) : searchParams);
  const reply = (status, body) =>
    response
      .writeHead(status, { 'access-control-allow-origin': '*', 'content-type': 'application/json' })
      .end(JSON.stringify(body));
  if (pathname !== '/favicon.ico') seen.calls.push([pathname, form.grant_type ?? form.token].join(' ').trim());
  if (form.client_id !== 'page') return reply(400, {});
  if (pathname === '/oauth2/authorize') {
    seen.authorize = form;
    return response.writeHead(302, { location: `${form.redirect_uri}?code=granted&state=${form.state}` }).end();
  }
  if (pathname !== '/oauth2/token') return reply(200, {});
  if (form.refresh_token === 'lasting') return reply(200, { access_token: 'renewed', expires_in: 3600 });
  const proven = createHash('sha256').update(form.code_verifier).digest('base64url') === seen.authorize.code_challenge;
  const granted = proven && form.code === 'granted' && form.redirect_uri === seen.authorize.redirect_uri;
  return granted ? reply(200, { access_token: 'first', refresh_token: 'lasting', expires_in: 3600 }) : reply(400, {});
});

/** It will do for every route of a project that has not run. */
const EMPTY_ANSWER = {
  rows: [],
  days: [],
  name: 'shop',
  timezone: 'UTC',
  orders: true,
  pages: [{ name: 'audience', title: 'Audience' }],
  readsTables: true,
};

const config = { signIn: { origin, clientId: 'page' } };
const files = loadPage('dist/lambda/dashboard', config);
const url = await listen(({ pathname }, request, response) => {
  const { body = JSON.stringify(EMPTY_ANSWER), type = 'application/json' } = files.get(pathname) ?? {};
  if (!files.has(pathname)) seen.bearers.push(request.headers.authorization);
  response.writeHead(200, { ...securityHeaders(config), 'content-type': type }).end(body);
});

test('it signs in with a proof key, returns to its view, renews its token and signs out', async () => {
  const { page, complaints } = await openPage(`${url}/#/audience`);
  await page.getByText('No day is published yet').waitFor();
  expect(page.url()).toBe(`${url}/#/audience`);
  expect(seen.authorize).toMatchObject({
    response_type: 'code',
    code_challenge_method: 'S256',
    redirect_uri: `${url}/`,
  });
  expect(new Set(seen.bearers)).toEqual(new Set(['Bearer first']));

  await page.clock.setSystemTime(Date.now() + 3_500_000);
  await page.getByRole('link', { name: 'Orders' }).click();
  await soon(() => seen.bearers.at(-1)).toBe('Bearer renewed');
  expect(complaints).toEqual([]);
  await page.getByRole('button', { name: 'Sign out' }).click();
  await soon(() => seen.calls).toEqual([
    '/oauth2/authorize',
    '/oauth2/token authorization_code',
    '/oauth2/token refresh_token',
    '/oauth2/revoke lasting',
    '/logout',
  ]);
});

test('a code that this tab did not ask for is not redeemed', async () => {
  const { page } = await openPage(`${url}/?code=granted&state=another`);
  await page.getByText('This sign-in was not started in this tab.').waitFor();
  expect(seen).toEqual({ calls: [], bearers: [] });
});
