import type { SecretRef, Secrets } from '../../base/secrets.js';

/**
 * Removes passwords and tokens from an address, for messages. Every value in a query string is masked, except a day.
 */
export function safeAddress(address: string): string {
  if (!/^(https?|mysql|mariadb|postgres|postgresql):\/\//i.test(address)) return address;
  const [path = '', query] = address.replace(/#.*/s, '').split(/\?(.*)/s);
  const masked = query?.split('&').map((pair) => {
    if (/=(\d{8}|\$\{bizdate[^}]*\})$/.test(pair)) return pair;
    return pair.includes('=') ? pair.replace(/=.*/s, '=…') : '…';
  });
  return path.replace(/\/\/[^/]*@/, '//') + (masked ? `?${masked.join('&')}` : '');
}

export async function revealed(
  settings: Record<string, string | SecretRef> | undefined,
  secrets: Secrets,
): Promise<Record<string, string>> {
  const entries = Object.entries(settings ?? {}).map(async ([name, value]) => [
    name,
    typeof value === 'string' ? value : await secrets(value),
  ]);
  return Object.fromEntries(await Promise.all(entries));
}
