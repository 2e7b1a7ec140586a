import type { IncomingMessage } from 'node:http';
import { DataError, isError, messageOf } from '../../base/errors.js';
import type { Secrets } from '../../base/secrets.js';
import { inBlocks } from '../../text/chunks.js';
import type { SourceConfig } from '../config.js';
import { type Input, RetryLater } from './input.js';
import { revealed, safeAddress } from './secrecy.js';

const MOST_REDIRECTS = 10;
const CERTIFICATE_FAULT = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/;

type Headers = Record<string, string>;

async function get(url: URL, headers: Headers, seconds: number, name: string): Promise<IncomingMessage> {
  const { request } = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  return new Promise((resolve, reject) => {
    let answer: IncomingMessage | undefined;
    const call = request(url, { headers, timeout: seconds * 1000, agent: false }, (response) => {
      answer = response.on('error', () => undefined);
      resolve(response);
    });
    call.on('timeout', () => (answer ?? call).destroy(new Error(`nothing came for ${seconds} s`)));
    call.on('error', (error: NodeJS.ErrnoException) => {
      const reason = `cannot be reached: ${error.message || error.code}.`;
      const permanent = CERTIFICATE_FAULT.test(error.code ?? '');
      reject(permanent ? new DataError(reason, { file: name }) : new Error(`${name}  ${reason}`));
    });
    call.end();
  });
}

function refusal({ statusCode = 0, statusMessage = '', headers }: IncomingMessage, name: string): Error {
  const reason = `answered ${statusCode} ${statusMessage.slice(0, 60)}`.trim();
  if ((statusCode >= 500 && statusCode !== 501) || statusCode === 429 || statusCode === 408) {
    const after = headers['retry-after'] ?? '';
    return new RetryLater(`${name}  ${reason}.`, Number(after) * 1000 || Date.parse(after) - Date.now() || 0);
  }
  const hint = statusCode === 401 || statusCode === 403 ? ' Check the "headers" or "password" of the source.' : '';
  return new DataError(`${reason}.${hint}`, { file: name });
}

/** Makes a request and follows its redirects. The source's own headers are sent only to its own origin. */
async function follow(start: URL, own: Headers, common: Headers, seconds: number, name: string) {
  let url = start;
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const upgraded = url.protocol === 'https:' && url.host === start.host;
    const headers = url.origin === start.origin || upgraded ? { ...common, ...own } : common;
    const response = await get(url, headers, seconds, name);
    const { location } = response.headers;
    if (![301, 302, 303, 307, 308].includes(response.statusCode ?? 0) || !location) return response;
    response.destroy();
    const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
    if (next?.protocol !== 'https:' && next?.protocol !== url.protocol) {
      throw new DataError('redirects to an address that is not HTTP, or from HTTPS to plain HTTP.', { file: name });
    }
    url = next;
  }
  throw new DataError(`redirects more than ${MOST_REDIRECTS} times.`, { file: name });
}

export function httpInput(address: string, config: SourceConfig, secrets: Secrets): Input {
  const name = safeAddress(address);
  return {
    name,
    async open(offset) {
      const url = new URL(address);
      const own = await revealed(config.headers, secrets);
      for (const [key, value] of Object.entries(await revealed(config.parameters, secrets))) {
        url.search += `${url.search && '&'}${encodeURIComponent(key)}=${encodeURIComponent(value)}`;
      }
      if (url.username) {
        const password = config.password ? await secrets(config.password) : '';
        own.authorization = `Basic ${Buffer.from(`${decodeURIComponent(url.username)}:${password}`).toString('base64')}`;
        url.username = '';
      }
      for (const [key, value] of Object.entries(own)) own[key] = value.trim();
      // Ranges count the bytes as stored, so the server must not compress on the way.
      const common: Headers = { 'user-agent': 'daybook', 'accept-encoding': 'identity' };
      if (offset > 0) common.range = `bytes=${offset}-`;
      const response = await follow(url, own, common, config.timeoutSeconds ?? 60, name).catch((error: unknown) => {
        if (!isError(error, 'ERR_INVALID_CHAR', 'ERR_INVALID_HTTP_TOKEN')) throw error;
        throw new DataError(`cannot be asked for: ${messageOf(error)}.`, { file: name });
      });
      const { headers, statusCode } = response;
      const [, start, total] = /^bytes (\d+)-\d+\/(\d+)$/.exec(headers['content-range'] ?? '') ?? [];
      if (offset > 0 ? Number(start) !== offset : statusCode !== 200 && statusCode !== 204) {
        response.destroy();
        if (statusCode !== 200 && statusCode !== 416) throw refusal(response, name);
        throw new DataError(`changed, or stopped serving ranges, while it was read in parts.`, { file: name });
      }
      const size = Number(total ?? headers['content-length']);
      async function* body(): AsyncIterable<Buffer> {
        let received = offset;
        try {
          for await (const piece of response) {
            received += piece.length;
            yield piece;
          }
          if (received < size) throw new Error('the server sent less than it announced');
        } catch (error) {
          const of = Number.isNaN(size) ? '' : ` of ${size}`;
          throw new Error(`${name}  was cut short after ${received}${of} bytes: ${messageOf(error)}.`);
        }
      }
      const validator = headers.etag ?? headers['last-modified'];
      return {
        chunks: inBlocks(body()),
        size: Number.isNaN(size) ? undefined : size,
        version: validator && `${size} ${validator}`,
        seekable: offset > 0 || headers['accept-ranges'] === 'bytes',
        close: () => response.destroy(),
      };
    },
  };
}
