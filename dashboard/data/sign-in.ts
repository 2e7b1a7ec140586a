// Cognito's authorization code flow with PKCE. Tokens stay in this tab's session storage.
import type { PageConfig } from '../../core/api/shapes.js';

interface Tokens {
  access: string;
  refresh: string;
  /** Epoch milliseconds. */
  renewAt: number;
}

interface Attempt {
  verifier: string;
  state: string;
  hash: string;
}

const HOME = new URL('.', location.href).href;
let pool: PageConfig['signIn'];
let renewal: Promise<Tokens> | undefined;

const stored = <T>(key: string): T | undefined => JSON.parse(sessionStorage.getItem(key) ?? 'null') ?? undefined;

function base64Url(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');
}

const randomText = (): string => base64Url(crypto.getRandomValues(new Uint8Array(32)));

function leaveFor(path: string, query: Record<string, string>): void {
  location.assign(`${pool?.origin}${path}?${new URLSearchParams({ client_id: pool?.clientId ?? '', ...query })}`);
}

/** Never resolves, since the page is left. */
async function goToSignIn(): Promise<never> {
  const attempt: Attempt = { verifier: randomText(), state: randomText(), hash: location.hash };
  sessionStorage.clear();
  sessionStorage.setItem('attempt', JSON.stringify(attempt));
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(attempt.verifier));
  leaveFor('/oauth2/authorize', {
    response_type: 'code',
    scope: 'openid',
    redirect_uri: HOME,
    state: attempt.state,
    code_challenge_method: 'S256',
    code_challenge: base64Url(new Uint8Array(digest)),
  });
  return new Promise(() => {});
}

/** Gives nothing if Cognito refuses the grant. */
async function redeem(grant: Record<string, string>): Promise<Tokens | undefined> {
  const body = new URLSearchParams({ client_id: pool?.clientId ?? '', ...grant });
  const response = await fetch(`${pool?.origin}/oauth2/token`, {
    method: 'POST',
    body,
    signal: AbortSignal.timeout(30_000),
  });
  if (response.status === 400) return undefined;
  if (!response.ok) throw new Error(`The sign-in service answered ${response.status}.`);
  const {
    access_token: access,
    refresh_token: refresh = grant.refresh_token,
    expires_in: seconds,
  } = await response.json();
  const tokens = { access, refresh, renewAt: Date.now() + seconds * 900 };
  sessionStorage.setItem('tokens', JSON.stringify(tokens));
  return tokens;
}

async function finishSignIn(reply: URLSearchParams): Promise<void> {
  const attempt = stored<Attempt>('attempt');
  sessionStorage.removeItem('attempt');
  history.replaceState(null, '', HOME + (attempt?.hash ?? ''));
  if (attempt?.state !== reply.get('state')) throw new Error('This sign-in was not started in this tab.');
  const code = reply.get('code');
  const grant = { grant_type: 'authorization_code', redirect_uri: HOME, code_verifier: attempt.verifier };
  if (!code || !(await redeem({ ...grant, code }))) throw new Error('The sign-in was refused.');
}

/** Resolves once the API may be called. */
export async function signIn(): Promise<void> {
  const response = await fetch('config.json');
  if (!response.ok) throw new Error(`The server answered ${response.status}.`);
  pool = ((await response.json()) as PageConfig).signIn;
  const reply = new URLSearchParams(location.search);
  if (pool && reply.has('state')) await finishSignIn(reply);
  await authorization();
}

/** The headers of a call to the API. */
export async function authorization(): Promise<Record<string, string>> {
  if (!pool) return {};
  let tokens = stored<Tokens>('tokens');
  if (!tokens || tokens.renewAt < Date.now()) {
    const renewed = async (old?: Tokens): Promise<Tokens> =>
      (old && (await redeem({ grant_type: 'refresh_token', refresh_token: old.refresh }))) ?? goToSignIn();
    renewal ??= renewed(tokens).finally(() => {
      renewal = undefined;
    });
    tokens = await renewal;
  }
  return { authorization: `Bearer ${tokens.access}` };
}

export const isSignedIn = (): boolean => pool !== undefined;

export async function signOut(): Promise<void> {
  const body = new URLSearchParams({ client_id: pool?.clientId ?? '', token: stored<Tokens>('tokens')?.refresh ?? '' });
  // Polls must wait from here on, or one would find no token and leave for the sign-in page first.
  renewal = new Promise(() => {});
  sessionStorage.clear();
  await fetch(`${pool?.origin}/oauth2/revoke`, { method: 'POST', body, keepalive: true }).catch(() => undefined);
  leaveFor('/logout', { logout_uri: HOME });
}
