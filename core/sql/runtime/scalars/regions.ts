// Where an IP address is, by DB-IP Lite (https://db-ip.com, CC BY 4.0).
import { readFileSync } from 'node:fs';
import { isIP, SocketAddress } from 'node:net';
import { resolve } from 'node:path';
import { Reader, type Response } from 'mmdb-lib';
import { packageFile } from '../../../base/package-root.js';
import { remembering } from '../java/strings.js';
import type { Scalar } from './scalar.js';

type Place = Response & { country_code?: string; state1?: string };

/** About 30 MB of places, and the strings that they share. */
const MOST_DECODED = 100_000;

/** A file takes about 70 MB of memory, so it is read only once an address of its kind comes. */
const databaseAt = remembering((path) => {
  const decoded = new Map<string | number, unknown>();
  const set = (offset: string | number, value: unknown): void => {
    if (decoded.size >= MOST_DECODED) decoded.clear();
    decoded.set(offset, value);
  };
  return new Reader<Place>(readFileSync(path), { cache: { get: (offset) => decoded.get(offset), set } });
});

/** A server that listens on both kinds logs an IPv4 client as `::ffff:192.0.2.1`. */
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
