// Where an IP address is, by DB-IP Lite (https://db-ip.com, CC BY 4.0).
import { readFileSync } from 'node:fs';
import { isIP, SocketAddress } from 'node:net';
import { resolve } from 'node:path';
import { Reader, type Response } from 'mmdb-lib';
import { packageFile } from '../../../base/package-root.js';
import { remembering } from '../java/strings.js';
import type { Scalar } from './scalar.js';

type Place = Response & { country_code?: string; state1?: string };

/** The most decoded places that are cached. With the strings that they share, they take about 30 MB. */
const MOST_DECODED = 100_000;

/** Opens a database file on first use. Each takes about 70 MB of memory, so it waits for an address of its kind. */
const databaseAt = remembering((path) => {
  const decoded = new Map<string | number, unknown>();
  const set = (offset: string | number, value: unknown): void => {
    if (decoded.size >= MOST_DECODED) decoded.clear();
    decoded.set(offset, value);
  };
  return new Reader<Place>(readFileSync(path), { cache: { get: (offset) => decoded.get(offset), set } });
});

/** Turns `::ffff:192.0.2.1` into `192.0.2.1`. A server that listens on IPv4 and IPv6 logs an IPv4 client so. */
function plainAddress(text: string): string {
  if (isIP(text) !== 6) return text;
  return new SocketAddress({ address: text, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

function lookUp(field: 'country_code' | 'state1'): Scalar {
  return {
    bind: ({ dataFolder = '' }) => {
      const [ipv4 = '', ipv6 = ''] = [4, 6].map((kind) =>
        resolve(packageFile(), dataFolder, `dbip-city-ipv${kind}.mmdb`),
      );
      return (text: string) => {
        const address = plainAddress(text.trim());
        const kind = isIP(address);
        return (kind > 0 && databaseAt(kind === 4 ? ipv4 : ipv6).get(address)?.[field]) || null;
      };
    },
  };
}

export const regionScalars = { ipCountry: lookUp('country_code'), ipRegion: lookUp('state1') };
