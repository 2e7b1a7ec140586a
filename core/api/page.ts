// The dashboard's files, which hold no data and are served to anyone.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { PageConfig } from './shapes.js';

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.json': 'application/json',
};

export interface PageFile {
  body: string;
  type: string;
  etag: string;
}

/** Loads the dashboard's files into memory, by their paths. So a request never names a file on the disk. */
export function loadPage(folder: string, config: PageConfig): Map<string, PageFile> {
  const built = readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')] as const);
  return new Map(
    [...built, ['config.json', JSON.stringify(config)] as const].map(([name, body]) => [
      name === 'index.html' ? '/' : `/${name}`,
      {
        body,
        type: `${TYPES[extname(name)] ?? 'text/plain'}; charset=utf-8`,
        etag: `W/"${createHash('sha256').update(body).digest('base64url')}"`,
      },
    ]),
  );
}

export function securityHeaders({ signIn }: PageConfig): Record<string, string> {
  const policy = [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    `connect-src 'self'${signIn ? ` ${signIn.origin}` : ''}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  return {
    'content-security-policy': policy.join('; '),
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-resource-policy': 'same-origin',
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
    ...(signIn && { 'strict-transport-security': 'max-age=31536000' }),
  };
}
