import { useLayoutEffect, useState } from 'preact/hooks';
import { queryText } from './place.js';
import { authorization } from './sign-in.js';

type Parameters = Record<string, string | number | undefined>;

/** With both `data` and `error`, the data is from `at`, and the refreshes since have failed. */
export interface Live<T> {
  data?: T;
  at?: number;
  error?: string;
  /** Of the last refresh, if the server refused it. */
  status?: number;
}

const TIMEOUT_MS = 35_000;
const RETRY_SECONDS = 5;

/** A number that a double would change stays as its digits, where the browser gives them. */
function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  return typeof value === 'number' && context?.source && context.source !== String(value) ? context.source : value;
}

async function ask(route: string, parameters: Parameters): Promise<Response> {
  const request = { headers: await authorization(), signal: AbortSignal.timeout(TIMEOUT_MS) };
  const response = await fetch(`api/${route}${queryText(parameters)}`, request).catch(() => {
    throw new Error('The server does not answer.');
  });
  const { ok, status } = response;
  if (ok) return response;
  if (status === 401) throw new Error('The server refuses this sign-in. Sign out, and in again.');
  const { error } = await response.json().catch(() => ({}));
  throw error ? Object.assign(new Error(error), { status }) : new Error(`The server answered ${status}.`);
}

export async function get<T>(route: string, parameters: Parameters = {}): Promise<T> {
  return JSON.parse(await (await ask(route, parameters)).text(), keepDigits);
}

/** A plain link could not carry the token, so the file is fetched and then handed to the browser. */
export async function download(route: string, parameters: Parameters, name: string): Promise<void> {
  const href = URL.createObjectURL(await (await ask(route, parameters)).blob());
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const OUTDATED = 'outdated';

/** Has everything that is shown load again now. */
export function refreshAll(): void {
  dispatchEvent(new Event(OUTDATED));
}

/**
 * Loads again every so often, while the tab is visible. With `keep`, the last key's data stays until the new key has
 * its answer, so that the controls drawn from it keep their focus. With `wait`, nothing is loaded yet.
 */
export function useLive<T>(
  key: string,
  load: () => Promise<T>,
  seconds: number,
  { keep = false, wait = false } = {},
): Live<T> {
  const [state, setState] = useState<Live<T> & { key?: string }>({});
  // A plain effect would wait for the next paint before it asks.
  useLayoutEffect(() => {
    if (wait) return;
    let [timer, busy, ended, again] = [0, false, false, false];
    const refresh = async (): Promise<void> => {
      // An answer that is on its way may be from before an edit.
      again = busy;
      if (busy) return;
      clearTimeout(timer);
      busy = true;
      const outcome: Live<T> = await load().then(
        (data) => ({ data, at: Date.now(), error: undefined, status: undefined }),
        ({ message, status }: Error & { status?: number }) => ({ error: message, status }),
      );
      busy = false;
      if (ended) return;
      setState((last) => ({ ...(last.key === key && last), ...outcome, key }));
      const pause = again ? 0 : outcome.error ? Math.min(seconds, RETRY_SECONDS) : seconds;
      timer = setTimeout(refreshIfSeen, pause * 1000);
    };
    const refreshIfSeen = (): void => void (document.hidden || refresh());
    refresh();
    document.addEventListener('visibilitychange', refreshIfSeen);
    addEventListener(OUTDATED, refreshIfSeen);
    return () => {
      removeEventListener(OUTDATED, refreshIfSeen);
      ended = true;
      clearTimeout(timer);
      document.removeEventListener('visibilitychange', refreshIfSeen);
    };
  }, [key, seconds, wait]);
  return keep || state.key === key ? state : {};
}

export function useApi<T>(route: string, parameters: Parameters, seconds: number, { keep = false } = {}): Live<T> {
  return useLive(route + queryText(parameters), () => get<T>(route, parameters), seconds, { keep });
}
